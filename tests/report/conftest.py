import pytest

from tests.report.sweeps import full_sweep


@pytest.fixture(scope="session")
def full_home(tmp_path_factory):
    home = tmp_path_factory.mktemp("full")
    full_sweep(home)
    return home
