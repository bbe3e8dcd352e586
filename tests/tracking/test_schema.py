"""A database's tables change only if it is the home's own."""

import shutil
import sqlite3
from contextlib import closing

import pytest
from alembic import command
from mlflow.store.db.utils import _get_alembic_config
from mlflow.store.tracking.dbmodels.initial_models import Base
from sqlalchemy import create_engine

import eegsweep
from eegsweep.store._home import Home
from eegsweep.tracking._client import require_reachable
from tests.support import free_port

pytestmark = pytest.mark.system

MLFLOW_2_22 = "0584bdc529eb"


@pytest.fixture(scope="module")
def older(tmp_path_factory):
    """Made by MLflow's own migrations, up to the last of that release."""
    path = tmp_path_factory.mktemp("older") / "team.db"
    Base.metadata.create_all(engine := create_engine(uri := f"sqlite:///{path}"))
    engine.dispose()
    command.upgrade(_get_alembic_config(uri), MLFLOW_2_22)
    execute(path, "INSERT INTO experiments (name, lifecycle_stage) VALUES ('kept', 'active')")
    return path


def execute(path, statement):
    with closing(sqlite3.connect(path)) as link, link:
        return link.execute(statement).fetchall()


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ("SELECT 1", "older MLflow.*mlflow db upgrade"),
        ("UPDATE alembic_version SET version_num = 'future'", "newer MLflow.*Upgrade MLflow"),
        ("DROP TABLE alembic_version", "not MLflow's"),
    ],
)
def test_a_teams_database_is_refused_and_unchanged(older, tmp_path, change, cause):
    execute(path := shutil.copy(older, tmp_path / "mlflow.db"), change)
    before, options = (
        path.read_bytes(),
        {"home": tmp_path / "h", "tracking_uri": f"sqlite:///{path}"},
    )
    for call in (
        lambda: eegsweep.run("baseline", "simulated", **options),
        lambda: eegsweep.load_model("models:/m@champion", **options),
        lambda: eegsweep.rollback("m", **options),
        lambda: eegsweep.ui(port=free_port(), **options),
    ):
        with pytest.raises(eegsweep.InputError, match=cause):
            call()
    assert path.read_bytes() == before


def test_the_homes_own_is_backed_up_and_migrated(older, tmp_path):
    (home := Home(tmp_path)).make()
    shutil.copy(older, home.database)
    client = require_reachable(home.tracking_uri(None), home)
    assert client.get_experiment_by_name("kept")
    [backup] = tmp_path.glob("*.backup")
    assert execute(backup, "SELECT * FROM alembic_version") == [(MLFLOW_2_22,)]
