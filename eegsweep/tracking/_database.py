"""Put a whole, ended run into MLflow's database in one transaction.

MLflow's client takes about ten transactions for a run, which is more than a short trial costs.
"""

import math
import sys
import uuid
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

from eegsweep.tracking._contents import Contents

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
        contents: Contents,
        artifacts: str,
        datasets_of: str = "",
    ) -> None:
        """`span` is in milliseconds, and `datasets_of` a run whose datasets it shares.

        The artifacts go first, so a run that shows has them.
        """
        from mlflow.store.artifact.artifact_repository_registry import get_artifact_repository
        from mlflow.store.tracking.dbmodels import models
        from mlflow.utils.uri import append_to_uri_path

        location = append_to_uri_path(self._artifacts, run_id, "artifacts")
        get_artifact_repository(location).log_artifacts(artifacts)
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
        metrics = [
            {"key": key, "step": step, "timestamp": span[1], **_stored(value)}
            for key, value, step in sorted(set(contents.metrics), key=lambda m: (m[2], m[1]))
        ]
        tables: dict[Any, list[dict[str, Any]]] = {
            models.SqlRun: [run],
            models.SqlTag: _pairs(contents.tags | {"mlflow.runName": name}),
            models.SqlParam: _pairs(contents.params),
            models.SqlMetric: metrics,
            models.SqlLatestMetric: list({metric["key"]: metric for metric in metrics}.values()),
        }
        with self._engine.begin() as link:
            for model, rows in tables.items():
                if rows:
                    link.execute(model.__table__.insert(), [r | {"run_uuid": run_id} for r in rows])
            inputs = models.SqlInput.__table__
            link.execute(inputs.delete().where(inputs.c.destination_id == run_id))  # gc leaves them
            shared = inputs.select().where(inputs.c.destination_id == datasets_of)
            for row in link.execute(shared.where(inputs.c.source_type == "DATASET")).all():
                own = {"input_uuid": uuid.uuid4().hex, "destination_id": run_id}
                link.execute(inputs.insert(), row._asdict() | own)


def _pairs(values: dict[str, str]) -> list[dict[str, Any]]:
    return [{"key": key, "value": value} for key, value in values.items()]


def _stored(value: float) -> dict[str, Any]:
    """As MLflow stores NaN and infinity."""
    largest, is_nan = sys.float_info.max, math.isnan(value)
    return {"value": 0.0 if is_nan else min(max(float(value), -largest), largest), "is_nan": is_nan}
