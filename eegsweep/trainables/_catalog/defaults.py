"""The value that each parameter has where a setting gives none."""

import inspect
from collections.abc import Callable, Collection
from contextlib import suppress
from typing import Any

from pydantic import BaseModel


def of_fields(kind: type[BaseModel]) -> dict[str, Any]:
    found = {}
    for name, field in kind.model_fields.items():
        if not field.is_required():
            with suppress(ValueError):  # its default is worked out from the other fields
                found[name] = _as_json(field.get_default(call_default_factory=True))
    return found


def of_signature(function: Callable[..., Any], provided: Collection[str]) -> dict[str, Any]:
    """The defaults in a function's signature, without those that eegsweep fills in."""
    return {
        name: _as_json(each.default)
        for name, each in inspect.signature(function).parameters.items()
        if each.default is not each.empty and name not in provided
    }


def _as_json(value: Any) -> Any:
    """Any other object goes by its name, since its `repr` may hold an address."""
    if isinstance(value, float):
        return value if abs(value) < float("inf") else str(value)
    if isinstance(value, list | tuple):
        return [*map(_as_json, value)]
    if isinstance(value, dict):
        return {str(key): _as_json(item) for key, item in value.items()}
    if value is None or isinstance(value, str | int):
        return value
    return getattr(value, "__name__", type(value).__name__)
