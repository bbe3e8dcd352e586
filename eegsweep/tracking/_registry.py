"""Put a sweep's winner in MLflow's model registry, and fetch models from it."""

import json
import re
import uuid
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from eegsweep._errors import InputError, suggest
from eegsweep._results.models import AliasMove
from eegsweep.store import Home, Sweep
from eegsweep.tracking._aliases import former_versions, move_alias
from eegsweep.tracking._card import model_card
from eegsweep.tracking._model_files import is_of, restore_files, upload
from eegsweep.trainables import StoredModel, Trainable

if TYPE_CHECKING:
    from mlflow import MlflowClient
    from mlflow.entities.model_registry import ModelVersion, RegisteredModel

_MODEL_NAME = re.compile(r"\w[\w.-]{0,119}")
_ALIAS = re.compile(r"(?!(?:latest|v\d+)$)[\w-]{1,120}", re.IGNORECASE | re.ASCII)
_MODEL_URI = re.compile(r"models:/([^/@]+)(?:@([^/@]+)|/(\d+|(?i:latest)))")
_WHAT_MAKES_SCORES_COMPARABLE = ("eegsweep.data", "eegsweep.split", "eegsweep.score_by")


@dataclass(frozen=True)
class Candidate:
    """A fitted model of a sweep."""

    key: int | str  # of its folder
    run_id: str
    description: str
    validation: dict[str, float | None]
    test: dict[str, Any] | None  # as the winner has it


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
    home: Home,
    sweep: Sweep,
    candidate: Candidate,
    *,
    model: str,
    alias: str,
    force: bool,
) -> AliasMove:
    """Each step can be repeated, and the alias moves last, so a kill leaves the old champion."""
    run_id, tags = candidate.run_id, _tags(sweep, candidate)
    registered = _find_model(client, model)
    previous = registered.aliases.get(alias) if registered else None
    if previous and not force:
        require_no_worse(client.get_model_version(model, previous), alias, sweep, candidate)
    require_editable(client, model)
    versions = client.search_model_versions(f"name = '{model}'") if registered else []
    same = (v for v in versions if v.tags.get("eegsweep.model") == str(candidate.key))
    if version := next((each for each in same if is_of(each, sweep)), None):
        restore_files(client, version, home)
    else:
        path, folder = f"models/{candidate.key}", sweep.model_folder(candidate.key)
        if client.list_artifacts(run_id, path):  # another version's, or a killed upload's
            path += f"-{uuid.uuid4().hex[:8]}"
        source = f"{client.get_run(run_id).info.artifact_uri}/{path}"
        upload(client, folder, source)
        card = model_card(
            sweep,
            StoredModel.read(folder),
            candidate.description,
            candidate.validation,
            candidate.test,
        )
        version = new_version(client, model, source, run_id, tags, card)
    return point_alias(client, version, alias)


def require_editable(client: "MlflowClient", model: str) -> None:
    """Fails at once without the right to edit the model, and changes nothing."""
    if registered := _find_model(client, model):
        client.update_registered_model(model, registered.description or "")


def new_version(
    client: "MlflowClient", model: str, source: str, run_id: str, tags: dict[str, str], card: str
) -> "ModelVersion":
    if _find_model(client, model) is None:
        _create_model(client, model)
    return client.create_model_version(model, source, run_id, tags, description=card)


def point_alias(client: "MlflowClient", version: "ModelVersion", alias: str) -> AliasMove:
    previous = client.get_registered_model(model := version.name).aliases.get(alias)
    move_alias(client, model, alias, int(version.version))
    return {
        "model": model,
        "version": int(version.version),
        "alias": alias,
        "uri": f"models:/{model}@{alias}",
        "previous_version": int(previous) if previous else None,
    }


def _tags(sweep: Sweep, candidate: Candidate) -> dict[str, str]:
    definition, stored = sweep.definition, StoredModel.read(sweep.model_folder(candidate.key))
    tested = candidate.test["scores"] if candidate.test else {}
    return {
        "eegsweep.sweep": sweep.name,
        "eegsweep.sweep_id": definition.id,
        "eegsweep.model": str(candidate.key),
        "eegsweep.sweep_run_id": sweep.run_ids()["sweep"],
        "eegsweep.classes": json.dumps(definition.data["classes"]),
        "eegsweep.data": definition.data["fingerprint"],
        "eegsweep.split": definition.split["fingerprint"],
        "eegsweep.score_by": definition.space["score_by"],
        "eegsweep.serialization": serialization_of(stored),
        **({"eegsweep.leaky": "true"} if definition.split["leaky"] else {}),
        **(
            {"eegsweep.test_seen_by": str(definition.started_from)}
            if definition.test_is_seen
            else {}
        ),
        **{f"val_{k}": repr(v) for k, v in candidate.validation.items() if v is not None},
        **{f"test_{k}": repr(v) for k, v in tested.items() if v is not None},
    }


def serialization_of(model: StoredModel) -> str:
    has_code = any(Trainable(member.trainable).is_users for member in model.members)
    return "cloudpickle" if has_code else "npz"


def require_no_worse(
    holder: "ModelVersion", alias: str, sweep: Sweep, candidate: Candidate
) -> None:
    """Raises InputError if the alias's model validated better on the same data and split."""
    tags = _tags(sweep, candidate)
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


def _create_model(client: "MlflowClient", name: str) -> None:
    from mlflow import MlflowException

    try:
        client.create_registered_model(name, description="EEG classifier. For research only.")
    except MlflowException:
        if _find_model(client, name) is None:  # or else another promotion was first
            raise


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
        is_latest = (match[2] or match[3]).lower() == "latest"  # as MLflow has it
        return (match[1], None, "latest") if is_latest else (match[1], match[2], match[3])
    raise InputError(
        f"'{uri}' is not a model. Give models:/NAME@ALIAS, models:/NAME/VERSION or a folder."
    )


def require_model(client: "MlflowClient", name: str, alias: str | None) -> "RegisteredModel":
    registered = _find_model(client, name)
    if registered is None:
        names = [model.name for model in client.search_registered_models()]
        remedy = suggest(name, names) if names else f"Run: eegsweep promote SWEEP --model {name}"
        raise InputError(f"The registry has no model '{name}'. {remedy}")
    if alias and alias not in registered.aliases:
        if former := former_versions(registered, alias):
            raise InputError(
                f"{name}@{alias} named version {former[-1]}, and that version or the alias has "
                f"been deleted. Promote its sweep again, or run: eegsweep rollback {name}"
            )
        if not registered.aliases:
            raise InputError(
                f"Model '{name}' has no aliases: none was set, or this registry has none. "
                f"Give models:/{name}/VERSION or models:/{name}/latest."
            )
        remedy = suggest(alias, registered.aliases)
        raise InputError(f"Model '{name}' has no alias '{alias}'. {remedy}")
    return registered


def alias_holder(client: "MlflowClient", model: str, alias: str) -> "ModelVersion | None":
    registered = _find_model(client, model)
    version = registered.aliases.get(alias) if registered else None
    return client.get_model_version(model, version) if version else None


def find_version(client: "MlflowClient", uri: str) -> "ModelVersion":
    name, alias, version = parse_model_uri(uri)
    registered = require_model(client, name, alias)
    version = registered.aliases[alias] if alias else version
    versions = sorted(int(v.version) for v in client.search_model_versions(f"name = '{name}'"))
    number = max(versions, default=0) if version == "latest" else int(version or 0)
    if number not in versions:
        raise InputError(f"Model '{name}' has no version {version}. It has: {versions}.")
    return client.get_model_version(name, str(number))
