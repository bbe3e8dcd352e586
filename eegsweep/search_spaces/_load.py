"""From a shipped name, a file or a mapping to a checked space."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from eegsweep._errors import InputError, suggest
from eegsweep._text import decode_text
from eegsweep.search_spaces._families import reaching, take_families
from eegsweep.search_spaces._overrides import Override, apply_override, parse_overrides, settle
from eegsweep.search_spaces._space import FAMILY_KEYS, Space, parse_params
from eegsweep.search_spaces._values import Key, SpaceError, plain, show
from eegsweep.search_spaces._yaml import YamlError, read_yaml

MAX_FILE_BYTES = 1_000_000


def shipped_spaces() -> dict[str, Path]:
    return {path.stem: path for path in sorted(Path(__file__).parent.glob("*.yaml"))}


def load_space(
    source: str | os.PathLike[str] | Mapping[str, Any],
    overrides: Mapping[str, Any] | Sequence[str] = (),
) -> Space:
    """Read a space and apply `overrides`: `KEY=VALUE` texts, or values by dotted path."""
    changes = parse_overrides(overrides)
    lines: dict[Key, int] = {}
    if isinstance(source, Mapping):
        name, folder, document = "The search space", Path(), source
    else:
        path = _locate(source)
        name, folder = os.fspath(source), path.parent
        document, lines = _read(path, name)

    origin = _Origin(name, folder, lines)
    try:
        written = plain(document)
    except SpaceError as error:
        raise origin.blame(error, []) from None
    if written.get("families") or any(change.key[0] == "families" for change in changes):
        return _with_families(written, changes, origin)
    written.pop("families", None)
    return _build(written, changes, origin)


@dataclass(frozen=True)
class _Origin:
    name: str
    folder: Path
    lines: Mapping[Key, int]

    def blame(self, error: SpaceError, overrides: Sequence[Override]) -> InputError:
        return InputError(f"{_origin(error.key, overrides, self.name, self.lines)}: {error}")


def _build(written: dict[str, Any], changes: Sequence[Override], origin: _Origin) -> Space:
    applied: list[Override] = []
    try:
        if changes:
            _check_before_overrides(written, changes)
        for change in changes:
            applied.append(change)
            apply_override(written, change)
        space = settle(written, changes) if changes else Space.from_dict(written)
    except SpaceError as error:
        raise origin.blame(error, applied) from None
    overridden = any(change.touches(("trainable",)) for change in changes)
    return _with_absolute_trainable(space, Path() if overridden else origin.folder)


def _with_families(written: dict[str, Any], changes: Sequence[Override], origin: _Origin) -> Space:
    """The space's own `params` are changes to each of its families."""
    try:
        families = take_families(written, changes)
        shared = parse_params(written.pop("params", None) or {})
    except SpaceError as error:
        raise origin.blame(error, changes) from None
    common = [Override(("params", n), p.to_spec(), origin.name) for n, p in shared.items()]
    common += [change for change in changes if change.key[0] == "params" and change.key[1:]]
    unused, spaces = list(common), {}
    for name, family in families.items():
        lines = {key[2:]: n for key, n in origin.lines.items() if key[:2] == ("families", name)}
        own = _Origin(f"{origin.name}, family {name}", origin.folder, lines)
        document = family.written
        if family.base is not None:  # what is written changes the base, as --set would
            params = document.pop("params", None) or {}
            edits = [Override(("params", n), value, own.name) for n, value in params.items()]
            edits += [Override((key,), value, own.name) for key, value in document.items()]
            document = _family_keys(_build(_base(family.base, origin), edits, own))
        reached = reaching(common, document.get("params") or {})
        unused = [change for change in unused if change not in reached]
        spaces[name] = _build(document, [*reached, *family.overrides], own).to_dict()
    for change in unused:
        raise InputError(
            f"{change.label}: no family lists the parameter {change.key[1]}. "
            f"Give it to one, as families.NAME.params.{change.key[1]}."
        )
    own_changes = [change for change in changes if change.key[0] not in ("families", "params")]
    return _build(written | {"trainable": "auto", "families": spaces}, own_changes, origin)


def _base(source: Any, origin: _Origin) -> dict[str, Any]:
    is_shipped = isinstance(source, str) and source in shipped_spaces()
    path = source if is_shipped else origin.folder / str(source)
    if not is_shipped and not path.is_file():
        raise InputError(
            f"{origin.name}: the family {show(source)} has no trainable, and is neither a shipped "
            f"space nor a file. {suggest(source, shipped_spaces())}"
        )
    located = _locate(path)
    document, lines = _read(located, os.fspath(path))
    if document.get("families"):
        raise InputError(f"{origin.name}: {source} has families itself, so it cannot be one.")
    return _family_keys(
        _build(plain(document), [], _Origin(os.fspath(path), located.parent, lines))
    )


def _family_keys(space: Space) -> dict[str, Any]:
    return {key: value for key, value in space.to_dict().items() if key in FAMILY_KEYS}


def _locate(source: str | os.PathLike[str]) -> Path:
    shipped = shipped_spaces()
    if isinstance(source, str) and source in shipped:
        return shipped[source]
    if not isinstance(source, str | os.PathLike) or not os.fspath(source):
        raise InputError(f"{show(source)} is not a search space. {suggest('', shipped)}")
    return _expand_home(os.fspath(source))


def _expand_home(path: str) -> Path:
    return Path.home() / path[2:] if path.startswith("~/") else Path(path)


def _read(path: Path, name: str) -> tuple[Mapping[str, Any], dict[Key, int]]:
    try:
        with path.open("rb") as file:
            content = file.read(MAX_FILE_BYTES + 1)
    except FileNotFoundError:
        neighbours = [str(file) for file in sorted(path.parent.glob("*.y*ml"))]
        raise InputError(
            f"{name} is neither a shipped search space nor a file. "
            f"{suggest(name, [*shipped_spaces(), *neighbours])}"
        ) from None
    except OSError as error:
        raise InputError(
            f"{name} cannot be read: {error.strerror}. Give a YAML file or a shipped space's name."
        ) from None
    if len(content) > MAX_FILE_BYTES:
        raise InputError(
            f"{name} is over {MAX_FILE_BYTES:,} bytes, the limit for a search space. "
            "Check that it is the right file."
        )
    try:
        document, lines = read_yaml(decode_text(content, name))
    except YamlError as error:
        raise InputError(f"{name}, line {error.line}: {error}") from None
    if not isinstance(document, dict):
        raise InputError(
            f"{name} {'is empty' if document is None else 'holds no keys'}. A search space starts "
            "like 'trainable: baseline'; 'eegsweep spaces baseline' prints a whole one."
        )
    if not _is_unicode(content):
        # The code page is a guess: good enough for a description, but not for a name or a value.
        for key, value in document.items():
            if key != "description" and not repr(value).isascii():
                raise InputError(
                    f"{name}, line {lines.get((key,), 1)}: {key}: The file is not UTF-8, so the "
                    "letters outside ASCII here are ambiguous. Save it as UTF-8."
                )
    return document, lines


def _is_unicode(content: bytes) -> bool:
    # Only UTF-16 and UTF-32 hold zeros.
    return b"\0" in content or content.decode(errors="ignore").encode() == content


def _check_before_overrides(document: dict[str, Any], changes: Sequence[Override]) -> None:
    """Overrides drop what no longer fits, which must not hide a mistake in the file."""
    replaced = {change.key[0] for change in changes} - {"params", "first", "stages"}
    kept = {key: value for key, value in document.items() if key not in replaced}
    # An override may yet supply the trainable, or the step that the sampler needs.
    Space.from_dict(kept | {"trainable": "pending", "sampler": "tpe"})


def _origin(key: Key, overrides: Sequence[Override], name: str, lines: Mapping[Key, int]) -> str:
    """The override, or else the line of the file, that gave a key its value."""
    # A range can be spoilt by a change to its other end, so a parameter counts as one key.
    for scope in (key, key[:2]):
        for override in reversed(overrides):
            if override.touches(scope):
                return override.label
    while key and key not in lines:
        key = key[:-1]
    return f"{name}, line {lines[key]}" if key else name


def _with_absolute_trainable(space: Space, folder: Path) -> Space:
    """Workers and later commands run in other folders."""
    file, colon, function = space.trainable.rpartition(":")
    if not colon:
        return space
    path = (folder / _expand_home(file.replace("\\", "/"))).resolve()
    return space.model_copy(update={"trainable": f"{path}:{function}"})
