"""These need a GPU or its stand-in: python -m tests.cuda_stand_in pytest tests/gpu"""

import os
import sys

import pytest
import torch


@pytest.fixture(scope="module", autouse=True)
def node_home(tmp_path_factory):
    if not torch.cuda.is_available():
        assert "FAKECUDA_GUARD" not in os.environ, "the stand-in did not load"
        pytest.skip("there is no GPU, and no stand-in")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("EEGSWEEP_NODE_HOME", str(folder := tmp_path_factory.mktemp("node")))
        yield folder


@pytest.fixture
def counts():
    """Of the stand-in's copies, waits and operations in bfloat16."""
    if "fakecuda" not in sys.modules:
        pytest.skip("only the stand-in counts")
    sys.modules["fakecuda"].COUNTS.clear()
    return sys.modules["fakecuda"].COUNTS
