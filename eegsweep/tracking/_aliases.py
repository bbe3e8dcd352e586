"""Move an alias, remembering where it has been so that it can be moved back."""

import json
import re
from collections.abc import Callable
from typing import TYPE_CHECKING

from eegsweep._errors import InputError
from eegsweep.store import Home
from eegsweep.tracking._model_files import restore_files
from eegsweep.tracking._session import cause_of

if TYPE_CHECKING:
    from mlflow import MlflowClient
    from mlflow.entities.model_registry import ModelVersion, RegisteredModel

_REMEMBERED = 100
# Each registry without aliases refuses in its own way.
_NO_ALIASES = re.compile(
    r"ENDPOINT_NOT_FOUND|FEATURE_DISABLED|NOT_?IMPLEMENTED|unsupported|not supported|code 40[45]",
    re.IGNORECASE,
)


def move_alias(client: "MlflowClient", model: str, alias: str, version: int) -> None:
    """The history is written first, so a kill leaves the alias where it was."""
    history = _history(client, model, alias)
    if history[-1:] != [version]:
        _save(client, model, alias, [*history, version])
    try:
        client.set_registered_model_alias(model, alias, str(version))
    except Exception as error:
        if not _NO_ALIASES.search(f"{getattr(error, 'error_code', '')} {error!r}"):
            raise
        _save(client, model, alias, history)
        raise InputError(
            f"This registry has no aliases, so {model}@{alias} cannot be set. The model is "
            f"registered: use it as models:/{model}/{version}. For aliases, set "
            f"MLFLOW_REGISTRY_URI to a registry that has them.\n{cause_of(error)}"
        ) from None


def step_back(
    client: "MlflowClient", home: Home, model: str, alias: str
) -> tuple[int, "ModelVersion", Callable[[], None]]:
    """The version that the alias would leave, the one before, and a function that moves it."""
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

    def move() -> None:
        client.set_registered_model_alias(model, alias, str(earlier[-1]))
        _save(client, model, alias, earlier)

    return current, existing[earlier[-1]], move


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
