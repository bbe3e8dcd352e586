"""Stand in for a channel that a recording lacks with the nearest one that it has.

A copy looks like EEG to every feature and network, where zeros would be far outside all of them.
"""

import math
import re
from collections.abc import Collection, Sequence
from functools import lru_cache, partial

from eegsweep.data._core.channels import electrodes, is_scalp

_ROWS = {
    "FP": 4, "AF": 3, "F": 2, "FT": 1, "FC": 1, "T": 0, "C": 0,
    "TP": -1, "CP": -1, "P": -2, "PO": -3, "O": -4, "I": -5,
}  # fmt: skip


def most_missing(channels: Sequence[str]) -> int:
    """A third. Where names are only numbers, nothing says which are missing."""
    return 0 if all(name.isdigit() for name in channels) else len(channels) // 3


def stand_ins(channels: Sequence[str], missing: Collection[int]) -> list[int]:
    """For each channel, the row that gives its signal: its own, unless it is missing."""
    nearest = _nearest_first(tuple(channels))
    rows, copies = list(range(len(channels))), [0] * len(channels)
    for row in sorted(missing):
        # One that is not copied yet, so that none counts three times.
        present = (other for other in nearest[row] if other not in missing)
        rows[row] = min(present, key=copies.__getitem__)
        copies[rows[row]] += 1
    return rows


@lru_cache(maxsize=16)
def _nearest_first(channels: tuple[str, ...]) -> list[list[int]]:
    """For each channel, all the rows. The next in a bipolar chain counts as the nearest."""
    places = [_place(name, row) for row, name in enumerate(channels)]
    ends = [{*electrodes(name)} - {""} for name in channels]

    def remoteness(row: int, other: int) -> tuple[bool, float]:
        return not ends[row] & ends[other], math.dist(places[row], places[other])

    rows = range(len(channels))
    return [sorted(rows, key=partial(remoteness, row)) for row in rows]


def _place(channel: str, row: int) -> tuple[float, float]:
    """On the 10-10 grid. Other contacts are taken to lie in the order of their rows, far off."""
    ends = [_on_grid(each) for each in electrodes(channel) if is_scalp(each)]
    if not ends:
        return (100.0 + row, 0.0)
    return (sum(x for x, _ in ends) / len(ends), sum(y for _, y in ends) / len(ends))


def _on_grid(electrode: str) -> tuple[int, int]:
    letters, number = re.split(r"(?=Z$)|(?<=\D)(?=\d)", electrode)
    steps = 0 if number == "Z" else (int(number) + 1) // 2
    return (-steps if number != "Z" and int(number) % 2 else steps), _ROWS[letters]
