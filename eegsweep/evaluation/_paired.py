"""Whether two models differ, from their predictions for the same units.

Of `n` groups, the first model's are numbered from 0 and the second's from `n`. A score is then a
function of how often each of the `2n` counts, which serves both for swapping and for drawing.
"""

from collections.abc import Callable
from itertools import product
from typing import Any

import numpy as np

from eegsweep.evaluation._scores.bootstrap import group_interval
from eegsweep.evaluation._scores.events import EventCounts
from eegsweep.evaluation._scores.metrics import confusion_by_group, matrix_scores, weighted_auc

_MOST_SWAPS = 4096
_ROUNDING = 1e-12

_ScoreOf = Callable[[np.ndarray], float]


def paired_test(
    metric: str,
    labels: np.ndarray,
    first: np.ndarray,
    second: np.ndarray,
    groups: np.ndarray,
    positive: int | None,
    weights: np.ndarray | None = None,
) -> dict[str, Any] | None:
    """The second's score less the first's, its interval and a two-sided p; None if undefined."""
    both, n = _number_both(groups)
    labels = np.r_[labels, labels]
    shares = None if weights is None else np.r_[weights, weights]
    if metric == "auc":
        # Ranks, or swapping would mix two scales of probability and lose its power.
        return _test(_auc(labels, np.r_[_ranks(first), _ranks(second)], both, positive, shares), n)
    matrices = confusion_by_group(labels, np.r_[first, second], both, 2 * n, shares)
    return _test(lambda w: matrix_scores(np.tensordot(w, matrices, 1), positive)[metric], n)


def paired_event_test(
    metric: str, first: EventCounts, second: EventCounts, group_at: Callable[..., np.ndarray]
) -> dict[str, Any] | None:
    """The same, for the events that each model found under its own rule."""
    events = EventCounts.join([first, second])
    distinct, both = np.unique(group_at(events.starts), return_inverse=True)
    both[len(first.starts) :] += len(distinct)
    return _test(lambda weights: events.scores(weights[both])[metric][0], len(distinct))


def _number_both(groups: np.ndarray) -> tuple[np.ndarray, int]:
    distinct, numbers = np.unique(groups, return_inverse=True)
    return np.r_[numbers, numbers + len(distinct)], len(distinct)


def _test(score_of: _ScoreOf, n: int) -> dict[str, Any] | None:
    def difference(kept: np.ndarray, swapped: np.ndarray) -> float:
        return score_of(np.r_[swapped, kept]) - score_of(np.r_[kept, swapped])

    none = np.zeros(n)
    if np.isnan(observed := difference(np.ones(n), none)):
        return None
    if exact := 2**n <= _MOST_SWAPS:
        swaps = np.array(list(product((0, 1), repeat=n)), dtype=np.int8)
    else:
        swaps = np.random.default_rng(0).integers(2, size=(_MOST_SWAPS, n), dtype=np.int8)
        swaps[0] = 0  # what was observed counts too, so p is never 0
    by_chance = np.abs([difference(1.0 - swap, 1.0 * swap) for swap in swaps])
    return {
        "difference": float(observed),
        "interval": group_interval(lambda counts: difference(counts, none), n, lowest=-1.0),
        "p": float(np.mean(~(by_chance < abs(observed) - _ROUNDING))),
        "exact": exact,
        "groups": n,
    }


def _ranks(probabilities: np.ndarray) -> np.ndarray:
    columns = []
    for column in probabilities.T:
        _, place, ties = np.unique(column, return_inverse=True, return_counts=True)
        columns.append((np.cumsum(ties) - ties / 2)[place])
    return np.column_stack(columns)


def _auc(
    labels: np.ndarray,
    ranks: np.ndarray,
    groups: np.ndarray,
    positive: int | None,
    shares: np.ndarray | None = None,
) -> _ScoreOf:
    n = groups.max() + 1
    if n * n > len(labels) or shares is not None:
        auc = weighted_auc(labels, ranks, positive)
        return lambda weights: auc(weights[groups] * (1 if shares is None else shares))
    # With large groups, count once how often each one's units outrank each other one's.
    classes = range(ranks.shape[1]) if positive is None else [positive]
    tables = [_wins(labels == number, ranks[:, number], groups, n) for number in classes]

    def from_tables(weights: np.ndarray) -> float:
        areas = [
            weights @ wins @ weights / pairs
            for wins, ours, others in tables
            if (pairs := (weights @ ours) * (weights @ others))
        ]
        return float(np.mean(areas)) if areas else np.nan

    return from_tables


def _wins(
    inside: np.ndarray, ranks: np.ndarray, groups: np.ndarray, n: int
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Wins of the class in each group over the rest in each group, and the sizes of both sides."""
    order = np.argsort(ranks[inside])
    ours, our_groups = ranks[inside][order], groups[inside][order]
    sizes = np.bincount(groups[~inside], minlength=n)
    others = np.split(ranks[~inside][np.argsort(groups[~inside])], np.cumsum(sizes)[:-1])
    wins = np.empty((n, n))
    for group, theirs in enumerate(map(np.sort, others)):
        below = np.searchsorted(theirs, ours, "left") + np.searchsorted(theirs, ours, "right")
        wins[:, group] = np.bincount(our_groups, below / 2, minlength=n)
    return wins, np.bincount(our_groups, minlength=n), sizes
