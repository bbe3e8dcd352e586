"""A sweep's experiment, and whether this user can write to it and to its artifacts."""

import os
import tempfile
import uuid
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

from eegsweep._errors import InputError
from eegsweep.store import DEFAULT_EXPERIMENT, Home, without_password
from eegsweep.tracking._client import require_reachable
from eegsweep.tracking._schema import sqlite_path
from eegsweep.tracking._session import cause_of, mlflow_session, remedy_for

if TYPE_CHECKING:
    from mlflow import MlflowClient
    from mlflow.entities import Experiment
    from mlflow.store.artifact.artifact_repo import ArtifactRepository

_OPENS_ON_RUNS = {"mlflow.experimentKind": "custom_model_development"}
_CHOOSE = "Name one of your own with --mlflow-experiment or MLFLOW_EXPERIMENT_NAME"


def experiment_name(given: str | None, uri: str | None) -> str:
    name = (given or os.environ.get("MLFLOW_EXPERIMENT_NAME") or "").strip() or DEFAULT_EXPERIMENT
    if len(name) > 256:
        raise InputError("The experiment's name has over 256 characters. Give a shorter one.")
    if (uri or "").startswith("databricks") and not name.startswith("/"):
        raise InputError(f"On Databricks an experiment is a path. {_CHOOSE}: /Users/YOU/{name}")
    return name


def open_experiment(client: "MlflowClient", name: str, home: Home) -> "Experiment":
    """It is made if it is new, and restored if it was deleted."""
    from mlflow import MlflowException

    if (experiment := client.get_experiment_by_name(name)) is None:
        # A server stores artifacts itself. Beside a database, MLflow would use ./mlruns.
        database = sqlite_path(uri := client.tracking_uri)
        folder = database.with_name("artifacts") if database else home.artifacts
        location = None if uri.startswith(("http", "databricks")) else folder.as_uri()
        try:
            return client.get_experiment(client.create_experiment(name, location, _OPENS_ON_RUNS))
        except MlflowException:  # another sweep may have been first
            if (experiment := client.get_experiment_by_name(name)) is None:
                raise
    return restored(client, experiment)


def restored(client: "MlflowClient", experiment: "Experiment") -> "Experiment":
    if experiment.lifecycle_stage == "deleted":
        client.restore_experiment(experiment.experiment_id)
    return experiment


@mlflow_session()
def require_writable(uri: str, home: Home, name: str, create: bool = True) -> bool:
    """Tries what a sweep will need, and takes its traces away. False if there is none to try."""
    client = require_reachable(uri, home)
    probe, where = f"eegsweep-probe-{uuid.uuid4().hex}", without_password(uri)
    try:
        found = (
            open_experiment(client, name, home) if create else client.get_experiment_by_name(name)
        )
        if found is None:
            return False
        client.set_experiment_tag(found.experiment_id, probe, "")
    except Exception as error:
        raise InputError(
            f"The experiment '{name}' at {where} cannot be written. {_CHOOSE}.\n{cause_of(error)}"
        ) from None
    with suppress(Exception):  # an older server cannot
        client.delete_experiment_tag(found.experiment_id, probe)
    if not uri.startswith("databricks"):  # where only a run has artifacts
        _try_artifacts(client, found.artifact_location, probe)
    return True


def _try_artifacts(client: "MlflowClient", location: str, probe: str) -> None:
    try:
        store = artifacts_at(client, location)
        with tempfile.TemporaryDirectory() as folder:
            Path(folder, "file").write_text("probe")
            store.log_artifact(
                str(Path(folder, "file")), probe
            )  # in S3, MLflow deletes only folders
            store.download_artifacts(f"{probe}/file", folder)
    except Exception as error:
        remedy = remedy_for(error) or "Check that this machine can write and read there."
        raise InputError(
            f"MLflow keeps its artifacts in {without_password(location)}, which cannot be used. "
            f"{remedy}\n{cause_of(error)}"
        ) from None
    with suppress(Exception):  # a user may have the right to write and not to delete
        store.delete_artifacts(probe)


def artifacts_at(client: "MlflowClient", location: str) -> "ArtifactRepository":
    from mlflow.store.artifact.artifact_repository_registry import get_artifact_repository

    return get_artifact_repository(location, client.tracking_uri, client.tracking_uri)
