"""Everything that says where a file's seizures are, and which of them is believed."""

import re
from collections import defaultdict
from collections.abc import Collection, Sequence
from pathlib import PurePosixPath
from typing import NamedTuple

from eegsweep._text import decode_text
from eegsweep.data._core.messages import some_of
from eegsweep.data._core.seizure_marks import Marked, marked_seizures
from eegsweep.data._core.seizures import Interval, merged
from eegsweep.data._files.file_tree import File, FileTree, explaining_errors
from eegsweep.data._formats.bids_tables import Events, read_events
from eegsweep.data._formats.event_rows import TYPE_COLUMNS, is_on_a_clock, other_events, seizures_in
from eegsweep.data._formats.opened_file import OpenedFile
from eegsweep.data._labels.clock import Timed, in_elapsed_time
from eegsweep.data._text.table import MAX_TABLE_BYTES, Table, read_table
from eegsweep.data._text.table_header import NoHeaderError

_ROUNDING_SECONDS = 1.0
_LABELS = r"events?|annot(?:ations?)?|labels?|seizures?"
_TSE = (".tse_bi", ".tse")
_TABLES = (".csv_bi", ".tse_bi", ".csv", ".tse", ".tsv", ".txt")  # the first is believed
_TIMES = {
    f"{subject}{word}{time}": column
    for column, words in {"onset": "onset start begin", "offset": "offset stop end"}.items()
    for word in words.split()
    for subject in ("", "seizure ", "sz ")
    for time in ("", " time")
    if f"{subject}{word}{time}" != column
}
_HEAD_BYTES = 2**14
_SPEAKS_OF_EVENTS = re.compile(
    rb"(?i)onset|duration|(?:start|begin).*(?:stop|end|offset)|(?:stop|end|offset).*(?:start|begin)"
)
_NAMES_A_SEIZURE = re.compile(rb"(?i)seiz|ictal|\bsz")
_MAY_HOLD_LABELS = re.compile(
    rf"(?:.*(?<![a-z])(?:{_LABELS}|recordings?|summary)(?![a-z]).*\.(?:[ct]sv|txt|xlsx?|ods|json|mat)"
    r"|.*\.(?:tse|tse_bi|csv_bi|seizures))"
)


class Source(NamedTuple):
    """One account of a file's seizures, such as its annotations or a table beside it."""

    name: str
    seizures: Sequence[Interval] | None  # None: it tells of a seizure, but not of its extent


def from_marks(name: str, marked: Marked) -> list[Source]:
    """Events that mention no seizure do not say that there is none."""
    if not marked.seizures and not marked.unpaired:
        return []
    return [Source(name, marked.seizures or None)]


def from_annotations(opened: OpenedFile, file: File, warnings: list[str]) -> list[Source]:
    marked = marked_seizures(opened.annotations, file.location, warnings)
    return from_marks("the file's annotations", marked)


def from_bids_events(
    events: Events, opened: OpenedFile, name: str, warnings: list[str]
) -> list[Source]:
    timed = Timed(
        name, events.marked.seizures, events.may_be_by_clock, opened.start, opened.seconds
    )
    [seizures] = in_elapsed_time([timed], "events.tsv", warnings)
    return from_marks("events.tsv", events.marked._replace(seizures=list(seizures or ())))


def settled(name: str, sources: Sequence[Source], warnings: list[str]) -> Sequence[Interval] | None:
    """The seizures of the first source that has them, with a warning of each that disagrees."""
    stated = [(each.name, each.seizures) for each in sources if each.seizures is not None]
    if not stated:
        return None
    believed, seizures = stated[0]
    for other, theirs in stated[1:]:
        if not _agree(seizures, theirs):
            warnings.append(
                f"{name} ({_listed(seizures)}, against {_listed(theirs)}): {believed} and {other} "
                "disagree about the seizures. The first is used."
            )
    return seizures


def _agree(ours: Sequence[Interval], theirs: Sequence[Interval]) -> bool:
    one, other = (sum(merged(each, _ROUNDING_SECONDS), ()) for each in (ours, theirs))
    return len(one) == len(other) and all(
        abs(a - b) <= _ROUNDING_SECONDS for a, b in zip(one, other, strict=True)
    )


def _listed(seizures: Sequence[Interval]) -> str:
    return (
        some_of([f"{onset:g} to {offset:g} s" for onset, offset in merged(seizures)], 3) or "none"
    )


class TablesBeside:
    """Tables of events named for a recording: `night.csv`, `night.tse`, `night_events.tsv`."""

    def __init__(self, tree: FileTree) -> None:
        self._tree = tree
        self._tables: dict[PurePosixPath, list[File]] = defaultdict(list)
        self.used: set[PurePosixPath] = set()
        self._doubted: set[PurePosixPath] = set()  # not read, though empty or naming a seizure
        for suffix in _TABLES:
            for file in tree.files:
                if file.path.suffix.lower() == suffix:
                    self._tables[_place(file)].append(file)

    def sources(self, file: File, opened: OpenedFile, warnings: list[str]) -> list[Source]:
        found = []
        for beside in self._tables.get(_place(file), ()):
            if beside.path == file.path:
                continue
            with explaining_errors(beside.location), beside.open() as stream:
                head = stream.read(_HEAD_BYTES).replace(b"\0", b"")
            if not _lists_events(beside, head):
                if _NAMES_A_SEIZURE.search(head) or not head.strip():
                    self._doubted.add(beside.path)
                continue
            self.used.add(beside.path)
            if re.fullmatch(r"sub-.*_events\.tsv", beside.path.name):
                events = read_events(beside, warnings)
                found += from_bids_events(events, opened, file.path.name, warnings)
            else:
                found += _read(beside, file.path.name, opened, warnings)
        return found

    def warn_of_unread(self, signals: Collection[File], warnings: list[str]) -> None:
        known = self.used | {file.path for file in signals}
        unread = [
            str(file.path)
            for file in self._tree.files
            if file.path not in known
            and (file.path in self._doubted or _MAY_HOLD_LABELS.fullmatch(file.path.name.lower()))
        ]
        if unread:
            warnings.append(
                f"Not read, though they may hold labels: {some_of(unread)}. "
                "To use them, list the seizures in a table named recordings.csv."
            )


def _place(file: File) -> PurePosixPath:
    stem = re.sub(rf"(?:\.edf|\.bdf)?[ ._-](?:{_LABELS}|i?eeg)$", "", file.path.stem.lower())
    return file.path.parent / stem


def _lists_events(file: File, head: bytes) -> bool:
    """A table of the same name may as well be a copy of the signal."""
    if file.path.suffix.lower() in _TSE:
        return True
    return file.size <= MAX_TABLE_BYTES and bool(_SPEAKS_OF_EVENTS.search(head))


def _read(file: File, name: str, opened: OpenedFile, warnings: list[str]) -> list[Source]:
    table = _table_of_events(file, warnings)
    if table is None:
        return []
    if table.rows and not any(column in table for column in TYPE_COLUMNS):
        warnings.append(f"{file.location}: every row counts as a seizure, as none has a type.")
    others = other_events(table, warnings, of_seizures=False)
    rows = [row for row in table.rows if row not in others]
    typed = seizures_in(rows, warnings)
    if typed == () and others and not any(row["label"] == "bckg" for row in others):
        return []  # a table of blinks does not say that there is no seizure
    timed = Timed(name, typed, all(map(is_on_a_clock, rows)), opened.start, opened.seconds)
    [seizures] = in_elapsed_time([timed], file.path.name, warnings)
    return [Source(f"its {file.path.suffix.lower()} table", seizures)]


def _table_of_events(file: File, warnings: list[str]) -> Table | None:
    """None, with a warning, for a note that only mentions times."""
    content = file.read_bytes()
    if file.path.suffix.lower() in _TSE:
        content = _tse_as_csv(decode_text(content, file.location))
    try:
        return read_table(content, file.location, ("onset",), _TIMES)
    except NoHeaderError as error:
        warnings.append(f"Not read, though it may hold labels: {error}")
        return None


def _tse_as_csv(text: str) -> bytes:
    """Temple's rows of start, stop, label and confidence. The header takes the version's line."""
    lines = [",".join(line.partition("#")[0].split()) for line in text.split("\n")]
    first = next((number for number, line in enumerate(lines) if line), None)
    if first is None:
        return b""
    lines[first : first + lines[first].startswith("version")] = ["start,stop,label,confidence"]
    return "\n".join(lines).encode()
