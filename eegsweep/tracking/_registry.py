"""Put a sweep's winner in MLflow's model registry, and fetch models from it."""

import json
import re
import tempfile
from pathlib import Path
from typing import TYPE_CHECKING, Any

from eegsweep._errors import InputError, suggest
from eegsweep.store._records import TrialRecord, Winner
from eegsweep.store._sweep import Sweep
from eegsweep.tracking._packaging import save_pyfunc

if TYPE_CHECKING:
    from mlflow import MlflowClient
    from mlflow.entities.model_registry import ModelVersion, RegisteredModel

_MODEL_NAME = re.compile(r"\w[\w.-]{0,119}")
_ALIAS = re.compile(r"(?!(?:latest|v\d+)$)[\w-]{1,120}", re.IGNORECASE | re.ASCII)
_MODEL_URI = re.compile(r"models:/([^/@]+)(?:@([^/@]+)|/(\d+|latest))")
_WHAT_MAKES_SCORES_COMPARABLE = ("eegsweep.data", "eegsweep.split", "eegsweep.score_by")


def check_names(model: str, alias: str) -> None:
    if not _MODEL_NAME.fullmatch(model):
        raise InputError(f"'{model}' cannot name a model. Use letters, digits and _ . -")
    if not _ALIAS.fullmatch(alias):
        raise InputError(
            f"'{alias}' cannot be an alias. Use letters, digits, _ and -; "
            "MLflow keeps 'latest' and v1, v2 and so on for itself."
        )


def register(
    client: "MlflowClient",
    sweep: Sweep,
    winner: Winner,
    record: TrialRecord,
    *,
    model: str,
    alias: str,
    force: bool,
) -> dict[str, Any]:
    """Each step can be repeated, and the alias moves last, so a kill leaves the old champion."""
    run_id, tags = sweep.run_ids()[str(record.number)], _tags(sweep, winner, record)
    registered = _find_model(client, model)
    previous = registered.aliases.get(alias) if registered else None
    if previous and not force:
        _require_no_worse(client.get_model_version(model, previous), alias, sweep, tags)
    if registered is None:
        client.create_registered_model(model, description="EEG classifier. For research only.")
    versions = client.search_model_versions(f"name = '{model}' and run_id = '{run_id}'")
    if versions:
        version = versions[0]
    else:
        with tempfile.TemporaryDirectory() as scratch:
            save_pyfunc(sweep.model_folder(winner.trial), Path(scratch, "model"))
            client.log_artifacts(run_id, str(Path(scratch, "model")), f"models/{model}")
        version = client.create_model_version(
            model,
            source=f"{client.get_run(run_id).info.artifact_uri}/models/{model}",
            run_id=run_id,
            tags=tags,
            description=f"Trial {winner.trial} of sweep {sweep.name}, refitted.",
        )
    client.set_registered_model_alias(model, alias, version.version)
    return {
        "model": model,
        "version": int(version.version),
        "alias": alias,
        "uri": f"models:/{model}@{alias}",
        "previous_version": int(previous) if previous else None,
        "run_id": run_id,
    }


def _tags(sweep: Sweep, winner: Winner, record: TrialRecord) -> dict[str, str]:
    definition = sweep.definition
    tested = winner.test["scores"] if winner.test else {}
    return {
        "eegsweep.sweep": sweep.name,
        "eegsweep.sweep_run_id": sweep.run_ids()["sweep"],
        "eegsweep.classes": json.dumps(definition.data["classes"]),
        "eegsweep.data": definition.data["fingerprint"],
        "eegsweep.split": definition.split["fingerprint"],
        "eegsweep.score_by": definition.space["score_by"],
        "eegsweep.serialization": "cloudpickle" if ":" in definition.space["trainable"] else "npz",
        **({"eegsweep.leaky": "true"} if definition.split["leaky"] else {}),
        **{f"val_{k}": repr(v) for k, v in record.validation.items() if v is not None},
        **{f"test_{k}": repr(v) for k, v in tested.items() if v is not None},
    }


def _require_no_worse(
    holder: "ModelVersion", alias: str, sweep: Sweep, tags: dict[str, str]
) -> None:
    if any(holder.tags.get(key) != tags[key] for key in _WHAT_MAKES_SCORES_COMPARABLE):
        return
    metric = sweep.definition.space["metric"]
    theirs, ours = float(holder.tags.get(f"val_{metric}", "nan")), float(tags[f"val_{metric}"])
    if theirs > ours:
        raise InputError(
            f"{holder.name}@{alias} (version {holder.version}) validated better on the same data "
            f"and split: {metric} {theirs:.4f} against {ours:.4f} for '{sweep.name}'. "
            "Use another --alias, or --force to replace it."
        )


def _find_model(client: "MlflowClient", name: str) -> "RegisteredModel | None":
    from mlflow import MlflowException

    try:
        return client.get_registered_model(name)
    except MlflowException as error:
        if error.error_code == "RESOURCE_DOES_NOT_EXIST":
            return None
        raise


def parse_model_uri(uri: str) -> tuple[str, str | None, str | None]:
    """The model's name, and its alias or its version."""
    if match := _MODEL_URI.fullmatch(uri):
        return match[1], match[2], match[3]
    raise InputError(
        f"'{uri}' is not a model. Give models:/NAME@ALIAS, models:/NAME/VERSION or a folder."
    )


def fetch(client: "MlflowClient", uri: str, destination: Path) -> Path:
    from mlflow.artifacts import download_artifacts

    name, alias, version = parse_model_uri(uri)
    registered = _find_model(client, name)
    if registered is None:
        names = [model.name for model in client.search_registered_models()]
        remedy = suggest(name, names) if names else f"Run: eegsweep promote SWEEP --model {name}"
        raise InputError(f"The registry has no model '{name}'. {remedy}")
    if alias:
        if alias not in registered.aliases:
            remedy = suggest(alias, registered.aliases)
            raise InputError(f"Model '{name}' has no alias '{alias}'. {remedy}")
        version = registered.aliases[alias]
    versions = sorted(int(v.version) for v in client.search_model_versions(f"name = '{name}'"))
    number = max(versions, default=0) if version == "latest" else int(version or 0)
    if number not in versions:
        raise InputError(f"Model '{name}' has no version {version}. It has: {versions}.")
    source = client.get_model_version_download_uri(name, str(number))
    return Path(
        download_artifacts(source, dst_path=str(destination), tracking_uri=client.tracking_uri)
    )
