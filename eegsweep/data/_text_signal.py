"""A signal saved as text: a column a channel, under an optional title and header."""

import csv
import io
import math
import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from eegsweep._errors import InputError
from eegsweep._text import decode_text
from eegsweep.data._delimiters import (
    ONE_COLUMN,
    SPACES,
    Line,
    find_delimiter,
    has_decimal_commas,
    split_cells,
)

_LARGEST = float(np.finfo(np.float32).max)
_PLAIN_START = re.compile(r"\s*[+-]?\.?\d")
_EMPTY_ROW = re.compile(r"[\s,;|\"]*")
_ROW_OF_NUMBERS = re.compile(r"(?=.*\d)[\s\d.,;|\"'+\-eE]+")
_MISSING = re.compile(r"[+-]?(nan|inf|infinity)|#?n/?a|null|none|#\w+[!?]|-", re.IGNORECASE)
_MEANT_AS_NUMBER = re.compile(r"[+-]?[.,]?\d\S*")
_NOT_A_CHANNEL = re.compile(
    r"|unnamed: 0|(t|times?|timestamps?|seconds?|secs?|samples?|index)([ _]*[(\[].*|[ _]m?s)?",
    re.IGNORECASE,
)
_LONGEST_CHANNEL_NAME = 16  # as in EDF; above a single column, a longer line is a title


class TextSignal(NamedTuple):
    samples: np.ndarray  # float32 (channels, samples)
    channels: tuple[str, ...] | None  # None where the file names none


def parse_text_signal(content: bytes, name: str) -> TextSignal:
    """Read the signal in a text file. `name` is what messages call the file."""
    text = decode_text(content, name).replace("−", "-")
    table = _read_plain(io.StringIO(text), None) if _PLAIN_START.match(text) else None
    header = None
    if table is None:
        try:
            table, header = _read_table(text, name)
        except csv.Error as error:
            raise InputError(f"{name} is not a table ({error}). Check its quotes.") from None
    if header is not None:
        return _named_channels(table, header, name)
    n_rows, n_columns = table.shape
    if 1 < n_rows < n_columns:
        raise InputError(
            f"{name} has {n_rows} rows of {n_columns:,} numbers, so its rows may be channels or "
            "separate examples. Save one example a file, with a column for each channel."
        )
    return TextSignal(np.ascontiguousarray(table if n_rows == 1 else table.T), None)


def _read_plain(lines: io.StringIO | list[str], delimiter: str | None) -> np.ndarray | None:
    """NumPy's fast parser, or None for anything that needs a closer look."""
    try:
        table = np.loadtxt(lines, delimiter=delimiter, comments=None, ndmin=2)
    except ValueError:
        return None
    return table.astype(np.float32) if (np.abs(table) <= _LARGEST).all() else None


def _read_table(text: str, name: str) -> tuple[np.ndarray, list[str] | None]:
    lines = [
        Line(number, line)
        for number, line in enumerate(text.split("\n"), start=1)
        if not _EMPTY_ROW.fullmatch(line)
    ]
    start = next((i for i, line in enumerate(lines) if _ROW_OF_NUMBERS.fullmatch(line.text)), None)
    if start is None:
        example = f" (line {lines[-1].number} is '{lines[-1].text[:60]}')" if lines else ""
        raise InputError(
            f"{name} has no row made only of numbers{example}. "
            "Give a column of samples for each channel, and no other columns."
        )
    above = lines[start - 1].text.lstrip("# ") if start else ""
    delimiter = find_delimiter(lines[start:], above, name)
    width = len(split_cells(lines[start].text, delimiter))
    # A damaged first row must be reported, not taken for a title.
    while start and _is_damaged_row(lines[start - 1].text, delimiter, width):
        start -= 1
    rows = [line for line in lines[start:] if not line.text.startswith("# ")]
    header = _header(above, delimiter, width)
    if header is None and _is_column_numbering(rows, delimiter):
        header = split_cells(rows.pop(0).text, delimiter)
        # These are positions, not names; an empty cell before them heads the row numbers.
        return _read_rows(rows, delimiter, name)[:, header.index("0") :], None
    return _read_rows(rows, delimiter, name), header


def _is_damaged_row(text: str, delimiter: str, width: int) -> bool:
    cells = split_cells(text, delimiter)
    like_values = [
        bool(_MEANT_AS_NUMBER.fullmatch(cell) or _MISSING.fullmatch(cell)) for cell in cells
    ]
    return len(cells) == width and 2 * sum(like_values) >= width


def _header(text: str, delimiter: str, width: int) -> list[str] | None:
    cells = split_cells(text.rstrip(",;") if delimiter == ONE_COLUMN else text, delimiter)
    is_title = width == 1 and len(text.strip()) > _LONGEST_CHANNEL_NAME
    return cells if len(cells) == width and not is_title else None


def _is_column_numbering(rows: Sequence[Line], delimiter: str) -> bool:
    """Whether the first row is the 0,1,2 that pandas writes over columns with no names."""
    cells = split_cells(rows[0].text, delimiter)
    numbers = cells[1:] if cells[:1] == [""] else cells
    counts_up = numbers == [str(i) for i in range(len(numbers))]
    return counts_up and len(cells) > 1 and len(rows) > 1 and ("." in rows[1].text or not cells[0])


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
        raise InputError(
            f"{where}: a sample is missing ('{cell}'). Fill the gap, or cut the signal before it."
        )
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


def _named_channels(table: np.ndarray, header: list[str], name: str) -> TextSignal:
    kept = [i for i, cell in enumerate(header) if not _NOT_A_CHANNEL.fullmatch(cell)]
    if len(header) == 1 and not kept:  # a lone column headed "samples" is the signal
        return TextSignal(np.ascontiguousarray(table.T), None)
    if not kept:
        raise InputError(
            f"{name} has only times or row numbers ({', '.join(header)}). "
            "Head each column of samples with the name of its channel."
        )
    return TextSignal(np.ascontiguousarray(table.T[kept]), tuple(header[i] for i in kept))
