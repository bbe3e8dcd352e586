"""A calibrated model as a version in the registry, with a run that holds its files and scores."""

import json
import tempfile
import time
from pathlib import Path
from typing import TYPE_CHECKING

from eegsweep._results.models import AliasMove, CalibrationScores
from eegsweep.store import Home
from eegsweep.tracking._access import experiment_name, open_experiment, restored
from eegsweep.tracking._contents import Contents
from eegsweep.tracking._model_files import PARENT, upload
from eegsweep.tracking._registry import new_version, point_alias, serialization_of
from eegsweep.tracking._runs import find_run, log_contents
from eegsweep.trainables import StoredModel

if TYPE_CHECKING:
    from mlflow import MlflowClient


def register_calibrated(
    client: "MlflowClient",
    home: Home,
    stored: StoredModel,
    scores: CalibrationScores,
    card: str,
    *,
    parent_run_id: str | None,
    model: str,
    alias: str,
) -> tuple[AliasMove, str]:
    """Registers a calibrated model as a new version, and returns its run's id too.

    The run goes beside its parent's, where there is one.
    """
    if parent := find_run(client, parent_run_id):
        experiment = restored(client, client.get_experiment(parent.info.experiment_id))
    else:
        experiment = open_experiment(client, experiment_name(None, client.tracking_uri), home)
    tags = {PARENT: scores["parent"], "eegsweep.serialization": serialization_of(stored)}
    run = client.create_run(experiment.experiment_id, None, tags, f"calibration of {model}").info
    status, source = "FAILED", f"{run.artifact_uri}/model"
    try:
        log_contents(client, run.run_id, time.time(), lambda folder: _contents(scores, folder))
        with tempfile.TemporaryDirectory() as folder:
            stored.save(Path(folder))
            upload(client, Path(folder), source)
        status = "FINISHED"
    finally:
        client.set_terminated(run.run_id, status)
    version = new_version(client, model, source, run.run_id, tags, card)
    return point_alias(client, version, alias), run.run_id


def _contents(scores: CalibrationScores, folder: Path) -> Contents:
    contents = Contents()
    contents.add_params({"parent": scores["parent"], "sources": scores["sources"]})
    contents.add_params(scores["event_rule"] or {}, "rule.")
    contents.add_metrics(scores["before"], "before_")
    contents.add_metrics(scores["after"], "after_")
    (folder / "calibration.json").write_text(json.dumps(scores, indent=2), encoding="utf-8")
    return contents
