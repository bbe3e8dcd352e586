import os
from pathlib import Path

import pytest
from hypothesis import settings

from eegsweep.tracking._session import STAY_LOCAL

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")

os.environ.update(STAY_LOCAL)
for variable in ("EEGSWEEP_HOME", "MLFLOW_TRACKING_URI", "MLFLOW_REGISTRY_URI", "RAY_ADDRESS"):
    os.environ.pop(variable, None)


@pytest.fixture(scope="session")
def real_data():
    """The folder of real EEG that CONTRIBUTING.md describes."""
    folder = os.environ.get("EEGSWEEP_TEST_DATA")
    if not folder:
        pytest.skip("set EEGSWEEP_TEST_DATA to the folder of real EEG")
    return Path(folder).resolve()
