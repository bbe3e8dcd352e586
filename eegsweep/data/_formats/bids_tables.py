"""The events and scans tables of BIDS, as SzCORE, SeizeIT2 and MNE-BIDS write them."""

import re
from typing import NamedTuple

from eegsweep._errors import InputError
from eegsweep.data._core.seizure_marks import Event, Marked, marked_seizures
from eegsweep.data._core.seizure_words import is_seizure_type, mark_of
from eegsweep.data._files.file_tree import File
from eegsweep.data._formats.event_rows import TYPE_COLUMNS, is_on_a_clock, past_midnight
from eegsweep.data._text.table import Row, read_table

_TYPE_COLUMNS = tuple(dict.fromkeys(("eventtype", "trialtype", "value", *TYPE_COLUMNS)))


class Events(NamedTuple):
    """The seizures and the recording's times that one `events.tsv` gives."""

    marked: Marked
    types: set[str]
    is_szcore: bool  # that dialect has a table for every annotated file, seizures or none
    start: float | None
    seconds: float | None
    may_be_by_clock: bool


def read_events(file: File, warnings: list[str]) -> Events:
    table = read_table(file.read_bytes(), file.location, ("onset", "duration"))
    columns = [column for column in _TYPE_COLUMNS if column in table]
    if table.rows and not columns:
        raise InputError(
            f"{file.location} does not say what its events are. "
            "Add a column eventType or trial_type, with 'seizure' for each seizure."
        )
    types, events, has_nameless = set(), [], False
    for row in table.rows:
        texts = [row[column] for column in columns if row[column]]
        # The first may say only "annotation", and leave the rest to another column.
        text = next(filter(mark_of, texts), texts[0] if texts else "")
        if texts and text != texts[0] and is_seizure_type(texts[0]) is False:
            text = f"{texts[0]}, or {text}?"
        types.add(text)
        if mark_of(text):
            events.append(_event(row, text))
        elif not any(map(str.isalpha, text)) and re.search("[1-9]", row["duration"]):
            has_nameless = True
    if has_nameless:
        warnings.append(
            f"{file.location}: events with a duration but no name, or only a code, are not counted "
            "as seizures. Name them 'seizure' if they are."
        )
    # SzCORE repeats the recording's start and length in every row.
    dated = next((row for row in table.rows if row.has("dateTime")), None)
    timed = next((row for row in table.rows if row.has("recordingDuration")), None)
    is_by_clock = all(map(is_on_a_clock, table.rows))
    events = past_midnight(events) if is_by_clock else events
    return Events(
        marked=marked_seizures(events, file.location, warnings),
        types=types - {""},
        is_szcore="eventType" in table,
        start=dated.moment("dateTime") if dated else None,
        seconds=timed.seconds("recordingDuration") if timed else None,
        may_be_by_clock=is_by_clock,
    )


def read_scans(file: File) -> dict[str, float | None]:
    """The start of each file that is listed, by its name without folders."""
    table = read_table(file.read_bytes(), file.location, ("filename",))
    return {re.split(r"[/\\]", row["filename"])[-1]: row.moment("acq_time") for row in table.rows}


def _event(row: Row, text: str) -> Event:
    onset, duration = row.seconds("onset"), row.seconds("duration") or 0.0
    if onset is None:
        raise InputError(f"{row.where}: the seizure has no onset. Give it in seconds.")
    if duration < 0:
        raise InputError(
            f"{row.where}: the duration is {duration:g} s, so the seizure ends before its onset. "
            "Correct it."
        )
    return Event(onset, duration, text)
