"""A score with some groups left out in turn: all that a paired test needs of a trial."""

from collections.abc import Callable

import numpy as np

from eegsweep.evaluation._scores.events import EventCounts
from eegsweep.evaluation._scores.metrics import confusion_by_group, matrix_scores, weighted_auc

_MOST_BLOCKS = 30  # more groups are left out several at a time

Jackknife = list[float | None]  # None where the groups that remain leave the score undefined


def metric_jackknife(
    metric: str,
    labels: np.ndarray,
    probabilities: np.ndarray,
    groups: np.ndarray,
    positive: int | None,
    weights: np.ndarray | None = None,
) -> Jackknife:
    block, n = _blocks(groups)
    if metric == "auc":
        auc, shares = (
            weighted_auc(labels, probabilities, positive),
            1 if weights is None else weights,
        )
        return _leave_out(lambda kept: auc(shares * kept[block]), n)
    matrices = confusion_by_group(labels, probabilities, block, n, weights)
    return _leave_out(lambda kept: matrix_scores(matrices[kept].sum(axis=0), positive)[metric], n)


def event_jackknife(metric: str, events: EventCounts, groups: np.ndarray) -> Jackknife:
    """The jackknife of an event metric. `groups` are those of the events' pieces."""
    block, n = _blocks(groups)
    return _leave_out(lambda kept: events.scores(1.0 * kept[block])[metric][0], n)


def _blocks(groups: np.ndarray) -> tuple[np.ndarray, int]:
    distinct, numbers = np.unique(groups, return_inverse=True)
    return numbers % _MOST_BLOCKS, min(len(distinct), _MOST_BLOCKS)


def _leave_out(score_of: Callable[[np.ndarray], float], n: int) -> Jackknife:
    scores = map(score_of, ~np.eye(n, dtype=bool)) if n > 1 else [np.nan]
    return [round(float(each), 7) if np.isfinite(each) else None for each in scores]
