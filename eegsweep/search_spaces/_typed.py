"""Settings and lists of values as a user types them: `heads=6,l1=0.125` and `svm_c=1,10`."""

import re
from collections.abc import Mapping
from typing import Any

from eegsweep._errors import InputError
from eegsweep.search_spaces._values import Setting, plain, show
from eegsweep.search_spaces._yaml import read_yaml

_QUOTED = r"""'[^']*'|"(?:[^"\\]|\\.)*["]"""
_EXAMPLE = "Write it like 'heads=6,l1=0.125', with a point in decimals."


def parse_setting(given: str | Mapping[str, Any], flag: str) -> Setting:
    """Some parameters, each with one value."""
    if isinstance(given, Mapping):
        return plain(given)
    setting, label = {}, f"{flag} {show(given)}"
    for part in _parts(str(given)) or [""]:
        name, text = _named(part)
        if not name.isidentifier() or not text or _assigns(text):
            raise InputError(f"{label}: {show(part)} is not PARAM=VALUE. {_EXAMPLE}")
        if name in setting:
            raise InputError(f"{label} gives {name} twice. Repeat {flag} for another setting.")
        setting[name] = _value(text, label)
    return setting


def parse_values(given: str, flag: str) -> tuple[str, list[Any] | None]:
    """One parameter, with its values if any are listed."""
    (name, text), label = _named(given), f"{flag} {show(given)}"
    parts = _parts(text)
    if not name.isidentifier() or ("=" in given and not parts) or _assigns(text):
        raise InputError(
            f"{label} is not PARAM or PARAM=VALUES. Write it like {flag} heads {flag} svm_c=1,10."
        )
    return name, [_value(part, label) for part in parts] or None


def _named(text: str) -> tuple[str, str]:
    name, _, value = text.partition("=")
    return name.strip().removeprefix("params."), value.strip()


def _assigns(text: str) -> bool:
    """Whether a value runs on into another parameter's."""
    return "=" in re.sub(_QUOTED, "", text)


def _parts(text: str) -> list[str]:
    """Between the commas that are in no brackets or quotes."""
    parts, depth = [""], 0
    for piece in re.findall(f"{_QUOTED}|.", text, re.DOTALL):
        depth += (piece in "[{") - (piece in "]}")
        if piece == "," and not depth:
            parts.append("")
        else:
            parts[-1] += piece
    return [part.strip() for part in parts if part.strip()]


def _value(text: str, label: str) -> Any:
    try:
        return plain(read_yaml(text)[0])
    except InputError as error:
        raise InputError(f"{label}: {error}") from None
