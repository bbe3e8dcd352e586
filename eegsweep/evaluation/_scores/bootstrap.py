"""How far a score might move with other groups."""

from collections.abc import Callable

import numpy as np

from eegsweep.evaluation._scores.metrics import confusion_by_group, matrix_scores, weighted_auc

_RESAMPLES = 2000


def group_interval(
    score_of: Callable[[np.ndarray], float], n_groups: int, lowest: float = 0.0
) -> list[float]:
    """The 95% percentile interval of a score, given as a function of how often each group counts.

    Whole groups are drawn, because the examples of one group are not independent.
    """
    generator = np.random.default_rng(0)
    scores = [
        score_of(np.bincount(generator.integers(n_groups, size=n_groups), minlength=n_groups))
        for _ in range(_RESAMPLES)
    ]
    if n_groups < 2 or np.isnan(scores).all():
        return [lowest, 1.0]  # one group says nothing about others
    return [float(end) for end in np.nanpercentile(scores, [2.5, 97.5])]


def metric_interval(
    metric: str,
    labels: np.ndarray,
    probabilities: np.ndarray,
    groups: np.ndarray,
    positive: int | None,
    weights: np.ndarray | None = None,
) -> list[float]:
    distinct, group = np.unique(groups, return_inverse=True)
    if metric == "auc":
        auc = weighted_auc(labels, probabilities, positive)
        shares = 1 if weights is None else weights
        return group_interval(lambda counts: auc(shares * counts[group]), len(distinct))
    matrices = confusion_by_group(labels, probabilities, group, len(distinct), weights)
    return group_interval(
        lambda counts: matrix_scores(np.tensordot(counts, matrices, 1), positive)[metric],
        len(distinct),
        lowest=-1.0 if metric == "kappa" else 0.0,
    )
