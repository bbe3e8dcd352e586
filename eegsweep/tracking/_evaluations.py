"""An evaluation as an MLflow run, linked from the version that it scored."""

import json
import time
from pathlib import Path
from typing import TYPE_CHECKING

from eegsweep.evaluation import Evaluated
from eegsweep.report import write_confusion, write_patients, write_predictions
from eegsweep.store import without_password
from eegsweep.tracking._contents import Contents, add_sources, safe_key
from eegsweep.tracking._runs import log_contents

if TYPE_CHECKING:
    from mlflow import MlflowClient
    from mlflow.entities.model_registry import ModelVersion


def log_evaluation(
    client: "MlflowClient", version: "ModelVersion", evaluated: Evaluated, page: bytes
) -> None:
    """Sets the result's `run_id`. If MLflow refuses, the scores are kept, with a warning."""
    from mlflow import MlflowException

    result = evaluated.result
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
    except (MlflowException, OSError) as error:
        cause = without_password(" ".join(str(error).split())[:300])
        result["warnings"].append(f"The evaluation could not be written to MLflow: {cause}")


def _contents(evaluated: Evaluated, page: bytes, folder: Path) -> Contents:
    result, corpus, contents = evaluated.result, evaluated.corpus, Contents()
    contents.add_params({"model": result["model"], "sources": list(result["sources"])})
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
