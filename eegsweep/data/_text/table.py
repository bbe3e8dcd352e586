"""A table with named columns, however a person or a spreadsheet saved it."""

import csv
import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from eegsweep._errors import InputError
from eegsweep._text import decode_text
from eegsweep.data._text.cells import Spelling, parse_moment, parse_seconds
from eegsweep.data._text.delimiters import SPACES, explaining_quotes
from eegsweep.data._text.table_header import column_keys, find_header, normalised

MAX_TABLE_BYTES = 2**27

_PADDING = " \t\n\N{NO-BREAK SPACE}\N{IDEOGRAPHIC SPACE}\N{ZERO WIDTH SPACE}"
_NO_TEXT = ("n/a", "#n/a")
_NO_VALUE = ("", "na", "n.a.", "nan", "nat", "null", "none", "-", "--", "–", "—")


@dataclass(frozen=True, eq=False)
class Table:
    """A table of text with named columns.

    Its methods take a column's name in any spelling that normalises alike.
    """

    name: str
    header_line: int
    columns: dict[str, str]  # normalised name to the name as typed
    delimiter: str
    rows: list["Row"] = field(default_factory=list)
    _spellings: dict[str | None, Spelling] = field(default_factory=dict)

    def __contains__(self, column: str) -> bool:
        return normalised(column) in self.columns

    def spelling(self, column: str | None = None) -> Spelling:
        """Of one column, or of the whole table."""
        if column not in self._spellings:
            columns = self.columns if column is None else [column]
            cells = (row[each] for row in self.rows for each in columns if row.has(each))
            self._spellings[column] = Spelling(cells, commas_likely=self.delimiter == ";")
        return self._spellings[column]


@dataclass(frozen=True, eq=False)
class Row:
    """One row of a table, whose cells can be read as text, seconds or moments."""

    table: Table = field(repr=False)
    line: int
    cells: dict[str, str]

    @property
    def where(self) -> str:
        return f"{self.table.name}, line {self.line}"

    def __getitem__(self, column: str) -> str:
        """The trimmed text: empty for `n/a`, and for a column that the table lacks."""
        cell = self.typed(column)
        return "" if cell.lower() in _NO_TEXT else cell

    def typed(self, column: str) -> str:
        """The trimmed text, `n/a` included."""
        return self.cells.get(normalised(column), "")

    def has(self, column: str) -> bool:
        """False also for `NA`, `none` and `-`, which as text may be someone's initials or class."""
        return self[column].lower() not in _NO_VALUE

    def seconds(self, column: str) -> float | None:
        """A number of seconds, or h:mm:ss."""
        commas = self.table.spelling().decimal_commas or self.table.spelling(column).decimal_commas
        return self._parse(column, parse_seconds, commas)

    def moment(self, column: str) -> float | None:
        """A date and time, in seconds since 1970 on the clock as written."""
        return self._parse(column, parse_moment, self.table.spelling(column).day_first)

    def _parse(self, column: str, parse: Callable[[str, Any], float], hint: Any) -> float | None:
        try:
            return parse(self[column], hint) if self.has(column) else None
        except ValueError as error:
            raise InputError(f"{self.where}: the {column} '{self[column][:40]}' {error}") from None


def read_table(
    content: bytes, name: str, required: Sequence[str], aliases: Mapping[str, str] | None = None
) -> Table:
    """The rows under the first line that names all the `required` columns (one or more).

    `name` is what messages call the file. `aliases` maps other names of a column to its own.
    """
    table, keys, rows = stream_table(content, name, required, aliases)
    table.rows.extend(
        Row(table, line, dict(zip(keys, cells, strict=False))) for line, cells in rows
    )
    return table


def stream_table(
    content: bytes, name: str, required: Sequence[str], aliases: Mapping[str, str] | None = None
) -> tuple[Table, list[str], Iterator[tuple[int, list[str]]]]:
    """For wide tables: one with no rows, its columns in order, and each row's line and cells."""
    if len(content) > MAX_TABLE_BYTES:
        raise InputError(
            f"{name} holds {len(content):,} bytes, and the limit for a table is "
            f"{MAX_TABLE_BYTES:,}. Check that it is the right file."
        )
    # macOS stores accents apart from their letters, which would make two names of one.
    lines = unicodedata.normalize("NFC", decode_text(content, name)).split("\n")
    renamed = {normalised(other): normalised(own) for other, own in (aliases or {}).items()}
    with explaining_quotes(name):
        number, delimiter, typed = find_header(lines, name, required, renamed)
    keys = column_keys(typed, renamed)
    columns = {key: cell for key, cell in zip(keys, typed, strict=True) if key}
    if twice := [key for key, count in Counter(keys).items() if key and count > 1]:
        raise InputError(
            f"{name}, line {number}: two columns are named '{columns[twice[0]]}'. "
            "Remove or rename one."
        )
    table = Table(name, number, columns, delimiter)
    return table, keys, _filled_rows(lines, table, typed)


def _filled_rows(
    lines: Sequence[str], table: Table, header: list[str]
) -> Iterator[tuple[int, list[str]]]:
    with explaining_quotes(table.name):
        for line, cells in _records(lines, table):
            if any(cells) and cells[: len(header)] != header:  # joined files repeat their header
                _check_width(cells, lines[table.header_line - 1], len(header), table, line)
                yield line, cells


def _records(lines: Sequence[str], table: Table) -> Iterator[tuple[int, list[str]]]:
    """The cells under the header, with the line that each row starts on."""
    body = [
        "\n"
        if line.startswith("# ")
        else f"{line.strip() if table.delimiter == SPACES else line}\n"
        for line in lines[table.header_line :]
    ]
    reader = csv.reader(body, delimiter=table.delimiter, skipinitialspace=True)
    done = 0
    for cells in reader:
        line = table.header_line + done + 1
        if reader.line_num > done + 1:  # a note of several lines, or a stray quote that ate rows
            try:
                next(csv.reader(body[done : reader.line_num], reader.dialect, strict=True))
            except csv.Error:
                raise InputError(
                    f"{table.name}, line {line}: a quote is never closed. Close or remove it."
                ) from None
        done = reader.line_num
        yield line, [_unquoted(cell.strip(_PADDING)) for cell in cells]


def _unquoted(cell: str) -> str:
    """One `'` in front keeps a spreadsheet from reading text as a number or a formula."""
    if not cell.startswith("'"):
        return cell
    return cell[1:].removesuffix("'").strip(_PADDING)


def _check_width(cells: list[str], header: str, named: int, table: Table, line: int) -> None:
    # A spreadsheet pads the header over a column of notes that has no name.
    padding = re.search(rf"{re.escape(table.delimiter)}*$", header) if cells[named:] else None
    if any(cells[named + (len(padding[0]) if padding else 0) :]):
        raise InputError(
            f"{table.name}, line {line} has more cells than the header's {named}. Put quotes round "
            f"a value with {table.delimiter!r} in it, and write decimals with a point."
        )
    others = [mark for mark in "\t;," if cells and cells[0].count(mark) >= max(1, named - 1)]
    if named > 1 and others and not any(cells[1:]):
        raise InputError(
            f"{table.name}, line {line} has {others[0]!r} between its cells, but the header has "
            f"{table.delimiter!r}. Use one of them throughout."
        )
