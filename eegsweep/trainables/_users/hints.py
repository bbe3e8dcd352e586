"""What a signature says of each parameter's type: by its annotation, or else by its default."""

import inspect
import sys
import typing
from collections.abc import Callable
from dataclasses import dataclass
from types import UnionType
from typing import Annotated, Any, Union, get_args, get_origin


@dataclass(frozen=True)
class Hint:
    """The types that a parameter of a user's function may have.

    With no `kinds`, nothing is known.
    """

    kinds: tuple[Any, ...] = ()  # the members of a union
    is_declared: bool = False  # a default is only an example: `1` does not rule out 0.5 or "sqrt"

    @classmethod
    def declared(cls, annotation: Any) -> "Hint":
        origin, arguments = get_origin(annotation), get_args(annotation)
        if origin in (Annotated, typing.Required, typing.NotRequired):
            return cls.declared(arguments[0])
        if origin in (Union, UnionType):
            members = [cls.declared(each).kinds for each in arguments]
            return cls(sum(members, ()), True) if all(members) else cls()
        if annotation is None:
            return cls((type(None),), True)
        is_known = isinstance(origin or annotation, type) or origin is typing.Literal
        is_open = annotation in (Any, object, inspect.Parameter.empty)
        return cls((annotation,), True) if is_known and not is_open else cls()

    def of(self, kind: type) -> list[Any]:
        """Those of its kinds that admit this type, as `Sequence[int]` does a list."""
        return [each for each in self.kinds if _admits(get_origin(each) or each, kind)]


def hints_of(function: Callable[..., Any]) -> dict[str, Hint]:
    """The types of a function's parameters, by name. That of `**keywords` is under `**`."""
    names = vars(typing) | _globals_of(function)
    hints = {}
    for name, each in inspect.signature(function).parameters.items():
        hint = Hint.declared(_evaluated(each.annotation, names))
        if each.default is not each.empty and not hint.kinds:
            hint = Hint((_type_like(each.default),))
        elif each.default is None:
            hint = Hint((*hint.kinds, type(None)), True)
        hints["**" if each.kind is each.VAR_KEYWORD else name] = hint
    return hints


def _admits(declared: Any, kind: type) -> bool:
    if typing.is_typeddict(declared):
        return kind is dict
    try:
        return issubclass(kind, declared)
    except TypeError:  # Literal, or a protocol
        return False


def _type_like(default: Any) -> Any:
    """`tuple[int, ...]` for (1, 2). For a mapping with text keys, a type with one for each key."""
    kind: Any = type(default)
    if kind is dict and default and all(isinstance(key, str) for key in default):
        typed_dict: Any = typing.TypedDict
        return typed_dict("dict", {key: _type_like(value) for key, value in default.items()})
    if kind is dict and len(keys := set(map(type, default))) == 1:
        return kind[keys.pop(), Any]
    if kind in (list, tuple) and len(items := set(map(_type_like, default))) == 1:
        return kind[items.pop(), ...] if kind is tuple else kind[items.pop()]
    return kind


def _globals_of(function: Any) -> dict[str, Any]:
    inner = getattr(function, "__init__" if inspect.isclass(function) else "func", function)
    module = sys.modules.get(getattr(function, "__module__", ""))
    return getattr(module, "__dict__", {}) | getattr(inspect.unwrap(inner), "__globals__", {})


def _evaluated(annotation: Any, names: dict[str, Any]) -> Any:
    """Under `from __future__ import annotations`, it is text."""
    holder = type("Holder", (), {"__annotations__": {"it": annotation}})
    try:
        return typing.get_type_hints(holder, names, {})["it"]
    except Exception:  # it may name anything, such as what only a type checker imports
        return Any
