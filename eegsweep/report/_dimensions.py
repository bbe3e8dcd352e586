"""The parameters that varied, family by family, as numbers that can be plotted."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from eegsweep._wording import plain_setting
from eegsweep.report._markup import spelt
from eegsweep.search_spaces import FAMILY, Range, Space, is_number
from eegsweep.store import TrialRecord


@dataclass(frozen=True)
class Dimension:
    """A parameter that varied, as an axis with a place for each trial."""

    name: str
    places: dict[int, float]  # by trial, where it was active: the value, or the choice's number
    choices: list[str] | None = None
    log: bool = False
    is_ordered: bool = True

    def share(self, place: float, low: float, high: float) -> float:
        scale = math.log if self.log else float
        return (scale(place) - scale(low)) / ((scale(high) - scale(low)) or 1)


@dataclass(frozen=True)
class Lane:
    """Trials that have the same parameters: a family's, or all."""

    family: str
    leaders: list[TrialRecord]
    dimensions: list[Dimension]


def lanes(space: Space, leaders: Sequence[TrialRecord], task: str) -> list[Lane]:
    """Those in which something varied, the best first."""
    members: dict[str, list[TrialRecord]] = {}
    for record in leaders:
        members.setdefault(space.family_of(record.params) or "", []).append(record)
    found = []
    for family, own in members.items():
        dimensions = []
        for name, param in (space.families[family] if family else space).params.items():
            values = {
                r.number: plain_setting(r.params, task)[name] for r in own if name in r.params
            }
            if isinstance(param, Range):
                dimensions.append(Dimension(name, values, log=param.log))
            else:
                dimensions.append(_listed(name, values))
        if varied := [each for each in dimensions if len(set(each.places.values())) > 1]:
            found.append(Lane(family, own, varied))
    return found


def family_dimension(leaders: Sequence[TrialRecord]) -> Dimension:
    return _listed(FAMILY, {record.number: record.params[FAMILY] for record in leaders})


def _listed(name: str, values: dict[int, Any]) -> Dimension:
    """Numbers in their order, and then the rest in the alphabet's."""
    order = {spelt(v): (0, v, "") if is_number(v) else (1, 0, spelt(v)) for v in values.values()}
    choices = sorted(order, key=order.__getitem__)
    numbers = {choice: number for number, choice in enumerate(choices)}
    places: dict[int, float] = {trial: numbers[spelt(v)] for trial, v in values.items()}
    return Dimension(name, places, choices, is_ordered=all(map(is_number, values.values())))
