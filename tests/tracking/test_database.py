"""A run that is written in one transaction, against one that MLflow's own client writes."""

import math
import re
from copy import deepcopy
from pathlib import Path

import pytest
from hypothesis import given, settings, strategies as st
from mlflow.entities import Metric, Param, RunTag
from sqlalchemy import event

from eegsweep.tracking._client import connect
from eegsweep.tracking._contents import Contents
from eegsweep.tracking._database import Database

keys = st.text("ab/_ 1", min_size=1, max_size=3).map("k{}k".format).filter(lambda k: "//" not in k)
texts = st.dictionaries(keys, st.text(st.characters(categories=["L", "P", "Zs"])), max_size=4)
values = st.floats() | st.integers(-9, 9) | st.sampled_from([math.nan, math.inf, -math.inf])
metrics = st.dictionaries(st.tuples(keys, st.integers(0, 3)), values, max_size=12)
statuses = st.sampled_from(["FINISHED", "FAILED"])


@pytest.fixture(scope="module")
def mlflow(tmp_path_factory):
    folder = tmp_path_factory.mktemp("mlflow")
    client = connect(f"sqlite:///{folder}/mlflow.db")
    return client, client.create_experiment("e", (folder / "stored").as_uri())


def everything(client, run_id):
    """All the run's rows, in every table that has any."""
    found = {}
    with client._tracking_client.store.engine.connect() as link:
        columns = "SELECT m.name FROM sqlite_master m, pragma_table_info(m.name) c"
        tables = link.exec_driver_sql(f"{columns} WHERE m.type = 'table' AND c.name = 'run_uuid'")
        for table in tables.scalars().all():
            rows = link.exec_driver_sql(f"SELECT * FROM {table} WHERE run_uuid = '{run_id}'")
            found[table] = sorted(repr(row._asdict()).replace(run_id, "") for row in rows)
    return found


def log(client, run_id, moment, contents, status):
    client.log_batch(
        run_id,
        [Metric(key, value, moment, step) for key, value, step in contents.metrics],
        [Param(*item) for item in contents.params.items()],
        [RunTag(*item) for item in contents.tags.items()],
    )
    client.set_terminated(run_id, status, moment)


def noting(text, contents):
    def fill(folder):
        (folder / "note.txt").write_text(text)
        return deepcopy(contents)

    return fill


def listed(metrics):
    return [(key, value, step) for (key, step), value in metrics.items()]


@settings(max_examples=15)
@given(texts, metrics, texts, metrics, texts, st.sampled_from([8, 9, 12]), statuses, statuses)
def test_the_rows_are_those_of_mlflows_client(
    mlflow, params, metrics, tags, more_metrics, more_tags, later, status, last_status
):
    client, experiment = mlflow
    first = Contents(params, listed(metrics), tags)
    plain = client.create_run(experiment, 5, {"why": "slow"}, "name").info.run_id
    log(client, plain, 9, first, status)
    quick, database = plain[::-1], Database.behind(client, experiment)
    database.add_run(quick, "name", (5, 9), status, noting("first", first), {"why": "slow"})
    assert everything(client, quick) == everything(client, plain)
    assert Path(client.download_artifacts(quick, "note.txt")).read_text() == "first"

    # Half of the metrics come again, as when a trial climbs.
    again = dict.fromkeys(list(metrics)[::2], 1.0)
    second = Contents(params, listed(again | more_metrics), more_tags | {"rung": "1"})
    log(client, plain, later, second, last_status)
    client.delete_tag(plain, "why")
    second.tags = more_tags
    database.update_run(quick, later, last_status, noting("second", second), {"rung": "1"}, "why")
    assert everything(client, quick) == everything(client, plain)
    assert Path(client.download_artifacts(quick, "note.txt")).read_text() == "second"


def test_each_query_finds_its_run_by_an_index(mlflow):
    """Or a trial would cost more, the more trials there are."""
    client, experiment = mlflow
    engine, database = client._tracking_client.store.engine, Database.behind(client, experiment)
    plans, fill = [], noting("", Contents({"p": "1"}, [("m", 1.0, 0)], {"t": "1"}))

    def explain(link, cursor, statement, values, context, is_many):
        if "WHERE" in statement:
            plans.extend(
                row[-1] for row in cursor.execute(f"EXPLAIN QUERY PLAN {statement}", values)
            )

    event.listen(engine, "before_cursor_execute", explain)
    try:
        database.add_run("a" * 32, "name", (5, 9), "FINISHED", fill, {}, "b" * 32)
        database.update_run("a" * 32, 12, "FINISHED", fill, {}, "why")
    finally:
        event.remove(engine, "before_cursor_execute", explain)
    assert plans
    assert [each for each in plans if not re.search(r"(run_uuid|destination_id)=\?", each)] == []


def test_an_unknown_release_is_left_to_the_client(mlflow, monkeypatch):
    monkeypatch.setattr("mlflow.__version__", "3.180.0")
    assert Database.behind(*mlflow) is None
