"""The JSON values that a space is made of, and the error that points at one."""

import json
import math
import os
from collections.abc import Hashable, Iterable, Mapping
from typing import Any

from eegsweep._errors import InputError, suggest

MAX_DEPTH = 20
MAX_VALUES = 100_000

Key = tuple[str | int, ...]
Setting = dict[str, Any]


class SpaceError(InputError):
    """A fault at one key. The loader adds the file and line, or the override, behind it."""

    def __init__(self, problem: str, key: Key = ()) -> None:
        super().__init__(f"{dotted(key)}: {problem}" if key else problem)
        self.problem = problem
        self.key = key

    def under(self, *parents: str | int) -> "SpaceError":
        return SpaceError(self.problem, (*parents, *self.key))


def dotted(key: Key) -> str:
    return ".".join(_shorten(part) for part in key if isinstance(part, str))


def show(value: Any) -> str:
    """A value as a message quotes it."""
    return _shorten(repr(value) if isinstance(value, str) else json.dumps(value, default=str))


def _shorten(text: str) -> str:
    return text if len(text) <= 60 else f"{text[:57]}..."


def unknown_key(key: Key, known: Iterable[str]) -> SpaceError:
    name = str(key[-1])
    if name.isdigit():
        return SpaceError("Unknown key. Write decimals with a point, not a comma.", key)
    if ":" in name:
        return SpaceError("Unknown key. Put a space after the colon.", key)
    return SpaceError(f"Unknown key. {suggest(name, known)}", key)


def is_number(value: Any) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)


def identity(value: Any, loosely: bool = False) -> Hashable:
    """Equal for equal values or settings. True is not 1, and 1.0 is 1 only `loosely`."""
    if isinstance(value, bool):
        return (bool, value)
    if isinstance(value, float) and not loosely:
        return (float, value)
    if isinstance(value, Mapping):
        return frozenset((name, identity(item, loosely)) for name, item in value.items())
    if isinstance(value, list | tuple):
        return (list, *(identity(item, loosely) for item in value))
    return value


def plain(document: Any) -> Any:
    """A copy made of JSON types only, within the limits on size and nesting."""
    count = 0

    def copy(value: Any, key: Key) -> Any:
        nonlocal count
        count += 1
        if count > MAX_VALUES:
            raise SpaceError(f"A space holds at most {MAX_VALUES:,} values. Use ranges.", key)
        if len(key) > MAX_DEPTH:
            raise SpaceError(f"Values nest at most {MAX_DEPTH} deep. Flatten this one.", key[:2])
        if hasattr(value, "tolist") and not isinstance(value, type):  # NumPy arrays and scalars
            value = value.tolist()
        if isinstance(value, Mapping):
            for name in value:
                if not isinstance(name, str):
                    raise SpaceError(f"The key {show(name)} must be text. Quote it.", key)
            return {name: copy(item, (*key, name)) for name, item in value.items()}
        if isinstance(value, list | tuple | range):
            return [copy(item, (*key, index)) for index, item in enumerate(value)]
        if isinstance(value, os.PathLike):
            return os.fspath(value)
        if isinstance(value, float) and not math.isfinite(value):
            raise SpaceError(f"{show(value)} cannot be used. Give a finite number.", key)
        if value is None or isinstance(value, str | int | float):
            return value
        raise SpaceError(
            f"A {type(value).__name__} cannot be stored. "
            "Use numbers, text, true, false, null, lists and mappings.",
            key,
        )

    return copy(document, ())
