"""The examples run as their docstrings say, and learn."""

import re
import shutil
import subprocess
import sys

import pytest

from tests.support import EEGSWEEP, ROOT

pytestmark = pytest.mark.system


@pytest.mark.parametrize(
    ("folder", "command", "least"),
    [
        ("own_edfs", [sys.executable, "sweep.py"], 0.9),
        ("own_model", [*EEGSWEEP, "run", "space.yaml", "--data", "simulated"], 0.65),
        ("own_method", [*EEGSWEEP, "run", "space.yaml", "--data", "simulated"], 0.65),
        (".", [sys.executable, "mne_epochs.py"], 0.9),
    ],
    ids=["edfs", "pytorch", "method", "epochs"],
)
def test_example(tmp_path, folder, command, least):
    copy = shutil.copytree(ROOT / "examples", tmp_path / "examples")
    printed = subprocess.check_output(command, cwd=copy / folder, text=True)
    assert float(re.search(r"Test balanced.accuracy: ([\d.]+)", printed)[1]) > least
