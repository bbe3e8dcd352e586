"""Check a value against a type, as strictly as a reader of the type would expect."""

from types import UnionType
from typing import (
    Any,
    Literal,
    Union,
    get_args,
    get_origin,
    get_type_hints,
    is_typeddict,
)


def faults(value, kind, where="result"):
    """Each place where the value has a wrong type, lacks a key or has an undeclared one."""
    origin, parts = get_origin(kind), get_args(kind)
    if kind is Any:
        return []
    if origin in (Union, UnionType):
        each = [faults(value, part, where) for part in parts]
        return [fault for found in each for fault in found] if all(each) else []
    if origin is Literal:
        return [] if value in parts else [f"{where} is {value!r}"]
    expected = dict if is_typeddict(kind) else origin or kind
    if not isinstance(value, int | float if expected is float else expected) or (
        isinstance(value, bool) and expected is not bool
    ):
        return [f"{where} is {type(value).__name__}, not {expected.__name__}"]
    found, inside = [], []
    if is_typeddict(kind):
        hints = get_type_hints(kind)
        found += [f"{where} lacks {key}" for key in kind.__required_keys__ - value.keys()]
        found += [f"{where} has undeclared {key}" for key in value.keys() - hints.keys()]
        inside = [(key, value[key], hints[key]) for key in hints if key in value]
    elif origin is dict:
        found += [fault for key in value for fault in faults(key, parts[0], f"a key of {where}")]
        inside = [(key, item, parts[1]) for key, item in value.items()]
    elif origin is list:
        inside = [(index, item, parts[0]) for index, item in enumerate(value)]
    return found + [f for key, item, own in inside for f in faults(item, own, f"{where}[{key!r}]")]


def typed_dicts_in(kind, outer=()):
    """The type itself if it is a TypedDict, and those at any depth inside it."""
    if kind in outer:
        return set()
    own = {kind} if is_typeddict(kind) else set()
    parts = get_type_hints(kind).values() if own else get_args(kind)
    return own.union(*(typed_dicts_in(part, (*outer, *own)) for part in parts))
