"""An evaluation as an MLflow run, linked from the version that it scored."""

import json
import time
from pathlib import Path
from typing import TYPE_CHECKING

from eegsweep.evaluation import Evaluated
from eegsweep.report import write_confusion, write_patients, write_predictions
from eegsweep.tracking._card import with_evaluation
from eegsweep.tracking._contents import Contents, add_sources, safe_key
from eegsweep.tracking._moved_home import is_copy
from eegsweep.tracking._runs import log_contents
from eegsweep.tracking._session import cause_of

if TYPE_CHECKING:
    from mlflow import MlflowClient
    from mlflow.entities.model_registry import ModelVersion


def log_evaluation(
    client: "MlflowClient", version: "ModelVersion", evaluated: Evaluated, page: bytes
) -> None:
    """Sets the result's `run_id`. If MLflow refuses, the scores are kept, with a warning."""
    result = evaluated.result
    if is_copy(client.tracking_uri):
        result["warnings"].append("The home is read-only, so the evaluation is not in MLflow.")
        return
    where, metric = "+".join(result["sources"])[:150], result["metric"]
    tags = {"eegsweep.evaluates": f"models:/{version.name}/{version.version}"}
    try:
        experiment = client.get_run(version.run_id or "").info.experiment_id
        name = f"{version.name} version {version.version} on {where}"
        result["run_id"] = run_id = client.create_run(experiment, None, tags, name).info.run_id
        log_contents(client, run_id, time.time(), lambda folder: _contents(evaluated, page, folder))
        client.set_terminated(run_id)
        links = {f"evaluation.{where}.{run_id[:8]}": run_id}
        links[f"evaluated.{where}.{metric}"] = json.dumps(result["scores"].get(metric))
        for key, value in links.items():
            client.set_model_version_tag(version.name, version.version, safe_key(key), value)
        card = client.get_model_version(version.name, version.version).description or ""
        card = with_evaluation(card, where, result)
        client.update_model_version(version.name, version.version, card)
    except Exception as error:  # each artifact store has its own
        cause = cause_of(error)
        result["warnings"].append(f"The evaluation could not be written to MLflow: {cause}")


def _contents(evaluated: Evaluated, page: bytes, folder: Path) -> Contents:
    result, corpus, contents = evaluated.result, evaluated.corpus, Contents()
    contents.add_params({"model": result["model"], "sources": list(result["sources"])})
    contents.add_params({"positive": result["positive"]})
    contents.add_params(result["event_rule"] or {}, "rule.")
    low, high = result["interval"]
    contents.add_metrics({**result["scores"], "interval_low": low, "interval_high": high}, "eval_")
    contents.add_metrics({key: len(result[key]) for key in ("seen", "unfamiliar")}, "recordings_")
    add_sources(contents, result["sources"], "eval_", folder / "sources.csv")
    write_confusion(result["confusion"], corpus.classes, folder / "confusion_matrix.csv")
    write_patients(result["patients"], folder / "patients.csv")
    write_predictions(evaluated.predictions, corpus, folder / "predictions.csv")
    (folder / "evaluation.json").write_text(json.dumps(result, indent=2), encoding="utf-8")
    (folder / "report.html").write_bytes(page)
    return contents
