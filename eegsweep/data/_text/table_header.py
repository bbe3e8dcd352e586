"""Finding the line that names a table's columns, and what separates them."""

import re
from collections.abc import Mapping, Sequence
from difflib import get_close_matches
from functools import lru_cache
from itertools import islice

from eegsweep._errors import InputError
from eegsweep.data._core.messages import some_of
from eegsweep.data._text.delimiters import SPACES, split_cells

MAX_LINES_ABOVE_HEADER = 100

_DELIMITERS = ("\t", ";", ",", "|", SPACES)
_IN_SECONDS = re.compile(r"(?:[\s_]+|\s*[(\[])(?:in )?(?:s|secs?|seconds?|h?h:mm:ss)[)\]]?$")


class NoHeaderError(InputError):
    """No line of a text names the columns that are required."""


@lru_cache(maxsize=1024)
def normalised(header: str) -> str:
    """`Trial type` and `trial_type` are one name, and so are `Onset (s)` and `onset`."""
    return re.sub(r"[\W_]+", "", _IN_SECONDS.sub("", header.strip().casefold()))


def column_keys(typed: Sequence[str], renamed: Mapping[str, str]) -> list[str]:
    """Normalised names. An alias counts only where the column's own name is absent."""
    keys = [normalised(cell) for cell in typed]
    return [key if renamed.get(key) in keys else renamed.get(key, key) for key in keys]


def find_header(
    lines: Sequence[str], name: str, required: Sequence[str], renamed: Mapping[str, str]
) -> tuple[int, str, list[str]]:
    """Its line's number, its delimiter and its cells."""
    filled = ((number, line) for number, line in enumerate(lines, 1) if line.strip(' \t,;|"'))
    candidates = [
        (number, delimiter, split_cells(line, delimiter))
        for number, line in islice(filled, MAX_LINES_ABOVE_HEADER + 1)
        for delimiter in _DELIMITERS
        if delimiter != SPACES or not re.search(r"[\t;,|]", line)
    ]
    if not candidates:
        raise InputError(f"{name} is empty. Give it the columns {some_of(required)}.")

    def lacking(candidate: tuple[int, str, list[str]]) -> list[str]:
        keys = column_keys(candidate[2], renamed)
        return [column for column in required if normalised(column) not in keys]

    # Words between spaces come last, or a title that mentions the columns would pass for them.
    best = min(candidates, key=lambda each: (len(lacking(each)), each[1] == SPACES, -len(each[2])))
    if not lacking(best):
        whole = [each for each in candidates if each[1] == best[1] and not lacking(each)]
        return max(whole, key=lambda each: len(each[2]))
    column, typed = lacking(best)[0], {normalised(cell): cell for cell in best[2]}
    nearest = get_close_matches(normalised(column), typed, n=1)
    raise NoHeaderError(
        f"{name}, line {best[0]}: there is no column '{column}' among "
        f"{some_of([repr(cell[:30]) for cell in best[2]], 8)}. "
        + (
            f"If '{typed[nearest[0]]}' is meant, rename it '{column}'."
            if nearest
            else f"The table needs a header with {some_of(required)}."
        )
    )
