"""A space of several families: which there are, and which overrides reach each."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from eegsweep.search_spaces._overrides import Override
from eegsweep.search_spaces._space import FAMILY_KEYS
from eegsweep.search_spaces._values import SpaceError, show, unknown_key

_FORMS = "List shipped spaces, like [baseline, rocket], or write mine: {trainable: mine.py:build}."
_CHANGEABLE = [(), *((key,) for key in FAMILY_KEYS)]


@dataclass(frozen=True)
class Family:
    base: str | None  # the shipped space or the file that it starts from
    written: dict[str, Any]
    overrides: list[Override]


def take_families(document: dict[str, Any], overrides: Sequence[Override]) -> dict[str, Family]:
    """Remove the families from a document, each with the overrides that name it."""
    entries = _as_mapping(document.pop("families", None) or {})
    for change in overrides:
        if change.key == ("families",):
            chosen = _as_mapping(change.value)
            entries = {name: entry or entries.get(name) for name, entry in chosen.items()}
        elif change.key[0] == "families" and len(change.key) == 2:
            entries[change.key[1]] = change.value
        elif change.key[0] == "families" and change.key[1] not in entries:
            raise unknown_key(change.key[:2], entries)
    families = {}
    for name, entry in entries.items():
        if entry is False:
            continue
        if not isinstance(entry, dict | None):
            raise SpaceError(f"{show(entry)} is no family. {_FORMS}", ("families", name))
        written = dict(entry or {})
        for key in written:
            if key not in ("space", *FAMILY_KEYS):
                raise unknown_key(("families", name, key), ("space", *FAMILY_KEYS))
        if not isinstance(written.get("params"), dict | None):
            raise SpaceError("Expected one 'name: values' a line.", ("families", name, "params"))
        if {"space", "trainable"} <= written.keys():
            raise SpaceError("Give space or trainable, not both.", ("families", name))
        base = written.pop("space", None if "trainable" in written else name)
        for change in overrides:
            if change.key[:2] == ("families", name) and change.key[2:3] not in _CHANGEABLE:
                raise unknown_key(change.key[:3], FAMILY_KEYS)
        own = [
            replace(change, key=change.key[2:])
            for change in overrides
            if change.key[:2] == ("families", name) and len(change.key) > 2
        ]
        families[name] = Family(base, written, own)
    if not families:
        raise SpaceError(f"There is no family. {_FORMS}", ("families",))
    return families


def reaching(shared: Sequence[Override], params: Mapping[str, Any]) -> list[Override]:
    """Windows and filters are every family's. Another parameter reaches those that list it."""
    from eegsweep.data import WindowOptions

    return [change for change in shared if change.key[1] in {*params, *WindowOptions.model_fields}]


def _as_mapping(families: Any) -> dict[str, Any]:
    if isinstance(families, dict):
        return dict(families)
    names = families if isinstance(families, list) else [families]
    if not all(isinstance(name, str) and "," not in name for name in names):
        raise SpaceError(f"{show(families)} cannot be used. {_FORMS}", ("families",))
    return dict.fromkeys(names)
