"""Choose a weighted blend of models from their probabilities alone."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from eegsweep.features import fit_biases, fit_temperature, temper

MOST_MEMBERS = 8
_STEPS = 25
_FEW_GROUPS = 10
_GAIN_ERRORS = 2  # standard errors
_LOSS_ERRORS = 3


class Calibration(NamedTuple):
    """What is done to one model's probabilities before they are blended."""

    temperature: float
    biases: list[float] | None = None

    def apply(self, probabilities: np.ndarray) -> np.ndarray:
        return temper(probabilities, self.temperature, self.biases)


@dataclass(frozen=True, eq=False)
class BlendTruth:
    """The right answers that a blend is fitted to. `groups` are numbered from 0 without a gap."""

    labels: np.ndarray
    weights: np.ndarray
    groups: np.ndarray
    # A model that trained on few examples of a class tends to miss it in new patients.
    is_uneven: bool = False

    @property
    def n_groups(self) -> int:
        return int(self.groups.max()) + 1


@dataclass(frozen=True)
class Blend:
    """A weighted mean of some of the candidates, each calibrated."""

    members: list[int]  # places among the candidates
    weights: list[float]
    calibrations: list[Calibration]
    temperature: float  # of their weighted mean

    def apply(self, candidates: Sequence[np.ndarray]) -> np.ndarray:
        parts = zip(self.members, self.weights, self.calibrations, strict=True)
        mean = np.sum([weight * own.apply(candidates[n]) for n, weight, own in parts], axis=0)
        return temper(mean, self.temperature)


def fit_blend(
    candidates: Sequence[np.ndarray], truth: BlendTruth, is_trusted: Sequence[bool] = ()
) -> Blend:
    """Greedy selection with replacement (Caruana et al. 2004), by the weighted Brier score.

    Each candidate is calibrated first, or an overconfident one would drown the others. The Brier
    score is smooth, so it overfits a few hundred examples less than accuracy would.
    """
    calibrations, each = zip(*(calibrated_errors(p, truth) for p in candidates), strict=True)
    best = choose_weights(np.stack(each), truth.groups, is_trusted)
    members = sorted(np.flatnonzero(best).tolist(), key=lambda member: -best[member])
    mean = sum(best[n] * calibrations[n].apply(candidates[n]) for n in members)
    overall = fit_temperature(np.asarray(mean), truth.labels, truth.weights)
    return Blend(members, best[members].tolist(), [calibrations[n] for n in members], overall)


def calibrated_errors(
    probabilities: np.ndarray, truth: BlendTruth
) -> tuple[Calibration, np.ndarray]:
    """A model's calibration, and then its errors, whose squares add up to its Brier score."""
    sample = probabilities, truth.labels, truth.weights
    biases = fit_biases(*sample, truth.groups) if truth.is_uneven else None
    calibration = Calibration(fit_temperature(*sample, biases), biases)
    errors = calibration.apply(probabilities) - np.eye(probabilities.shape[1])[truth.labels]
    return calibration, errors * np.sqrt(truth.weights)[:, None]


def choose_weights(
    errors: np.ndarray, groups: np.ndarray, is_trusted: Sequence[bool]
) -> np.ndarray:
    """Each candidate's weight. The others join the trusted ones only if that is a real gain.

    A tuned trial was chosen on these same folds, so it looks better on them than it is.
    """
    weights, trusted = _weights(errors, groups), np.flatnonzero(is_trusted)
    if not len(trusted):
        return weights
    safe = np.zeros(len(errors))
    safe[trusted] = _weights(errors[trusted], groups)
    before, after = (np.tensordot(each, errors, 1) for each in (safe, weights))
    return weights if is_real_gain(before, after, groups) else safe


def _weights(errors: np.ndarray, groups: np.ndarray) -> np.ndarray:
    """Few groups make the blend all but even, so there it leaves out what is surely worse."""
    n_groups, kept = int(groups.max()) + 1, np.arange(len(errors))
    if 1 < n_groups < _FEW_GROUPS:
        losses = np.stack([np.bincount(groups, np.square(each).sum(axis=1)) for each in errors])
        behind = losses - losses[losses.sum(axis=1).argmin()]
        noise = behind.std(axis=1, ddof=1) * np.sqrt(n_groups)
        kept = kept[behind.sum(axis=1) <= _LOSS_ERRORS * noise]
    flat, weights = errors[kept].reshape(len(kept), -1), np.zeros(len(errors))
    weights[kept] = greedy_weights(flat @ flat.T, n_groups)
    return weights


def is_real_gain(before: np.ndarray, after: np.ndarray, groups: np.ndarray) -> bool:
    """Whether the second errors have the lower Brier score, by a paired test over the groups."""
    gains = np.bincount(groups, (np.square(before) - np.square(after)).sum(axis=1))
    return bool(gains.sum() > _GAIN_ERRORS * gains.std() * np.sqrt(len(gains)))


def greedy_weights(products: np.ndarray, n_groups: int) -> np.ndarray:
    """A blend's weights, by greedy ensemble selection.

    It takes the inner products of the errors, in which a blend's score is a quadratic form.
    """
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
