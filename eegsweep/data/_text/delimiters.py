"""How rows of numbers are written: what separates the cells, and what marks the decimals."""

import csv
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import NamedTuple

from eegsweep._errors import InputError

SPACES = " "
ONE_COLUMN = "\n"  # no line holds it, so nothing is split

_DECIMAL_COMMA = re.compile(r"[+-]?\d+(,\d+)?([eE][+-]?\d+)?")
_NO_PAIR_OF_INTEGERS = re.compile(r"^-0,|,0\d|[eE]|^[^,]*$")
_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}")


class Line(NamedTuple):
    number: int
    text: str


@contextmanager
def explaining_quotes(name: str) -> Iterator[None]:
    try:
        yield
    except csv.Error as error:
        raise InputError(f"{name} is not a table ({error}). Check its quotes.") from None


def split_cells(text: str, delimiter: str) -> list[str]:
    """The trimmed cells of a line, less the empty ones that spreadsheets leave at its end."""
    if delimiter == ONE_COLUMN:
        cells = [text]
    elif '"' in text:
        text = " ".join(text.split()) if delimiter == SPACES else text
        cells = next(csv.reader([text], delimiter=delimiter, skipinitialspace=True))
    else:
        cells = text.split(None if delimiter == SPACES else delimiter)
    cells = [cell.strip().strip("\"'").strip() for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def find_delimiter(rows: Sequence[Line], above: str, name: str) -> str:
    """The delimiter of rows of numbers, given the line above them, which may be a header."""
    # A comma inside quotes is part of its number.
    sample = [re.sub(r'"[^"]*"', "0", row.text).strip() for row in rows[:100]]
    for delimiter in ("\t", ";", "|"):
        if _most(sample, re.escape(delimiter)):
            return delimiter
    if _most(sample, r"\d\s+[+-]?\.?\d"):
        return SPACES
    if not any("," in text for text in sample):
        return ONE_COLUMN
    if not all(_DECIMAL_COMMA.fullmatch(text) for text in sample) or '"' in rows[0].text:
        return ","
    return _comma_or_one_column(rows, above, name)


def has_decimal_commas(rows: Sequence[Line], delimiter: str, name: str) -> bool:
    """Whether commas inside cells mark decimals. Refuses those that may mark thousands."""
    example: tuple[int, str] | None = None
    marker = '"' if delimiter == "," else ","
    if not any(marker in row.text for row in rows):
        return False
    some_have_none = False
    for row in rows:
        for cell in split_cells(row.text, delimiter):
            if "," not in cell:
                some_have_none = True
            elif _THOUSANDS.fullmatch(cell):
                example = example or (row.number, cell)
            elif _DECIMAL_COMMA.fullmatch(cell):
                return True
    if example and some_have_none:
        raise InputError(
            f"{name}, line {example[0]}: the comma in '{example[1]}' may mark decimals or "
            "thousands. Save the file with decimal points and no thousands separators."
        )
    return example is not None


def _most(texts: Sequence[str], pattern: str) -> bool:
    return 2 * sum(re.search(pattern, text) is not None for text in texts) > len(texts)


def _comma_or_one_column(rows: Sequence[Line], above: str, name: str) -> str:
    """Decide whether `12,5` is two whole numbers or one with a decimal comma."""
    texts = [row.text.strip() for row in rows]
    names = split_cells(above, ",")
    if any(re.search(r",\s*-|\.", text) for text in texts):
        return ","
    if len(names) == 2 and _most(texts, ",") and not _most(texts, r"^-0,|,0\d|[eE]"):
        return ","
    if any(map(_NO_PAIR_OF_INTEGERS.search, texts)) or len(above.split()) == len(names) == 1:
        return ONE_COLUMN
    raise InputError(
        f"{name}, line {rows[0].number}: '{texts[0]}' may be two channels or one number with a "
        "decimal comma. Add a first line that names each channel, or use decimal points."
    )
