"""The columns of a signal's table that hold words, or readings with gaps, beside the samples."""

import csv
import io
import re
from collections.abc import Iterator, Sequence
from itertools import islice, zip_longest
from typing import NamedTuple

from eegsweep.data._core.channels import electrodes, is_scalp
from eegsweep.data._picking.kinds import TIMES, other_kinds
from eegsweep.data._text.delimiters import SPACES
from eegsweep.data._text.table_header import MAX_LINES_ABOVE_HEADER
from eegsweep.data._text.text_header import are_units
from eegsweep.data._text.text_signal import is_like_a_value

_DELIMITERS = ("\t", ";", "|", ",", SPACES)
_HEAD_CHARACTERS = 2**18
_NUMBER = re.compile(r"[+−-]?(?:\d+[.,]?\d*|[.,]\d+)(?:[eE][+-]?\d+)?")
_LETTER_OR_CLOCK = re.compile(r"[^\x00-\x39;eE|−]")
_CLOCK = re.compile(r"\d:\d\d")
_NOTES = re.compile(r"(?i)(?<![a-z])(?:note|comment|remark|description|observation|text)s?\b")
_EVENTS = re.compile(r"(?i)(?:onset|start).*(?:duration|offset|stop|end)")
_SUMMARY = re.compile(r"(?i)(?:grand )?(?:totals?|sum|mean|average)\W*")


class _Record(NamedTuple):
    cells: list[str]
    last_line: int


def without_notes(text: str) -> tuple[str, tuple[str, ...]]:
    """The text less its columns of notes, with its lines' numbers kept, and their names."""
    for delimiter in _DELIMITERS:
        if header := _header(text, delimiter):
            try:
                return _without_notes(text, delimiter, header)
            except csv.Error:  # the parser of samples names the line
                break
    return text, ()


def _records(text: str, delimiter: str, *, strict: bool) -> Iterator[_Record]:
    lines = io.StringIO(text)
    if delimiter == SPACES:
        yield from (_Record(line.split(), number) for number, line in enumerate(lines, 1))
        return
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=strict)
    for cells in reader:
        yield _Record([cell.strip() for cell in cells], reader.line_num)


def _header(text: str, delimiter: str) -> _Record | None:
    """The last line of names that has numbers under it, and is not one of units."""
    records = _records(text[:_HEAD_CHARACTERS], delimiter, strict=False)
    filled = (each for each in records if any(each.cells))
    header, names = None, None
    try:
        for record in islice(filled, MAX_LINES_ABOVE_HEADER + 2):
            if any(map(_NUMBER.fullmatch, record.cells)):
                header = names or header
            elif not are_units(record.cells):
                is_text = not any(map(is_like_a_value, record.cells))
                is_comment = header and record.cells[0].startswith("#")
                is_names = is_text and sum(map(bool, record.cells)) > 1 and not is_comment
                names = record if is_names else None
    except csv.Error:
        return None
    return header


def _without_notes(text: str, delimiter: str, header: _Record) -> tuple[str, tuple[str, ...]]:
    *above, body = text.split("\n", header.last_line)
    names = [header.cells[0].lstrip("# "), *header.cells[1:]]
    # A table of events has numbers and words too, but is no signal.
    if _EVENTS.search(" ".join(names)) or not _may_have_notes(body, delimiter, len(names)):
        return text, ()
    records = list(_records(body, delimiter, strict=True))
    rows = [each.cells for each in records if any(each.cells)]
    if any(map(_SUMMARY.fullmatch, rows[-1])):  # only its word shows that it is no sample
        return text, ()
    columns = list(zip_longest(*rows[are_units(rows[0]) :], fillvalue=""))
    columns += [("",)] * (len(names) - len(columns))
    labels = [*names, *[""] * (len(columns) - len(names))]
    notes = {
        place
        for place, kind in enumerate(other_kinds(tuple(labels)))
        if _holds_notes(labels[place], kind, columns[place])
    }
    if len(names) - 1 in notes:  # a last note may hold the delimiter
        notes.update(range(len(names), len(labels)))
    if not notes or notes >= {place for place, cells in enumerate(columns) if any(cells)}:
        return text, ()

    def line(cells: Sequence[str]) -> str:
        kept = (cell for place, cell in enumerate(cells) if place not in notes)
        return delimiter.join(f'"{cell}"' if delimiter in cell else cell for cell in kept)

    lines = [""] * records[-1].last_line
    for cells, number in records:
        # Empty, so the gap is reported: a line with nothing on it would be passed over.
        is_gap = any(cells) and len(names) - len(notes) == 1 and not line(cells)
        lines[number - 1] = '""' if is_gap else line(cells)
    dropped = (labels[place] or f"column {place + 1}" for place in sorted(notes))
    named = tuple(islice(dropped, max(1, sum(place < len(names) for place in notes))))
    return "\n".join([*above[:-1], line(names), *lines]), named


def _may_have_notes(body: str, delimiter: str, width: int) -> bool:
    """A quick look, which spares most tables the slow reading."""
    if delimiter not in body:
        return False
    is_short = body.lstrip().partition("\n")[0].count(delimiter) < width - 1
    gaps = () if delimiter == SPACES else (delimiter * 2, f"{delimiter}\n", f"\n{delimiter}")
    return is_short or any(gap in body for gap in gaps) or bool(_LETTER_OR_CLOCK.search(body))


def _holds_notes(label: str, kind: str | None, cells: Sequence[str]) -> bool:
    if is_scalp(electrodes(label)[0]) or all(map(_NUMBER.fullmatch, cells)):
        return False
    if _NOTES.search(label) or (label and kind not in (None, TIMES)):
        return True
    filled = [cell for cell in cells if cell]
    words = sum(bool(_CLOCK.search(cell)) or not _starts_as_value(cell) for cell in filled)
    return 2 * words > len(filled)


def _starts_as_value(cell: str) -> bool:
    """`12 uV` and `1 234` are samples to be mended, and no notes."""
    return is_like_a_value(cell.replace("−", "-").strip("'").partition(" ")[0])
