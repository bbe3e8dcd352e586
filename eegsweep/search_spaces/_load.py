"""From a shipped name, a file or a mapping to a checked space."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from eegsweep._errors import InputError, suggest
from eegsweep.search_spaces._families import reaching, take_families
from eegsweep.search_spaces._file import Origin, expand_home, read_space_file, written_path
from eegsweep.search_spaces._overrides import Override, apply_override, parse_overrides, settle
from eegsweep.search_spaces._space import FAMILY_KEYS, Space, parse_params
from eegsweep.search_spaces._values import SpaceError, plain, show

_OF_FAMILIES = "auto"  # the trainable of a space that has families


def shipped_spaces() -> dict[str, Path]:
    return {path.stem: path for path in sorted(Path(__file__).parent.glob("*.yaml"))}


def load_space(
    source: str | os.PathLike[str] | Mapping[str, Any],
    overrides: Mapping[str, Any] | Sequence[str] = (),
) -> Space:
    """Read a space and apply `overrides`: `KEY=VALUE` texts, or values by dotted path."""
    changes = parse_overrides(overrides)
    if isinstance(source, Mapping):
        document, origin = source, Origin("The search space")
    else:
        document, origin = read_space_file(_locate(source), os.fspath(source), shipped_spaces())
    try:
        written = plain(document)
    except SpaceError as error:
        raise origin.blame(error, []) from None
    if written.get("families") or any(change.key[0] == "families" for change in changes):
        return _with_families(written, changes, origin)
    written.pop("families", None)
    return _build(written, changes, origin)


def _build(written: dict[str, Any], changes: Sequence[Override], origin: Origin) -> Space:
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

    def folder_of(key: str) -> Path:
        return Path() if any(change.touches((key,)) for change in changes) else origin.folder

    trainable = _absolute(space.trainable, folder_of("trainable"))
    base = folder_of("files").resolve()
    files = [os.path.normpath(written_path(base, name)) for name in space.files]
    return space.model_copy(update={"trainable": trainable, "files": files})


def _with_families(written: dict[str, Any], changes: Sequence[Override], origin: Origin) -> Space:
    beside = written.get("families") and written.get("trainable")
    try:
        families = take_families(written, changes)
        common = _common_changes(written.pop("params", None) or {}, changes, origin)
    except SpaceError as error:
        raise origin.blame(error, changes) from None
    unused, spaces = common, {}
    for name, family in families.items():
        own, document = origin.of_family(name), family.written
        if family.base is not None:  # what is written changes the base, as --set would
            params = document.pop("params", None) or {}
            keyed: dict[tuple[str, ...], Any] = {("params", n): v for n, v in params.items()}
            keyed |= {(key,): value for key, value in document.items()}
            edits = [Override(key, value, own.where(*key)) for key, value in keyed.items()]
            document = _family_keys(_build(_base(family.base, name, origin), edits, own))
        reached = reaching(common, document.get("params") or {})
        unused = [change for change in unused if change not in reached]
        spaces[name] = _build(document, [*reached, *family.overrides], own).to_dict()
    if unused:
        label, parameter = unused[0].label, unused[0].key[1]
        raise InputError(
            f"{label}: no family lists the parameter {parameter}. "
            f"Give it to one, as families.NAME.params.{parameter}."
        )
    trained = [_OF_FAMILIES, *(space["trainable"] for space in spaces.values())]
    if beside and _absolute(str(beside), origin.folder) not in trained:
        raise InputError(
            f"{origin.where('trainable')}: {show(beside)} would never be trained, because only "
            "the families are. Make it one of them, or remove the line."
        )
    own_changes = [change for change in changes if change.key[0] not in ("families", "params")]
    return _build(written | {"trainable": _OF_FAMILIES, "families": spaces}, own_changes, origin)


def _common_changes(params: Any, changes: Sequence[Override], origin: Origin) -> list[Override]:
    """The space's own `params` are changes to each of its families."""
    try:
        shared = parse_params(params)
    except SpaceError as error:
        raise error.under("params") from None
    return [
        *(
            Override(("params", n), p.to_spec(), origin.where("params", n))
            for n, p in shared.items()
        ),
        *(change for change in changes if change.key[0] == "params" and change.key[1:]),
    ]


def _base(source: Any, family: str, origin: Origin) -> dict[str, Any]:
    """The shipped space or the file that a family starts from."""
    shipped, where = shipped_spaces(), origin.where("families", family, "space")
    if isinstance(source, str) and source in shipped:
        path, name = shipped[source], source
    elif (path := written_path(origin.folder, str(source))).is_file():
        name = os.fspath(path)
    else:
        raise InputError(
            f"{where}: the family {show(source)} has no trainable, and is neither a shipped "
            f"space nor a file. {suggest(source, shipped)}"
        )
    document, own = read_space_file(path, name, shipped)
    if document.get("families"):
        raise InputError(f"{where}: {source} has families itself, so it cannot be one.")
    if document.get("files"):
        raise InputError(f"{where}: {source} lists files. List them in the whole space instead.")
    return _family_keys(_build(plain(document), [], own))


def _family_keys(space: Space) -> dict[str, Any]:
    return {key: value for key, value in space.to_dict().items() if key in FAMILY_KEYS}


def _locate(source: str | os.PathLike[str]) -> Path:
    shipped = shipped_spaces()
    if isinstance(source, str) and source in shipped:
        return shipped[source]
    if not isinstance(source, str | os.PathLike) or not os.fspath(source):
        raise InputError(f"{show(source)} is not a search space. {suggest('', shipped)}")
    return expand_home(os.fspath(source))


def _check_before_overrides(document: dict[str, Any], changes: Sequence[Override]) -> None:
    """Overrides drop what no longer fits, which must not hide a mistake in the file."""
    replaced = {change.key[0] for change in changes} - {"params", "first", "stages"}
    kept = {key: value for key, value in document.items() if key not in replaced}
    # An override may yet supply the trainable, or the step that the sampler needs.
    Space.from_dict(kept | {"trainable": "pending.py:build", "sampler": "tpe"})


def _absolute(trainable: str, folder: Path) -> str:
    """Workers and later commands run in other folders."""
    file, _, function = trainable.rpartition(":")
    return f"{written_path(folder, file).resolve()}:{function}" if ".py" in file else trainable
