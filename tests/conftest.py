import os
from pathlib import Path

import pytest
from hypothesis import settings

from eegsweep._environment import collect_less_often
from eegsweep.store import Home
from eegsweep.tracking import _schema
from eegsweep.tracking._session import STAY_LOCAL
from tests.support import SHARED_CORES

SYSTEM = Path(__file__).with_name("system")

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")

os.environ.update(STAY_LOCAL | SHARED_CORES)
for variable in ("EEGSWEEP_HOME", "MLFLOW_TRACKING_URI", "MLFLOW_REGISTRY_URI", "RAY_ADDRESS"):
    os.environ.pop(variable, None)
collect_less_often()


def pytest_collection_modifyitems(items):
    """The long files go first, so that no process ends alone."""
    items.sort(key=lambda item: (item.path.name != "test_compose.py", item.path.parent != SYSTEM))


@pytest.fixture(scope="session", autouse=True)
def mlflow_migrates_once():
    """Each new database takes seconds to migrate, so later ones are copies of the first."""
    make_tables, first = _schema._make_tables, bytearray()

    def make_or_copy(draft):
        if first:
            draft.write_bytes(first)
        else:
            make_tables(draft)
            first.extend(draft.read_bytes())

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(_schema, "_make_tables", make_or_copy)
        yield


@pytest.fixture
def migrated(tmp_path):
    """Makes the test's folder a home with such a copy, for a command in another process."""
    (home := Home(tmp_path)).make()
    _schema.require_our_schema(home.tracking_uri(None), is_ours=True)


@pytest.fixture(scope="session")
def real_data():
    """The folder of real EEG that CONTRIBUTING.md describes."""
    folder = os.environ.get("EEGSWEEP_TEST_DATA")
    if not folder:
        pytest.skip("set EEGSWEEP_TEST_DATA to the folder of real EEG")
    return Path(folder).resolve()
