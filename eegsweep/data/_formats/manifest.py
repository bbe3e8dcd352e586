"""`recordings.csv`: the user's own list of files, with their patients and seizures or labels."""

import re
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
from eegsweep.data._formats.event_rows import (
    TIME_COLUMNS,
    TYPE_COLUMNS,
    is_on_a_clock,
    other_events,
    seizures_in,
)
from eegsweep.data._text.spreadsheet import sheets_as_text
from eegsweep.data._text.table import Row, Table, read_table

MANIFEST_NAMES = ("recordings.csv", "recordings.tsv", "recordings.xlsx")

_COLUMNS = ("file", "patient", "record", "start", "onset", "offset", "duration", "label")
_ALIASES = {"file name": "file", "record id": "record"} | dict.fromkeys(
    ("patient id", "subject", "subject id", "participant", "participant id"), "patient"
)
# Beside a column's name, these leave its meaning as it is.
_SAME_MEANING = re.compile(
    r"id|name|number|num|no|nr|code|time|datetime|timestamp|seizure|sz|event|class|eeg|of|in"
    r"|m?s|m?secs?|seconds?|mins?|minutes?|samples?"
)
_OTHER_WORD = re.compile(r"recorde[dr].*|(in|out)patient|.*labell?e[dr].*|restart.*|profile")
_FILE_COLUMN = re.compile(rb"(?im)(?:^|\t) *file(?:[ _]?name)? *(?:\t|$)")
_UNREAD_NAMES = ("recordings.xls", "recordings.xlsm", "recordings.ods", "recordings.numbers")

_Value = TypeVar("_Value")


@dataclass(frozen=True, eq=False)
class Listed:
    """All that `recordings.csv` says of one file."""

    file: File
    where: str  # the table and the first line that lists the file, for messages
    patient: str | None
    record: str | None
    start: float | None  # as `Recording.start`
    seizures: tuple[Interval, ...] | None  # as typed; None beside a label, or if unknown
    label: str | None
    may_be_by_clock: bool = False  # its times are written as times of day could be


def find_manifest(tree: FileTree) -> File | None:
    """The table nearest the top of the tree."""
    found = [file for file in tree.files if file.path.name.lower() in MANIFEST_NAMES]
    if not found and (other := [f for f in tree.files if f.path.name.lower() in _UNREAD_NAMES]):
        raise InputError(
            f"{other[0].location} is in a format that eegsweep does not read. "
            "Save it as recordings.xlsx or recordings.csv."
        )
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
    table = _read_table(manifest, warnings)
    _check_columns(table, warnings)
    if needs_patient and "patient" not in table:
        warnings.append(
            f"{manifest.path.name} has no column 'patient', so a split cannot keep patients apart. "
            "Add one, and leave it empty if they are unknown."
        )
    labelled = _is_labelled(table)
    others = set() if labelled else other_events(table, warnings)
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
    return {
        path: _listed(files[path], rows[path], labelled, others, warnings) for path in sorted(files)
    }


def _read_table(manifest: File, warnings: list[str]) -> Table:
    content = manifest.read_bytes()
    if manifest.path.suffix.lower() == ".xlsx" or content.startswith(b"PK\x03\x04"):
        return _read_sheet(sheets_as_text(content, manifest.location), manifest.location)
    table = read_table(content, manifest.location, ("file",), _ALIASES)
    if may_be_another_code_page(content):
        warnings.append(
            f"{manifest.location} was read as Western European text (Windows-1252), which it may "
            "not be. If its names look wrong, save it as UTF-8."
        )
    return table


def _read_sheet(sheets: dict[str, bytes], location: str) -> Table:
    """The one sheet that has a column of files. Others may hold notes."""
    lists = [title for title, text in sheets.items() if _FILE_COLUMN.search(text)]
    if len(lists) > 1:
        raise InputError(
            f"{location} lists files on several sheets: {some_of(lists)}. Put them all on one."
        )
    text = sheets[lists[0]] if lists else next(iter(sheets.values()), b"")
    return read_table(text, location, ("file",), _ALIASES)


def _check_columns(table: Table, warnings: list[str]) -> None:
    where = f"{table.name}, line {table.header_line}"
    absent = [column for column in _COLUMNS if column not in table]
    known = (*_COLUMNS, *TYPE_COLUMNS)
    others = {key: typed for key, typed in table.columns.items() if key not in known}
    complete = "label" in table or ("onset" in table and {"offset", "duration"} - set(absent))
    needed = [] if complete else [each for each in absent if each in (*TIME_COLUMNS, "label")]
    for key, typed in others.items():
        if _is_about_something_else(typed):
            continue
        if nearest := get_close_matches(key, absent, 1, 0.8) or get_close_matches(key, needed, 1):
            unit = ", in seconds" if nearest[0] in TIME_COLUMNS else ""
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


def _is_about_something_else(typed: str) -> bool:
    """True of `recorded_day` and `patient age`, and not of `patient_name` or `pateint`."""
    words = re.findall(r"[^\W\d_]+", re.sub("(?<=[a-z])(?=[A-Z])", " ", typed).lower())
    rest = [word for word in words if not _SAME_MEANING.fullmatch(word)]
    is_named = any(column in word for word in rest for column in _COLUMNS)
    return is_named and (len(rest) > 1 or bool(_OTHER_WORD.fullmatch(rest[0])))


def _is_labelled(table: Table) -> bool:
    """Beside times, a label is the type of its row's event."""
    if any(any(map(row.has, TIME_COLUMNS)) and not _is_unknown(row) for row in table.rows):
        return False
    return "onset" not in table or any(row.has("label") for row in table.rows)


def _is_unknown(row: Row, column: str = "onset") -> bool:
    """`n/a` in every cell of times is how some programs write empty ones."""
    is_empty = column == "onset" and any(map(row.typed, ("offset", "duration")))
    cell = row.typed(column).lower()
    return cell == "unknown" or (cell == "n/a" and not is_empty)


def _listed(
    file: File, rows: Sequence[Row], labelled: bool, others: set[Row], warnings: list[str]
) -> Listed:
    is_unknown = any(_is_unknown(row, "label" if labelled else "onset") for row in rows)
    if not labelled:
        is_unknown |= any(
            row.typed("label").lower() == "unknown" and not row.has("onset") for row in rows
        )
    label = _agreed(rows, "label", lambda row: row.typed("label") or None) if labelled else None
    if labelled and label is None:
        raise InputError(f"{rows[0].where} has no label. Give its class, or write 'unknown'.")
    events = [row for row in rows if row not in others and not _is_unknown(row)]
    timed = [row for row in events if row.has("onset")]
    if is_unknown and timed:
        raise InputError(
            f"{timed[0].where} gives {timed[0]['file']} a seizure, but another row says that its "
            "seizures are unknown. Remove one of the rows."
        )
    return Listed(
        file=file,
        where=rows[0].where,
        patient=_agreed(rows, "patient", lambda row: row["patient"] or None),
        record=_agreed(rows, "record", lambda row: row["record"] if row.has("record") else None),
        start=_agreed(rows, "start", lambda row: row.moment("start")),
        seizures=None if labelled or is_unknown else seizures_in(events, warnings),
        label=None if is_unknown else label,
        may_be_by_clock=all(map(is_on_a_clock, timed)),
    )


def _agreed(
    rows: Sequence[Row], column: str, read: Callable[[Row], _Value | None]
) -> _Value | None:
    """The one value that a file's rows give. A row may leave it to another."""
    given = [(row, value) for row in rows if (value := read(row)) is not None]
    for row, value in given[1:]:
        if str(value).casefold() != str(given[0][1]).casefold():
            first = given[0][0]
            raise InputError(
                f"{row.where}: {row['file']} has the {column} '{row[column]}', but "
                f"'{first[column]}' in line {first.line}. Give each file one {column}."
            )
    return given[0][1] if given else None
