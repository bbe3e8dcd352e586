"""Sweeps side by side."""

from collections.abc import Sequence

from eegsweep._errors import InputError
from eegsweep._results.brief import brief
from eegsweep._results.comparisons import ComparedSweep, Comparison
from eegsweep._results.scores import HeldOutScores
from eegsweep.report import Contender, Results, set_against
from eegsweep.store import Home, PathLike


@brief
def compare(*names: str | Sequence[str], home: PathLike | None = None) -> Comparison:
    """Set each sweep against the first, with a paired test over groups where one is sound.

    Args:
        names: Two or more sweeps, or trials as `SWEEP:3`, one by one or as a list.
        home: Where state lives. By default `EEGSWEEP_HOME`, or else `./eegsweep-home`.

    Returns:
        Each sweep's scores, and a comparison for each after the first. Its `paired` has the
        `difference`, its `interval` and `p`; or it is None, and `notes` say why.

    Raises:
        InputError: There are fewer than two names, or one is no sweep or complete trial.

    Examples:
        >>> import eegsweep
        >>> svm = {"params.classifier": "svm"}
        >>> _ = eegsweep.run("baseline", "simulated", name="second", trials=1, overrides=svm)
        >>> [found] = eegsweep.compare("first", "second")["comparisons"]
        >>> found["name"], found["against"], found["paired"]["on"]
        ('second', 'first', 'test')
    """
    listed = [name for each in names for name in ([each] if isinstance(each, str) else each)]
    if len(listed) < 2:
        raise InputError("A comparison needs two sweeps or more: eegsweep compare NAME NAME...")
    place = Home.find(home)
    opened = map(place.open_trial, listed)
    first, *others = sweeps = [Contender(Results(place, sweep), trial) for sweep, trial in opened]
    return {
        "sweeps": [_side(each) for each in sweeps],
        "comparisons": [set_against(first, other) for other in others],
    }


def _side(side: Contender) -> ComparedSweep:
    results, summary, test = side.results, side.results.summary, side.test
    return {
        "name": side.name,
        "state": summary["state"],
        "trainable": summary["trainable"],
        "data": summary["data"],
        "metric": summary["metric"],
        "leaky": summary["leaky"],
        "trials": summary["trials"],
        "seconds": summary["seconds"],
        "notices": summary["notices"],
        "split_by": results.split.by,
        "validation": side.validation,
        "test": _headline(test) if test else None,
    }


def _headline(test: HeldOutScores) -> HeldOutScores:
    return {"protocol": test["protocol"], "scores": test["scores"], "interval": test["interval"]}
