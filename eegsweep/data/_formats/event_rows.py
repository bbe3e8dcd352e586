"""The seizures in a table with a row for each event."""

from collections.abc import Iterable, Sequence

from eegsweep._errors import InputError
from eegsweep.data._core.messages import some_of
from eegsweep.data._core.seizure_marks import Event, marked_seizures
from eegsweep.data._core.seizure_words import Mark, is_seizure_type, mark_of
from eegsweep.data._core.seizures import Interval
from eegsweep.data._text.table import Row, Table

TIME_COLUMNS = ("onset", "offset", "duration")
TYPE_COLUMNS = (
    "type", "event", "eventtype", "eventname", "trialtype", "label", "class", "category", "kind",
    "annotation", "description", "state", "seizure", "isseizure", "seizuretype",
)  # fmt: skip
DAY_SECONDS = 86400

_FLAGS = {"1": True, "true": True, "yes": True, "y": True, "0": False, "false": False, "no": False,
          "n": False}  # fmt: skip
_ROUNDING_SECONDS = 1.0  # by which an offset and a duration in one row may disagree
_LONGEST_OVER_MIDNIGHT = 3600


def other_events(table: Table, warnings: list[str], *, of_seizures: bool = True) -> set[Row]:
    """The rows that a column of types shows to be no seizures. A row with no type is one.

    In a table that is meant to be `of_seizures`, a column with no known type is not one of types.
    """
    timed = [row for row in table.rows if any(row.has(each) for each in TIME_COLUMNS)]
    timed = [row for row in timed if row["onset"].lower() != "unknown"]
    verdicts: dict[str, dict[str, bool | None]] = {}
    for column in filter(table.__contains__, TYPE_COLUMNS):
        cells = {row[column] for row in timed if row[column]}
        are_flags = {cell.lower() for cell in cells} <= _FLAGS.keys()
        read = {cell: _FLAGS[cell.lower()] if are_flags else _verdict(cell) for cell in cells}
        is_known = any(verdict is not None or mark_of(cell) for cell, verdict in read.items())
        if is_known or (cells and not of_seizures):
            verdicts[column] = read
        elif cells and column != "seizuretype":
            warnings.append(
                f"{table.name}: every row with times counts as a seizure, as the column "
                f"'{table.columns[column]}' names no known type ({some_of(sorted(cells))}). "
                "Write 'seizure' or 'background' in it to tell them apart."
            )
    others, unclear = set(), set()
    for row in timed:
        said = {
            row[column]: read[row[column]]
            for column, read in verdicts.items()
            if row[column] and (column != "seizuretype" or _is_telling(row[column]))
        }
        is_doubted = any(v is None and mark_of(cell) for cell, v in said.items())
        if False in said.values() or is_doubted or (said and not any(said.values())):
            others.add(row)
            if any(said.values()) or False not in said.values() or any(map(mark_of, said)):
                unclear.add(" / ".join(said))
        elif not said and verdicts.keys() - {"seizuretype"}:
            warnings.append(f"{row.where}: counted as a seizure, though it has no type.")
    if unclear:
        warnings.append(
            f"{table.name}: not counted as seizures, for their type: "
            f"{some_of([*map(repr, sorted(unclear))], 8)}. Write 'seizure' where they are."
        )
    return others


def _verdict(cell: str) -> bool | None:
    return False if cell.lower() in ("none", "no") else is_seizure_type(cell)


def _is_telling(cell: str) -> bool:
    """Under "seizure type", a code that eegsweep does not know is still a seizure's."""
    return _verdict(cell) is not None or "?" in cell


def seizures_in(rows: Sequence[Row], warnings: list[str]) -> tuple[Interval, ...] | None:
    """Of one file's rows, less its other events. None if a seizure is there but has no extent."""
    edges = {row: event for row in rows if (event := _edge(row))}
    events = past_midnight(edges.values()) if all(map(is_on_a_clock, edges)) else edges.values()
    marked = marked_seizures(events, rows[0].where, warnings) if edges else None
    spans = {row: _seizure(row) for row in rows if row not in edges}
    timed = [*edges, *(row for row, span in spans.items() if span)]
    if timed and (free := next((row for row, span in spans.items() if not span), None)):
        raise InputError(
            f"{free.where}: empty times say that {free['file'] or 'the file'} has no seizure, but "
            f"line {timed[0].line} gives it one. Fill in the times, or remove one of the rows."
        )
    seizures = (*filter(None, spans.values()), *(marked.seizures if marked else ()))
    return seizures if seizures or not edges else None


def is_on_a_clock(row: Row) -> bool:
    """Whether its times are written as times of day could be."""
    return all(row[each].count(":") == 2 for each in ("onset", "offset") if row.has(each))


def past_midnight(events: Iterable[Event]) -> list[Event]:
    """Events timed by a clock, carried over midnight in their rows' order.

    00:00:20 just after 23:59:50 is a day later.
    """
    moved: list[Event] = []
    for event in events:
        gap = event.onset + DAY_SECONDS - moved[-1].onset if moved else 0
        is_later = mark_of(event.text) is Mark.END and 0 < gap < _LONGEST_OVER_MIDNIGHT
        moved.append(event._replace(onset=event.onset + DAY_SECONDS * is_later))
    return moved


def _edge(row: Row) -> Event | None:
    """A row such as "seizure onset", with one time."""
    text = next((row[c] for c in TYPE_COLUMNS if mark_of(row[c]) in (Mark.ONSET, Mark.END)), None)
    onset = row.seconds("onset") if text else None
    if not text or onset is None or row.seconds("duration"):
        return None
    return Event(onset, 0, text) if row.seconds("offset") in (None, onset) else None


def _seizure(row: Row) -> Interval | None:
    onset, offset, duration = (row.seconds(column) for column in TIME_COLUMNS)
    if onset is None and offset is None and not duration:
        if any(mark_of(row[column]) is Mark.SEIZURE for column in TYPE_COLUMNS[:6]):
            raise InputError(
                f"{row.where} names a seizure but has no times, though other rows have. Fill them "
                "in, or write 'unknown' as its onset."
            )
        return None
    if onset is not None and offset is not None and is_on_a_clock(row):
        offset += DAY_SECONDS * (0 < offset + DAY_SECONDS - onset < _LONGEST_OVER_MIDNIGHT)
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
