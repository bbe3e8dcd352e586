"""Give each fit the user's code as it is just after its import.

A network, a generator or a cache at the top of a file would carry one fold's training data into the
next. An import can be slow, as with numba, so one that has provably not changed is used again.
"""

import zlib
from collections.abc import Collection
from types import BuiltinFunctionType, FunctionType, ModuleType, NoneType
from typing import Any

import numpy as np

from eegsweep.trainables._users.function import UserFunction

_SCALARS = (NoneType, bool, int, float, complex, str, bytes, range, slice, np.number, np.dtype)
# Their objects hold nothing that a fit could learn.
_INERT = ("__future__", "_abc", "dataclasses", "logging", "numba", "pathlib", "re", "typing")
_INERT_TYPES = ("RequestMethod", "member_descriptor", "_tuplegetter", "device", "dtype", "ufunc")
_MOST_VALUES = 20_000

_kept: dict[str, tuple[int, UserFunction, list[Any]]] = {}


def afresh(function: UserFunction, seed: int) -> UserFunction:
    """A copy of a user's function that no fit has changed, imported under this seed."""
    if kept := _kept.get(function.digest):
        old_seed, copy, contents = kept
        if old_seed == seed and _contents(copy) == contents:
            return copy
    copy = function.apart()
    copy.load(seed=seed)
    _kept.pop(function.digest, None)
    if (found := _contents(copy)) is not None:
        _kept[function.digest] = seed, copy, found
    return copy


class _OpaqueError(Exception):
    """An object may have changed in ways that cannot be seen."""


def _contents(function: UserFunction) -> list[Any] | None:
    """All that its code holds, to compare with later. None if some of that cannot be compared."""
    sandbox, found, seen = function.sandbox, list[Any](), set[int]()
    own = {*sandbox.modules, getattr(sandbox.unpickled, "__module__", None)}
    pending = [sandbox.unpickled, *sandbox.modules.values()]
    try:
        while pending:
            if len(found) + len(pending) > _MOST_VALUES:
                return None
            value = pending.pop()
            if isinstance(value, _SCALARS):
                found.append((type(value), value))
            else:
                found.append(_Same(value))
                if id(value) not in seen:
                    seen.add(id(value))
                    pending += _held_by(value, own)
    except _OpaqueError:
        return None
    return found


class _Same:
    """Equal only for the very same object."""

    def __init__(self, value: Any) -> None:
        self.value = value

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Same) and other.value is self.value


def _held_by(value: Any, own: Collection[str | None]) -> list[Any]:
    kind = type(value)
    if kind in (list, tuple, set, frozenset):
        return [len(value), *value]
    if kind is dict:
        return [len(value), *value, *value.values()]
    if kind is np.ndarray and not value.dtype.hasobject:
        return [str(value.shape), zlib.crc32(value.tobytes())]
    if isinstance(value, ModuleType):
        return _attributes(value) if value.__name__ in own else []
    if isinstance(value, type):
        return [*value.__bases__, *_attributes(value)] if _is_own(value, own) else []
    if kind is FunctionType:
        return _held_by_function(value) if _is_own(value, own) else []
    if kind in (staticmethod, classmethod, property):
        return [value.fget if kind is property else value.__func__]
    if kind is BuiltinFunctionType and isinstance(value.__self__, ModuleType | None):
        return []
    if kind.__module__.partition(".")[0] in _INERT or kind.__name__ in _INERT_TYPES:
        return []
    raise _OpaqueError


def _is_own(value: Any, own: Collection[str | None]) -> bool:
    """What a library has made inside a function, as by a decorator, may hold the user's state."""
    return value.__module__ in own or "<locals>" in value.__qualname__


def _held_by_function(function: FunctionType) -> list[Any]:
    try:
        cells = [cell.cell_contents for cell in function.__closure__ or ()]
    except ValueError:  # an empty one
        raise _OpaqueError from None
    # A function that came pickled has globals of its own, in no module.
    used = [v for name, v in function.__globals__.items() if not name.startswith("__")]
    is_loose = "__spec__" not in function.__globals__
    defaults = [function.__defaults__, function.__kwdefaults__]
    return [*cells, *defaults, *vars(function).values(), *(used if is_loose else ())]


def _attributes(holder: Any) -> list[Any]:
    """Without those that Python and libraries keep there for themselves."""
    return [
        value
        for name, value in vars(holder).items()
        if not (name.startswith("__") and name.endswith("__")) or type(value) is FunctionType
    ]
