"""A signal saved as text: a column a channel, under an optional title and header."""

import io
import math
import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from eegsweep._errors import InputError
from eegsweep._text import decode_text
from eegsweep.data._text.delimiters import (
    ONE_COLUMN,
    SPACES,
    Line,
    explaining_quotes,
    find_delimiter,
    has_decimal_commas,
    split_cells,
)
from eegsweep.data._text.text_header import Column, read_header

_LARGEST = float(np.finfo(np.float32).max)
_PLAIN_START = re.compile(r"(?!\s*0\t1)\s*[+-]?\.?\d")  # 0, 1, ... may be a header
_EMPTY_ROW = re.compile(r"[\s,;|\"]*")
# No possessive quantifier: Python 3.11.2 matches them wrongly.
_ROW_OF_NUMBERS = re.compile(r"(?=.*\d)(?!.*(?<![\d.])[eE])[\s\d.,;|\"'eE+-]+")
_MISSING = re.compile(r"[+-]?(nan|inf|infinity)|#?n/?a|null|none|#[\w/]+[!?]", re.IGNORECASE)
_MEANT_AS_NUMBER = re.compile(r"[+-]?[.,]?\d\S*")


class TextSignal(NamedTuple):
    """The numbers in a text file, with the names of their columns."""

    samples: np.ndarray  # float32 (columns, samples), times and row numbers included
    channels: tuple[str, ...] | None  # None where the file names none
    times: np.ndarray | None = None  # the column that is headed as a time, in its own unit


def parse_text_signal(content: bytes, name: str) -> TextSignal:
    """Read the signal in a text file. `name` is what messages call the file."""
    text = decode_text(content, name).replace("−", "-")
    table = _read_plain(io.StringIO(text), None) if _PLAIN_START.match(text) else None
    header = None
    if table is None:
        with explaining_quotes(name):
            table, header = _read_table(text, name)
    if header is not None:
        return _named_channels(table, header, name)
    n_rows, n_columns = table.shape
    if 1 < n_rows < n_columns:
        raise InputError(
            f"{name} has {n_rows} rows of {n_columns:,} numbers, so its rows may be channels or "
            "separate examples. Save one example a file, with a column for each channel."
        )
    return TextSignal(np.ascontiguousarray(table if n_rows == 1 else table.T), None)


def is_mostly_numbers(text: str) -> bool:
    """Whether text ends as a signal does, though a damaged one, and not as a note."""
    lines = [line for line in text.split("\n") if not _EMPTY_ROW.fullmatch(line)][-200:]
    cells = re.findall(r"[^\s,;|\"]+", " ".join(lines))
    return 2 * sum(map(is_like_a_value, cells)) > len(cells)


def is_like_a_value(cell: str) -> bool:
    return bool(_MEANT_AS_NUMBER.fullmatch(cell) or _MISSING.fullmatch(cell))


def _read_plain(lines: io.StringIO | list[str], delimiter: str | None) -> np.ndarray | None:
    """NumPy's fast parser, or None for anything that needs a closer look."""
    try:
        table = np.loadtxt(lines, delimiter=delimiter, comments=None, ndmin=2)
    except ValueError:
        return None
    return table.astype(np.float32) if (np.abs(table) <= _LARGEST).all() else None


def _read_table(text: str, name: str) -> tuple[np.ndarray, list[Column] | None]:
    all_lines = [Line(number, line) for number, line in enumerate(text.split("\n"), start=1)]
    lines = [line for line in all_lines if not _EMPTY_ROW.fullmatch(line.text)]
    start = _first_row_of_numbers(lines, name)
    above = lines[start - 1].text.lstrip("# ") if start else ""
    delimiter = find_delimiter(lines[start:], above, name)
    width = len(split_cells(lines[start].text, delimiter))
    # A damaged first row must be reported, not taken for a title.
    while start and _is_damaged_row(lines[start - 1].text, delimiter, width):
        start -= 1
    rows = [line for line in lines[start:] if not line.text.startswith("# ")]
    # pandas writes a lone column's NaN as "": padding at the end, but a gap before it.
    for line in all_lines[rows[0].number : rows[-1].number]:
        if line.text == '""':
            raise _missing_sample("", f"{name}, line {line.number}")
    header = read_header(lines[:start], rows[0], delimiter, name)
    if header is None and _is_column_numbering(rows, delimiter):
        # These are positions, not names; an empty cell before them heads the row numbers.
        first_channel = split_cells(rows[0].text, delimiter).index("0")
        return _read_rows(rows[1:], delimiter, name)[:, first_channel:], None
    return _read_rows(rows, delimiter, name), header


def _first_row_of_numbers(lines: Sequence[Line], name: str) -> int:
    if not lines:
        raise InputError(f"{name} is empty. Give a file with a column of samples for each channel.")
    for i, line in enumerate(lines):
        if _ROW_OF_NUMBERS.fullmatch(line.text):
            return i
    raise InputError(
        f"{name} has no row made only of numbers (line {lines[-1].number} is "
        f"'{lines[-1].text[:60]}'). Give a column of samples for each channel, and remove "
        "columns of text."
    )


def _is_damaged_row(text: str, delimiter: str, width: int) -> bool:
    cells = split_cells(text, delimiter)
    return len(cells) == width and 2 * sum(map(is_like_a_value, cells)) >= width


def _is_column_numbering(rows: Sequence[Line], delimiter: str) -> bool:
    """Whether the first row is the 0,1,2 that pandas writes over columns with no names."""
    cells = split_cells(rows[0].text, delimiter)
    if len(cells) < 2 or len(rows) < 2 or len(split_cells(rows[1].text, delimiter)) != len(cells):
        return False
    numbers = cells[1:] if cells[:1] == [""] else cells
    counts_up = numbers == [str(i) for i in range(len(numbers))]
    return counts_up and ("." in rows[1].text or not cells[0])


def _read_rows(rows: Sequence[Line], delimiter: str, name: str) -> np.ndarray:
    decimal_commas = has_decimal_commas(rows, delimiter, name)
    if not decimal_commas:
        separator = None if delimiter in (SPACES, ONE_COLUMN) else delimiter
        if (table := _read_plain([row.text for row in rows], separator)) is not None:
            return table
    width = len(split_cells(rows[0].text, delimiter))
    table = np.empty((len(rows), width), dtype=np.float32)
    for i, row in enumerate(rows):
        where = f"{name}, line {row.number}"
        cells = split_cells(row.text, delimiter)
        values = [_number(cell, decimal_commas, where) for cell in cells]
        if len(values) != width:
            raise InputError(
                f"{where} has {len(values)} values, but line {rows[0].number} has {width}. "
                "Give every row a value for each channel."
            )
        table[i] = values
    return table


def _number(cell: str, decimal_commas: bool, where: str) -> float:
    if not cell or _MISSING.fullmatch(cell):
        raise _missing_sample(cell, where)
    if decimal_commas and "." in cell:
        raise InputError(
            f"{where}: '{cell[:40]}' has a point, in a file with decimal commas. "
            "Save it with one decimal mark and no thousands separators."
        )
    try:
        value = float(cell.replace(",", ".") if decimal_commas else cell)
    except ValueError:
        value = math.nan
    if not abs(value) <= _LARGEST:
        raise InputError(
            f"{where}: '{cell[:40]}' is not a usable number. "
            "Write samples as plain numbers, with no units or thousands separators."
        )
    return value


def _missing_sample(cell: str, where: str) -> InputError:
    return InputError(
        f"{where}: a sample is missing ('{cell}'). Fill the gap, or cut the signal before it."
    )


def _named_channels(table: np.ndarray, header: list[Column], name: str) -> TextSignal:
    scales = np.array([[column.microvolts] for column in header], dtype=np.float32)
    with np.errstate(over="ignore"):
        microvolts = table.T * scales
    if not np.isfinite(microvolts).all():
        raise InputError(f"{name} has values too large for the unit in its header. Check the unit.")
    if any(column.is_channel for column in header):
        times = next((table[:, i] for i, column in enumerate(header) if column.is_time), None)
        return TextSignal(microvolts, tuple(column.name for column in header), times)
    if len(header) == 1:  # a lone column headed "samples" is the signal
        return TextSignal(microvolts, None)
    raise InputError(
        f"{name} has only times or row numbers ({', '.join(column.name for column in header)}). "
        "Head each column of samples with the name of its channel."
    )
