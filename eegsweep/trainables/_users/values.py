"""Give a parameter's value the type that was meant, and say where it and a signature disagree.

YAML has no tuples, only text for keys, and reads `no` and `None` as text. Numbers are never
changed: to scikit-learn, 1 and 1.0 are different things.
"""

import json
import re
from collections.abc import Iterator, Mapping, Sequence
from enum import Enum
from types import NoneType
from typing import Any, Literal, get_args, get_origin, is_typeddict

from eegsweep.trainables._users.hints import Hint

_SWITCHES = dict.fromkeys(("yes", "y", "on", "true"), True)
_SWITCHES |= dict.fromkeys(("no", "n", "off", "false"), False)
_LIKE_A_NUMBER = re.compile(r"[-+]?(?:inf|0x[\da-f]+|\.?\d[-+\d.e_ */^%]*)", re.IGNORECASE)
_LIKE_A_TUPLE = re.compile(r"\([^a-z]*|[^a-z(]*\)", re.IGNORECASE)
_PLAIN = (NoneType, bool, int, float, str, list, tuple, dict)


def as_meant(params: Mapping[str, Any], hints: Mapping[str, Hint]) -> dict[str, Any]:
    return {name: _meant(value, _hint_for(name, hints)) for name, value in params.items()}


def disagreements(
    name: str, values: Sequence[Any], hints: Mapping[str, Hint], taker: str
) -> list[str]:
    """Warnings of what `as_meant` cannot mend, one for each kind of fault."""
    hint = _hint_for(name, hints)
    if isinstance(values, range):
        if hint.kinds == (float,):
            return [
                f"{name} gets whole numbers only, and {taker} takes a float. For any number in "
                f"the range, write high: {float(values[-1])}."
            ]
        values = [values[0], values[-1]]
    found: dict[str, str] = {}
    for value in values:
        for place, part, fault in _faults(_meant(value, hint), hint, name):
            spelt = f"the text {part!r:.60}" if isinstance(part, str) else f"{json.dumps(part):.60}"
            found.setdefault(fault, f"{place} reaches {taker} as {spelt}{fault}")
    return list(found.values())


def _hint_for(name: str, hints: Mapping[str, Hint]) -> Hint:
    return hints.get(name) or hints.get("**") or Hint()


def _meant(value: Any, hint: Hint) -> Any:
    if isinstance(value, list):
        items = [_meant(item, _item_hint(hint, n)) for n, item in enumerate(value)]
        return tuple(items) if hint.of(tuple) and not hint.of(list) else items
    if isinstance(value, dict):
        wants_numbers = (keys := _key_hint(hint)).of(int) and not keys.of(str)
        return {
            int(key) if wants_numbers and _is_whole(key) else key: _meant(v, _value_hint(hint, key))
            for key, v in value.items()
        }
    if not isinstance(value, str) or hint.of(str) or _is_listed(value, hint):
        return value
    if value.lower() in _SWITCHES and (
        bool in hint.kinds or _is_listed(_SWITCHES[value.lower()], hint)
    ):
        return _SWITCHES[value.lower()]
    may_be_none = hint.is_declared and NoneType in hint.kinds
    return None if value.lower() == "none" and may_be_none else value


def _faults(value: Any, hint: Hint, place: str) -> Iterator[tuple[str, Any, str]]:
    """Where, what, and the rest of the sentence."""
    if not _fits(value, hint):
        basis = "asks for" if hint.is_declared else "has a default of type"
        yield place, value, f", which {basis} {_names(hint)}. {_remedy(value, hint)}"
    elif isinstance(value, str):
        is_wanted = hint.of(str) or _is_listed(value, hint)
        if not is_wanted and (advice := _advice_on_text(value)):
            yield place, value, f". {advice} If text is meant, annotate the parameter as str."
    elif isinstance(value, list | tuple):
        for number, item in enumerate(value):
            yield from _faults(item, _item_hint(hint, number), f"{place}[{number}]")
    elif isinstance(value, dict):
        numbered = [key for key in value if isinstance(key, str) and _is_whole(key)]
        if numbered and not _key_hint(hint).of(str):
            remedy = "For numbers, annotate the parameter as a dict[int, ...]."
            yield f"A key of {place}", numbered[0], f", as keys always are. {remedy}"
        for key, item in value.items():
            yield from _faults(item, _value_hint(hint, key), f"{place}.{key}")


def _fits(value: Any, hint: Hint) -> bool:
    if not hint.kinds or not all(map(_can_be_judged, hint.kinds)) or _is_listed(value, hint):
        return True
    if isinstance(value, bool):  # to Python, also an int
        has_type = bool in hint.kinds
    elif isinstance(value, int):
        has_type = bool(hint.of(int) or hint.of(float)) or (bool in hint.kinds and value in (0, 1))
    elif isinstance(value, str):  # to Python, also a sequence
        has_type = str in hint.kinds
    else:
        has_type = bool(hint.of(type(value)))
    if has_type or hint.is_declared:
        return has_type
    (usual,) = hint.kinds
    if value is None or usual is NoneType:
        return True
    if usual in (int, float, str):  # as in max_features: 1, 0.5 or "sqrt"
        return type(value) in (int, float, str) or (usual is str and type(value) is bool)
    return False


def _can_be_judged(kind: Any) -> bool:
    """A class of another library may be made from anything."""
    origin = get_origin(kind) or kind
    if origin is Literal or origin in _PLAIN or is_typeddict(origin) or issubclass(origin, Enum):
        return True
    return origin.__name__ in ("Sequence", "Iterable", "Mapping", "Real", "Integral", "set")


def _remedy(value: Any, hint: Hint) -> str:
    if isinstance(value, str) and (advice := _advice_on_text(value)):
        return advice
    if isinstance(value, float) and value.is_integer() and hint.of(int):
        return f"Write {int(value)}."
    if (hint.of(list) or hint.of(tuple)) and not isinstance(value, list | tuple | dict):
        return "A list in a space holds choices: write one list as {value: [64, 32]}."
    if str in hint.kinds and isinstance(value, int | float):
        return "Put text in quotes."
    return "Write true or false." if bool in hint.kinds else "Change the value or the signature."


def _advice_on_text(text: str) -> str | None:
    if text.lower() in _SWITCHES and len(text) > 1:
        return "In Python, any text counts as true. Write true or false, without quotes."
    if text.lower() == "none":
        return "For None, write null."
    if _LIKE_A_NUMBER.fullmatch(text):
        return "For a number, write it like 4, 0.5 or 1e-3, without quotes."
    return "For a tuple, write a list like [1, 2]." if _LIKE_A_TUPLE.fullmatch(text) else None


def _is_whole(key: Any) -> bool:
    return bool(re.fullmatch(r"-?\d{1,18}", str(key)))


def _is_listed(value: Any, hint: Hint) -> bool:
    listed = [each for kind in hint.kinds if get_origin(kind) is Literal for each in get_args(kind)]
    return any(type(each) is type(value) and each == value for each in listed)


def _inner(hint: Hint, annotations: list[Any]) -> Hint:
    hints = [Hint.declared(each).kinds for each in annotations]
    if not hints or not all(hints):
        return Hint()
    return Hint(tuple(dict.fromkeys(sum(hints, ()))), hint.is_declared)


def _item_hint(hint: Hint, number: int) -> Hint:
    def item(kind: Any) -> Any:
        arguments = get_args(kind) or (Any,)
        is_fixed = get_origin(kind) is tuple and ... not in arguments
        return arguments[min(number, len(arguments) - 1) if is_fixed else 0]

    return _inner(hint, [item(kind) for kind in hint.of(list) + hint.of(tuple)])


def _key_hint(hint: Hint) -> Hint:
    keys = [str if is_typeddict(kind) else (*get_args(kind), Any)[0] for kind in hint.of(dict)]
    return _inner(hint, keys)


def _value_hint(hint: Hint, key: Any) -> Hint:
    def value(kind: Any) -> Any:
        if is_typeddict(kind):
            return kind.__annotations__.get(key, Any)
        return (Any, *get_args(kind))[-1]

    return _inner(hint, [value(kind) for kind in hint.of(dict)])


def _names(hint: Hint) -> str:
    return " or ".join(
        str(kind).removeprefix("typing.") if get_origin(kind) else kind.__name__
        for kind in hint.kinds
    ).replace("NoneType", "None")
