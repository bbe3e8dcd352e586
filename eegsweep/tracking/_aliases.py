"""Move an alias, remembering where it has been so that it can be moved back."""

import json
from typing import TYPE_CHECKING

from eegsweep._errors import InputError
from eegsweep.store import Home
from eegsweep.tracking._model_files import restore_files

if TYPE_CHECKING:
    from mlflow import MlflowClient
    from mlflow.entities.model_registry import RegisteredModel

_REMEMBERED = 100


def move_alias(client: "MlflowClient", model: str, alias: str, version: int) -> None:
    """The history is written first, so a kill leaves the alias where it was."""
    history = _history(client, model, alias)
    if history[-1:] != [version]:
        _save(client, model, alias, [*history, version])
    client.set_registered_model_alias(model, alias, str(version))


def move_alias_back(client: "MlflowClient", home: Home, model: str, alias: str) -> tuple[int, int]:
    """Returns the version that it leaves and the one that it now names."""
    *earlier, current = _history(client, model, alias)
    existing = {
        int(each.version): each for each in client.search_model_versions(f"name = '{model}'")
    }
    earlier = [version for version in earlier if version in existing]
    if not earlier:
        raise InputError(
            f"{model}@{alias} has named no version before {current}, or those were deleted."
        )
    restore_files(client, existing[earlier[-1]], home)
    client.set_registered_model_alias(model, alias, str(earlier[-1]))
    _save(client, model, alias, earlier)
    return current, earlier[-1]


def former_versions(registered: "RegisteredModel", alias: str) -> list[int]:
    return json.loads(registered.tags.get(f"eegsweep.history.{alias}", "[]"))


def _history(client: "MlflowClient", model: str, alias: str) -> list[int]:
    """Oldest first, and ending with the current version, even if that was set by hand."""
    registered = client.get_registered_model(model)
    history = former_versions(registered, alias)
    if alias not in registered.aliases:  # it went with its version
        return history
    current = int(registered.aliases[alias])
    if history[-2:-1] == [current]:  # a move was cut short
        return history[:-1]
    return history if history[-1:] == [current] else [*history, current]


def _save(client: "MlflowClient", model: str, alias: str, history: list[int]) -> None:
    client.set_registered_model_tag(
        model, f"eegsweep.history.{alias}", json.dumps(history[-_REMEMBERED:])
    )
