"""Deal groups out in order of time, so that every model trains on each patient's past."""

from collections import Counter, defaultdict
from collections.abc import Sequence

import numpy as np

from eegsweep.evaluation._splits.groups import Bundle
from eegsweep.evaluation._splits.types import Fold, SplitError


def deal_in_time(
    bundles: Sequence[Bundle], classes: Sequence[str], *, n_folds: int, test_fraction: float
) -> list[Fold]:
    """The folds and then the test, as positions in `bundles`.

    Each patient's time is cut into periods with equal shares of the rarest class. A fold scores
    one period and trains on those before it, and the test is the last.
    """
    sizes = Counter(label for bundle in bundles for label in bundle.classes)
    rarest = min(reversed(range(len(classes))), key=lambda label: sizes[label])
    timelines = defaultdict(list)
    for position in sorted(range(len(bundles)), key=lambda position: bundles[position].time):
        timelines[bundles[position].patient].append(position)
    marks = {
        patient: np.flatnonzero([rarest in bundles[position].classes for position in timeline])
        for patient, timeline in timelines.items()
    }
    most = max(len(each) - _n_tested(len(each), test_fraction) for each in marks.values())
    n_periods = max(1, min(n_folds + 1, most))
    periods = np.zeros(len(bundles), int)
    for patient, timeline in timelines.items():
        marked = marks[patient] if len(marks[patient]) else np.arange(len(timeline))
        nearest = np.searchsorted((marked[:-1] + marked[1:]) / 2, np.arange(len(timeline)))
        periods[timeline] = _periods(len(marked), n_periods, test_fraction)[nearest]
    folds = [
        Fold(np.flatnonzero(periods < period).tolist(), np.flatnonzero(periods == period).tolist())
        for period in range(1, n_periods + 1)
    ]
    usable = [
        fold
        for fold in folds
        if len(frozenset().union(*(bundles[group].classes for group in fold.train))) == len(classes)
    ]
    if len(usable) < 2 or (test_fraction and not usable[-1].scored):
        cause = (
            f"a patient needs class {classes[rarest]} {'three' if test_fraction else 'two'} times, "
            "after or among the other classes"
        )
        raise SplitError(
            f"There is too little to split by time: {cause}. Add data, or choose another split.by.",
            cause,
        )
    return usable


def _n_tested(count: int, test_fraction: float) -> int:
    if not test_fraction or count < 3:
        return 0
    return min(count - 2, max(1, round(test_fraction * count)))


def _periods(count: int, n_periods: int, test_fraction: float) -> np.ndarray:
    tested = _n_tested(count, test_fraction)
    developed = np.arange(count - tested) * n_periods // (count - tested)
    return np.r_[developed, np.full(tested, n_periods)]
