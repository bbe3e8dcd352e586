"""Sweeps side by side."""

from collections.abc import Sequence
from typing import Any

from eegsweep._errors import InputError
from eegsweep.report import Results, set_against
from eegsweep.store import Home, PathLike

_SHOWN = ("name", "state", "trainable", "data", "metric", "leaky", "trials", "seconds", "notices")


def compare(*names: str | Sequence[str], home: PathLike | None = None) -> dict[str, Any]:
    """Set each sweep against the first, with a paired test over groups where one is sound.

    Args:
        names: Two or more sweeps, one by one or as a list.
        home: Where state lives.

    Returns:
        `sweeps`, with each one's scores, and `comparisons`, one for each after the first. A
        comparison's `paired` has the `difference`, its `interval` and `p`; or it is None, and
        `notes` say why.
    """
    listed = [name for each in names for name in ([each] if isinstance(each, str) else each)]
    if len(listed) < 2:
        raise InputError("A comparison needs two sweeps or more: eegsweep compare NAME NAME...")
    place = Home.find(home)
    first, *others = sweeps = [Results(place, place.open(name)) for name in listed]
    return {
        "sweeps": [_side(each) for each in sweeps],
        "comparisons": [set_against(first, other) for other in others],
    }


def _side(results: Results) -> dict[str, Any]:
    test = results.test
    return {
        **{key: results.summary[key] for key in _SHOWN},
        "split_by": results.split.by,
        "validation": results.chosen and results.chosen["validation"],
        "test": test and {key: test[key] for key in ("protocol", "scores", "interval")},
    }
