"""The searches that `time_to_score` gives to every tool."""

from typing import Any, NamedTuple

from benchmarks.mmff_sweep import SPACE as MMFF_GRID
from benchmarks.posing import CLASSICAL, FOUR_SETS


class Contest(NamedTuple):
    title: str
    space: Any
    sets: tuple[str, ...]
    overrides: dict[str, Any]


CONTESTS = {
    "mmff": Contest(
        "Bonn, MMFF's grid", MMFF_GRID, ("bonn.zip",), {"sampler": "tpe", "pruner": "auto"}
    ),
    # The peers cannot blend, and the shipped starts were chosen on these same sets.
    "classical": Contest(
        "Four sets, classical families",
        "auto",
        FOUR_SETS,
        {"families": CLASSICAL, "test": "holdout", "ensemble": False, "starts": False},
    ),
}
