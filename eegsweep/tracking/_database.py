"""Write a whole, ended run to MLflow's database in one transaction.

MLflow's client takes about ten transactions for a run, which is more than a short trial costs.
"""

import math
import sys
import tempfile
import uuid
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from eegsweep.tracking._contents import Contents, Fill

if TYPE_CHECKING:
    from mlflow import MlflowClient

_KNOWN_TABLES = "3.18."  # the tables are private, so other releases are left to the client


class FoundRun(NamedTuple):
    """A run that the database has already."""

    run_id: str
    status: str
    lifecycle_stage: str
    tags: dict[str, str]


class Database:
    """MLflow's SQL store, read and written directly for speed."""

    def __init__(self, store: Any, experiment: str) -> None:
        self._engine, self._experiment = store.engine, experiment
        self._artifacts = store.get_experiment(experiment).artifact_location

    @classmethod
    def behind(cls, client: "MlflowClient", experiment: str) -> "Database | None":
        """None for a tracking server."""
        import mlflow

        if not mlflow.__version__.startswith(_KNOWN_TABLES):
            return None
        store = client._tracking_client.store
        return cls(store, experiment) if hasattr(store, "engine") else None

    def runs_tagged(self, key: str, value: str, wanted: Sequence[str]) -> list[FoundRun]:
        """With only the `wanted` tags. The client would also fetch every metric of every run."""
        from mlflow.store.tracking.dbmodels import models
        from sqlalchemy import select

        runs, tags = models.SqlRun.__table__, models.SqlTag.__table__
        query = select(runs.c.run_uuid, runs.c.status, runs.c.lifecycle_stage)
        query = query.join(tags, tags.c.run_uuid == runs.c.run_uuid).where(
            runs.c.experiment_id == int(self._experiment), tags.c.key == key, tags.c.value == value
        )
        for name in wanted:
            own = tags.alias()
            is_its = (own.c.run_uuid == runs.c.run_uuid) & (own.c.key == name)
            query = query.outerjoin(own, is_its).add_columns(own.c.value)
        with self._engine.connect() as link:
            rows = link.execute(query.order_by(runs.c.start_time.desc(), runs.c.run_uuid)).all()
        return [
            FoundRun(run, status, stage, {n: v for n, v in zip(wanted, values, strict=True) if v})
            for run, status, stage, *values in rows
        ]

    def add_run(
        self,
        run_id: str,
        name: str,
        span: tuple[int, int],
        status: str,
        fill: Fill,
        tags: dict[str, str],
        datasets_of: str = "",
    ) -> None:
        """`span` is in milliseconds, and `datasets_of` a run whose datasets it shares.

        The artifacts go first, so a run that shows has them.
        """
        from mlflow.store.tracking.dbmodels import models
        from mlflow.utils.uri import append_to_uri_path

        location = append_to_uri_path(self._artifacts, run_id, "artifacts")
        contents = _with_artifacts(location, fill)
        contents.tags |= tags | {"mlflow.runName": name}
        run = {
            "name": name,
            "experiment_id": int(self._experiment),
            "artifact_uri": location,
            "status": status,
            "start_time": span[0],
            "end_time": span[1],
            "user_id": "unknown",
            "source_type": "UNKNOWN",
            **dict.fromkeys(("source_name", "source_version", "entry_point_name"), ""),
        }
        with self._engine.begin() as link:
            link.execute(models.SqlRun.__table__.insert(), run | {"run_uuid": run_id})
            _insert(link, run_id, contents, _metric_rows(contents, span[1]))
            inputs = models.SqlInput.__table__
            of_run = inputs.c.destination_type == "RUN"  # their index begins with it
            # `mlflow gc` leaves those of a run that it purges.
            link.execute(inputs.delete().where(of_run, inputs.c.destination_id == run_id))
            shared = inputs.select().where(of_run, inputs.c.destination_id == datasets_of)
            for row in link.execute(shared.where(inputs.c.source_type == "DATASET")).all():
                own = {"input_uuid": uuid.uuid4().hex, "destination_id": run_id}
                link.execute(inputs.insert(), row._asdict() | own)

    def update_run(
        self, run_id: str, ended: int, status: str, fill: Fill, tags: dict[str, str], untag: str
    ) -> None:
        """Add to a run and end it again. It keeps all else that it has, but the tag `untag`."""
        from mlflow.store.tracking.dbmodels import models

        runs = models.SqlRun.__table__
        with self._engine.connect() as link:
            run = link.execute(runs.select().where(runs.c.run_uuid == run_id)).one()
        contents = _with_artifacts(run.artifact_uri, fill)
        contents.tags |= tags
        with self._engine.begin() as link:
            ending = runs.update().where(runs.c.run_uuid == run_id)
            link.execute(ending, {"status": status, "end_time": ended})
            for table, keys in (
                (models.SqlTag.__table__, [*contents.tags, untag]),
                (models.SqlParam.__table__, [*contents.params]),
            ):
                is_replaced = (table.c.run_uuid == run_id) & table.c.key.in_(keys)
                link.execute(table.delete().where(is_replaced))
            # All its metrics: asked for by key, SQLite would look through those of every run.
            history = models.SqlMetric.__table__
            own = history.select().where(history.c.run_uuid == run_id)
            rows = link.execute(own.with_only_columns(*(history.c[n] for n in _Metric._fields)))
            metrics = {_Metric(*row) for row in rows} | _metric_rows(contents, ended)
            for table in (history, models.SqlLatestMetric.__table__):
                link.execute(table.delete().where(table.c.run_uuid == run_id))
            _insert(link, run_id, contents, metrics)


class _Metric(NamedTuple):
    """A row of a metric's history. Of those with one key, MLflow shows the greatest."""

    step: int
    timestamp: int
    value: float
    is_nan: bool
    key: str


def _with_artifacts(location: str, fill: Fill) -> Contents:
    from mlflow.store.artifact.artifact_repository_registry import get_artifact_repository
    from mlflow.store.artifact.local_artifact_repo import LocalArtifactRepository

    repository = get_artifact_repository(location)
    if isinstance(repository, LocalArtifactRepository):  # a copy would cost as much as writing
        (own := Path(repository.artifact_dir)).mkdir(parents=True, exist_ok=True)
        return fill(own)
    with tempfile.TemporaryDirectory() as folder:
        contents = fill(Path(folder))
        repository.log_artifacts(folder)
        return contents


def _insert(link: Any, run_id: str, contents: Contents, metrics: set[_Metric]) -> None:
    from mlflow.store.tracking.dbmodels import models

    history = [each._asdict() for each in sorted(metrics)]
    tables: dict[Any, list[dict[str, Any]]] = {
        models.SqlTag: _pairs(contents.tags),
        models.SqlParam: _pairs(contents.params),
        models.SqlMetric: history,
        models.SqlLatestMetric: list({row["key"]: row for row in history}.values()),
    }
    for model, rows in tables.items():
        if rows:
            link.execute(model.__table__.insert(), [row | {"run_uuid": run_id} for row in rows])


def _pairs(values: dict[str, str]) -> list[dict[str, Any]]:
    return [{"key": key, "value": value} for key, value in values.items()]


def _metric_rows(contents: Contents, timestamp: int) -> set[_Metric]:
    return {_Metric(step, timestamp, *_stored(value), key) for key, value, step in contents.metrics}


def _stored(value: float) -> tuple[float, bool]:
    """The value and whether it is NaN, as MLflow stores NaN and infinity."""
    largest, is_nan = sys.float_info.max, math.isnan(value)
    return 0.0 if is_nan else min(max(float(value), -largest), largest), is_nan
