"""Everything that says where a file's seizures are, and which of them is believed."""

import re
from collections import defaultdict
from collections.abc import Collection, Sequence
from pathlib import PurePosixPath
from typing import NamedTuple

from eegsweep.data._core.messages import some_of
from eegsweep.data._core.seizure_marks import Marked, marked_seizures
from eegsweep.data._core.seizures import Interval, merged
from eegsweep.data._files.file_tree import File, FileTree, explaining_errors
from eegsweep.data._formats.bids_tables import read_events
from eegsweep.data._formats.event_rows import TYPE_COLUMNS, other_events, seizures_in
from eegsweep.data._formats.opened_file import OpenedFile
from eegsweep.data._text.table import read_table

_ROUNDING_SECONDS = 1.0
_LABELS = r"events?|annot(?:ations?)?|labels?|seizures?"
_TABLES = (".csv_bi", ".csv", ".tsv", ".txt")  # the first is believed
_TIMES = {"start time": "onset", "start": "onset"} | dict.fromkeys(
    ("stop time", "end time", "stop", "end"), "offset"
)
_HEADER = re.compile(
    rb"""(?im)(?:^|[,;\t])[ "\xef\xbb\xbf\xff\xfe]*(?:onset|start)(?:[ _]?time| \(s\))?"""
    rb'[ "]*[,;\t].*(?:duration|offset|stop|end)'
)
_MAY_HOLD_LABELS = re.compile(
    rf"(?:.*(?<![a-z])(?:{_LABELS}|recordings?|summary)(?![a-z]).*\.(?:[ct]sv|txt|xlsx?|ods|json|mat)"
    r"|.*\.(?:tse|tse_bi|csv_bi|seizures))"
)


class Source(NamedTuple):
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
    """Tables of events named for a recording: `night.csv_bi`, `night.csv`, `night_events.tsv`."""

    def __init__(self, tree: FileTree) -> None:
        self._tree = tree
        self._tables: dict[PurePosixPath, list[File]] = defaultdict(list)
        self.used: set[PurePosixPath] = set()
        for suffix in _TABLES:
            for file in tree.files:
                if file.path.suffix.lower() == suffix:
                    self._tables[_place(file)].append(file)

    def sources(self, file: File, warnings: list[str]) -> list[Source]:
        found = []
        for table in self._tables.get(_place(file), ()):
            if table.path != file.path and _lists_events(table):
                self.used.add(table.path)
                found += _read(table, warnings)
        return found

    def warn_of_unread(self, signals: Collection[File], warnings: list[str]) -> None:
        known = self.used | {file.path for file in signals}
        unread = [
            str(file.path)
            for file in self._tree.files
            if file.path not in known and _MAY_HOLD_LABELS.fullmatch(file.path.name.lower())
        ]
        if unread:
            warnings.append(
                f"Not read, though they may hold labels: {some_of(unread)}. "
                "To use them, list the seizures in a table named recordings.csv."
            )


def _place(file: File) -> PurePosixPath:
    stem = re.sub(rf"(?:\.edf|\.bdf)?[ ._-](?:{_LABELS}|i?eeg)$", "", file.path.stem.lower())
    return file.path.parent / stem


def _lists_events(file: File) -> bool:
    """A table of the same name may as well be a copy of the signal."""
    with explaining_errors(file.location), file.open() as stream:
        return bool(_HEADER.search(stream.read(4096).replace(b"\0", b"")))


def _read(file: File, warnings: list[str]) -> list[Source]:
    if re.fullmatch(r"sub-.*_events\.tsv", file.path.name):
        return from_marks("events.tsv", read_events(file, warnings).marked)
    table = read_table(file.read_bytes(), file.location, ("onset",), _TIMES)
    if table.rows and not any(column in table for column in TYPE_COLUMNS):
        warnings.append(f"{file.location}: every row counts as a seizure, as none has a type.")
    others = other_events(table, warnings, of_seizures=False)
    seizures = seizures_in([row for row in table.rows if row not in others], warnings)
    if seizures == () and others and not any(row["label"] == "bckg" for row in others):
        return []  # a table of blinks does not say that there is no seizure
    return [Source(f"its {file.path.suffix.lower()} table", seizures)]
