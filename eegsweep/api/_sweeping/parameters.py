"""Warn of parameters that may not reach a user's model as they were meant."""

from collections.abc import Mapping, Sequence
from typing import Any

from eegsweep.search_spaces import Param, Range, Space
from eegsweep.trainables import Trainable


def parameter_warnings(space: Space, trainables: Mapping[str, Trainable]) -> list[str]:
    found = []
    for own in space.families.values() or [space]:
        values = {name: values_to_check(param) for name, param in own.params.items()}
        found += trainables[own.trainable].doubts(values)
    return list(dict.fromkeys(found))


def values_to_check(param: Param) -> Sequence[Any]:
    """The values of a parameter that are checked against a signature.

    A range of whole numbers is given as one, since it may have been meant as continuous.
    """
    if isinstance(param, Range) and param.integer and not param.step:
        return range(int(param.low), int(param.high) + 1)
    return param.extremes()
