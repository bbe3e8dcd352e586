"""The lines above a text signal's numbers: which of them names the columns, and in what unit."""

import re
from collections.abc import Sequence
from itertools import zip_longest
from typing import NamedTuple

from eegsweep._errors import InputError
from eegsweep.data._core.channels import microvolts_in
from eegsweep.data._text.delimiters import ONE_COLUMN, SPACES, Line, split_cells

_OTHER_UNITS = ("s", "ms", "sec", "-", "")
_NAME_AND_UNIT = re.compile(r"(.*?)\s*[(\[]([^()\[\]]*)[)\]]")
_NOT_A_CHANNEL = re.compile(
    r"|unnamed: 0|(t|times?|timestamps?|seconds?|secs?|samples?|index)([ _]*[(\[].*|[ _]m?s)?",
    re.IGNORECASE,
)
# Nothing but its form tells the name of a single column from a title.
_LONE_NAME = re.compile(r"(EEG )?[\w.+-]{1,16}( ?[(\[].*)?", re.IGNORECASE)


class Column(NamedTuple):
    """One named column of a text signal, with its unit."""

    name: str
    microvolts: float = 1.0  # in one unit of its numbers

    @property
    def is_channel(self) -> bool:
        return not _NOT_A_CHANNEL.fullmatch(self.name)

    @property
    def is_time(self) -> bool:
        return not self.is_channel and self.name.lower().startswith(("t", "sec"))


def read_header(
    above: Sequence[Line], first_row: Line, delimiter: str, name: str
) -> list[Column] | None:
    """The columns, or None if there is only a title or nothing above the first row."""
    if not above:
        return None
    line, units = above[-1], []
    if len(above) > 1 and are_units(cells := _cells(line, delimiter)):
        line, units = above[-2], cells
    names = _cells(line, delimiter)
    width = len(split_cells(first_row.text, delimiter))
    if len(names) == width and (width > 1 or _LONE_NAME.fullmatch(names[0])):
        return [_column(*pair) for pair in zip_longest(names, units[:width], fillvalue="")]
    same_columns = line.text.count(delimiter) == first_row.text.count(delimiter)
    if len(names) > width and same_columns and delimiter != SPACES:
        raise InputError(
            f"{name}, line {first_row.number}: column '{names[width]}' has no value. "
            "Fill it, or remove the column."
        )
    return None


def _cells(line: Line, delimiter: str) -> list[str]:
    text = line.text.lstrip("# ")  # np.savetxt writes its header as a comment
    return split_cells(text.rstrip(",;") if delimiter == ONE_COLUMN else text, delimiter)


def _unit(cell: str) -> str:
    return cell.strip("()[] ").casefold()


def are_units(cells: Sequence[str]) -> bool:
    return all(_unit(cell) in _OTHER_UNITS or microvolts_in(_unit(cell)) for cell in cells)


def _column(name: str, unit: str) -> Column:
    match = _NAME_AND_UNIT.fullmatch(name)
    if match and microvolts_in(_unit(match[2])):
        name, unit = match.groups()
    return Column(name, microvolts_in(_unit(unit)) or 1.0)
