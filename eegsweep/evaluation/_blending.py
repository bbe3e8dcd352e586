"""Choose a weighted blend of models from their probabilities alone."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from eegsweep.features import fit_temperature, temper

MOST_MEMBERS = 8
_STEPS = 25
_FEW_GROUPS = 10
_GAIN_ERRORS = 2  # standard errors


@dataclass(frozen=True)
class Blend:
    members: list[int]  # places among the candidates
    weights: list[float]
    temperatures: list[float]
    temperature: float  # of their weighted mean

    def apply(self, candidates: Sequence[np.ndarray]) -> np.ndarray:
        parts = zip(self.members, self.weights, self.temperatures, strict=True)
        mean = np.sum([weight * temper(candidates[n], own) for n, weight, own in parts], axis=0)
        return temper(mean, self.temperature)


def fit_blend(
    candidates: Sequence[np.ndarray],
    labels: np.ndarray,
    weights: np.ndarray,
    groups: np.ndarray,
    is_trusted: Sequence[bool] = (),
) -> Blend:
    """Greedy selection with replacement (Caruana et al. 2004), by the weighted Brier score.

    Each candidate is calibrated first, or an overconfident one would drown the others. The Brier
    score is smooth, so it overfits a few hundred examples less than accuracy would.
    """
    temperatures, each = zip(
        *(calibrated_errors(p, labels, weights) for p in candidates), strict=True
    )
    best = choose_weights(np.stack(each), groups, is_trusted)
    members = sorted(np.flatnonzero(best).tolist(), key=lambda member: -best[member])
    mean = sum(best[n] * temper(candidates[n], temperatures[n]) for n in members)
    overall = fit_temperature(np.asarray(mean), labels, weights)
    return Blend(members, best[members].tolist(), [temperatures[n] for n in members], overall)


def calibrated_errors(
    probabilities: np.ndarray, labels: np.ndarray, weights: np.ndarray
) -> tuple[float, np.ndarray]:
    """A model's temperature, and then its errors, whose squares add up to its Brier score."""
    temperature = fit_temperature(probabilities, labels, weights)
    errors = temper(probabilities, temperature) - np.eye(probabilities.shape[1])[labels]
    return temperature, errors * np.sqrt(weights)[:, None]


def choose_weights(
    errors: np.ndarray, groups: np.ndarray, is_trusted: Sequence[bool]
) -> np.ndarray:
    """The others join the trusted candidates only if that is a real gain.

    A tuned trial was chosen on these same folds, so it looks better on them than it is. `groups`
    are numbered from 0 without a gap.
    """
    flat, n_groups = errors.reshape(len(errors), -1), int(groups.max()) + 1
    products = flat @ flat.T
    weights, trusted = greedy_weights(products, n_groups), np.flatnonzero(is_trusted)
    if not len(trusted):
        return weights
    safe = np.zeros(len(errors))
    safe[trusted] = greedy_weights(products[np.ix_(trusted, trusted)], n_groups)
    before, after = (np.tensordot(each, errors, 1) for each in (safe, weights))
    return weights if is_real_gain(before, after, groups) else safe


def is_real_gain(before: np.ndarray, after: np.ndarray, groups: np.ndarray) -> bool:
    """Whether the second errors have the lower Brier score, by a paired test over the groups."""
    gains = np.bincount(groups, (np.square(before) - np.square(after)).sum(axis=1))
    return bool(gains.sum() > _GAIN_ERRORS * gains.std() * np.sqrt(len(gains)))


def greedy_weights(products: np.ndarray, n_groups: int) -> np.ndarray:
    """From the inner products of the errors, in which a blend's score is a quadratic form."""
    # It is known only to about 1 / √groups, so a ridge of that size spreads the weight. With a
    # handful of groups the ranking itself is chance, and the blend is all but even.
    ridge = max(1 / np.sqrt(n_groups), (_FEW_GROUPS / n_groups) ** 2)
    products = products + np.eye(len(products)) * products.diagonal().min() * ridge
    counts, best, best_loss = np.zeros(len(products)), np.zeros(0), np.inf
    for size in range(1, _STEPS + 1):
        pulls = products @ counts
        losses = (counts @ pulls + 2 * pulls + products.diagonal()) / size**2
        if np.count_nonzero(counts) == MOST_MEMBERS:
            losses[counts == 0] = np.inf
        counts[chosen := losses.argmin()] += 1
        if losses[chosen] < best_loss * (1 - 1e-9):
            best, best_loss = counts / size, losses[chosen]
    return best
