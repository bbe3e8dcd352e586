"""`recordings.csv`: the user's own list of files, with their patients and seizures or labels."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from pathlib import PurePosixPath
from typing import TypeVar

from eegsweep._errors import InputError
from eegsweep._text import may_be_another_code_page
from eegsweep.data._core.messages import some_of
from eegsweep.data._core.seizures import Interval
from eegsweep.data._files.file_tree import File, FileTree
from eegsweep.data._files.listed_paths import ListedPaths
from eegsweep.data._text.table import Row, Table, read_table

MANIFEST_NAMES = ("recordings.csv", "recordings.tsv")

_COLUMNS = ("file", "patient", "record", "start", "onset", "offset", "duration", "label")
_ALIASES = {"file name": "file", "patient id": "patient", "record id": "record"}
_TIMES = ("onset", "offset", "duration")
_ROUNDING_SECONDS = 1.0  # by which an offset and a duration in one row may disagree

_Value = TypeVar("_Value")


@dataclass(frozen=True)
class Listed:
    """All that the table says of one file."""

    file: File
    where: str  # the table and the first line that lists the file, for messages
    patient: str | None
    record: str | None
    start: float | None  # as `Recording.start`
    seizures: tuple[Interval, ...] | None  # as typed, for `with_seizures`; None beside a label
    label: str | None


def find_manifest(tree: FileTree) -> File | None:
    """The table nearest the top of the tree."""
    found = [file for file in tree.files if file.path.name.lower() in MANIFEST_NAMES]
    depth = min((len(file.path.parts) for file in found), default=0)
    top = [file for file in found if len(file.path.parts) == depth]
    if len(top) > 1:
        raise InputError(
            f"There are {len(top)} lists of recordings: {some_of([f.location for f in top])}. "
            "Keep one, which lists every file."
        )
    return top[0] if top else None


def read_manifest(
    manifest: File, tree: FileTree, warnings: list[str], *, needs_patient: bool = True
) -> dict[PurePosixPath, Listed]:
    """The listed files that exist, by their path in the tree. Warns of those that do not."""
    required = ("file", "patient") if needs_patient else ("file",)
    content = manifest.read_bytes()
    table = read_table(content, manifest.location, required, _ALIASES)
    if may_be_another_code_page(content):
        warnings.append(
            f"{manifest.location} was read as Western European text (Windows-1252), which it may "
            "not be. If its names look wrong, save it as UTF-8."
        )
    _check_columns(table, warnings)
    labelled = _is_labelled(table)
    paths = ListedPaths(tree, manifest)
    files: dict[PurePosixPath, File] = {}
    rows: dict[PurePosixPath, list[Row]] = defaultdict(list)
    missing: dict[str, int] = {}
    for row in table.rows:
        if not row["file"]:
            raise InputError(f"{row.where} has no file. Name the file in every row.")
        if file := paths.find(row["file"], row.where):
            files[file.path] = file
            rows[file.path].append(row)
        else:
            missing.setdefault(row["file"], row.line)
    if missing:
        names = some_of([f"{name} (line {line})" for name, line in missing.items()])
        warnings.append(f"Listed in {manifest.path.name} but missing: {names}.")
    return {path: _listed(files[path], rows[path], labelled) for path in sorted(files)}


def _check_columns(table: Table, warnings: list[str]) -> None:
    where = f"{table.name}, line {table.header_line}"
    absent = [column for column in _COLUMNS if column not in table]
    others = {key: typed for key, typed in table.columns.items() if key not in _COLUMNS}
    complete = "label" in table or ("onset" in table and {"offset", "duration"} - set(absent))
    for key, typed in others.items():
        if nearest := get_close_matches(key, absent, n=1, cutoff=0.8 if complete else 0.6):
            unit = ", in seconds" if nearest[0] in _TIMES else ""
            raise InputError(
                f"{where}: '{typed}' is not a known column. Did you mean '{nearest[0]}'{unit}? "
                "Rename or remove it."
            )
        if alike := [column for column in absent if column in key]:
            warnings.append(f"{where}: '{typed}' is not read. Rename it '{alike[0]}' to use it.")
    if not complete:
        raise InputError(
            f"{where}: the columns are {', '.join(table.columns.values())}. Add 'onset' with "
            "'offset' or 'duration' for seizures, or 'label' for a class a file."
        )


def _is_labelled(table: Table) -> bool:
    timed = next((row for row in table.rows if any(map(row.has, _TIMES))), None)
    if timed is None:
        return "onset" not in table or any(row.has("label") for row in table.rows)
    if any(row.has("label") for row in table.rows):
        raise InputError(
            f"{timed.where} has seizure times, but the table also has labels. Keep the times for "
            "seizures within files, or the column 'label' for a class a file, not both."
        )
    return False


def _listed(file: File, rows: Sequence[Row], labelled: bool) -> Listed:
    label = _agreed(rows, "label", lambda row: row["label"] or None) if labelled else None
    if labelled and label is None:
        raise InputError(f"{rows[0].where} has no label. Give its class, or remove the row.")
    return Listed(
        file=file,
        where=rows[0].where,
        patient=_agreed(rows, "patient", lambda row: row["patient"] or None),
        record=_agreed(rows, "record", lambda row: row["record"] if row.has("record") else None),
        start=_agreed(rows, "start", lambda row: row.moment("start")),
        seizures=None if labelled else _seizures(rows),
        label=label,
    )


def _agreed(
    rows: Sequence[Row], column: str, read: Callable[[Row], _Value | None]
) -> _Value | None:
    """The one value that a file's rows give. A row may leave it to another."""
    given = [(row, value) for row in rows if (value := read(row)) is not None]
    for row, value in given[1:]:
        if value != given[0][1]:
            first = given[0][0]
            raise InputError(
                f"{row.where}: {row['file']} has the {column} '{row[column]}', but "
                f"'{first[column]}' in line {first.line}. Give each file one {column}."
            )
    return given[0][1] if given else None


def _seizures(rows: Sequence[Row]) -> tuple[Interval, ...]:
    intervals = [_seizure(row) for row in rows]
    if None in intervals and any(intervals):
        free = rows[intervals.index(None)]
        timed = next(row for row, interval in zip(rows, intervals, strict=True) if interval)
        raise InputError(
            f"{free.where}: empty times say that {free['file']} has no seizure, but line "
            f"{timed.line} gives it one. Fill in the times, or remove one of the rows."
        )
    return tuple(interval for interval in intervals if interval)


def _seizure(row: Row) -> Interval | None:
    onset, offset, duration = (row.seconds(column) for column in _TIMES)
    if onset is None and offset is None and not duration:
        return None
    if onset is not None and duration is not None:
        if offset is not None and abs(onset + duration - offset) > _ROUNDING_SECONDS:
            raise InputError(
                f"{row.where}: {onset:g} to {offset:g} s is not a duration of {duration:g} s. "
                "Correct one of the three."
            )
        offset = onset + duration if offset is None else offset
    if onset is None or offset is None:
        raise InputError(
            f"{row.where}: the seizure has no {'onset' if onset is None else 'offset or duration'}."
            " Fill it in, or leave all its times empty for a file with no seizure."
        )
    if offset <= onset:
        raise InputError(
            f"{row.where}: the offset ({offset:g} s) is {'at' if offset == onset else 'before'} "
            f"the onset ({onset:g} s). Count both from the start of the file, and leave them "
            "empty for a file with no seizure."
        )
    return onset, offset
