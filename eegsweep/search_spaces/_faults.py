"""Pydantic's faults in a space, in the user's terms."""

from collections.abc import Mapping
from typing import Any, get_args

from pydantic import BaseModel

from eegsweep._errors import suggest
from eegsweep.search_spaces._sections import SECTIONS
from eegsweep.search_spaces._values import SpaceError, show, unknown_key

TRAINABLE_FORMS = "Give a method's name, such as baseline, file.py:function or braindecode:CLASS."
_EXPECTED = {
    "int_type": "a whole number",
    "float_type": "a number",
    "string_type": "text",
    "bool_type": "true or false",
    "dict_type": "keys with values, like {{name: value}}",
    "model_type": "keys with values, like {{name: value}}",
    "list_type": "a list for each stage, like [[window], [heads, l1]]",
    "greater_than": "a number above {gt}",
    "greater_than_equal": "at least {ge}",
    "less_than": "a number below {lt}",
}


def explain(fault: Mapping[str, Any], document: Any, space: type[BaseModel]) -> SpaceError:
    key, kind, given = tuple(fault["loc"]), fault["type"], fault["input"]
    context = fault.get("ctx", {})
    model: type[BaseModel] = SECTIONS.get(key[0], space) if len(key) > 1 else space
    if isinstance(context.get("error"), SpaceError):
        return context["error"].under(*key)
    if kind == "extra_forbidden":
        known = list(model.model_fields)
        for name, section in SECTIONS.items():
            if model is space and key[0] in section.model_fields:
                return SpaceError(f"Unknown key. Did you mean '{name}.{key[0]}'?", key)
        if model is space and isinstance(params := document.get("params"), dict):
            known += [f"params.{name}" for name in params]
            if key[0] in params:
                return SpaceError(f"Unknown key. Did you mean 'params.{key[0]}'?", key)
        return unknown_key(key, known)
    if kind == "missing":
        return SpaceError(f"The key is missing. {TRAINABLE_FORMS}", key)
    if kind == "literal_error":
        allowed = get_args(model.model_fields[key[-1]].annotation)
        return SpaceError(f"{show(given)} is not an option. {suggest(given, allowed)}", key)
    if kind not in _EXPECTED:
        return SpaceError(f"{fault['msg']}.", key)
    expected = _EXPECTED[kind].format(**context)
    if kind in ("int_type", "float_type") and isinstance(given, str):
        expected += ", without quotes"
    return SpaceError(f"{show(given)} cannot be used. Give {expected}.", key)
