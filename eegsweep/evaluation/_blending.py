"""Choose a weighted blend of models from their probabilities alone."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from eegsweep.features import fit_temperature, temper

MOST_MEMBERS = 8
_STEPS = 25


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
    candidates: Sequence[np.ndarray], labels: np.ndarray, weights: np.ndarray, n_groups: int
) -> Blend:
    """Greedy selection with replacement (Caruana et al. 2004), by the weighted Brier score.

    Each candidate is calibrated first, or an overconfident one would drown the others. The Brier
    score is smooth, so it overfits a few hundred examples less than accuracy would.
    """
    temperatures = [fit_temperature(each, labels, weights) for each in candidates]
    tempered = np.stack([temper(*pair) for pair in zip(candidates, temperatures, strict=True)])
    errors = (tempered - np.eye(tempered.shape[2])[labels]) * np.sqrt(weights)[:, None]
    errors = errors.reshape(len(candidates), -1)
    products = errors @ errors.T  # a blend's score is a quadratic form in its weights
    # It is known only to about 1 / √groups, so a ridge of that size spreads the weight.
    products += np.eye(len(products)) * products.diagonal().min() / np.sqrt(n_groups)

    counts, best, best_loss = np.zeros(len(candidates)), np.zeros(0), np.inf
    for size in range(1, _STEPS + 1):
        losses = (
            counts @ products @ counts + 2 * products @ counts + products.diagonal()
        ) / size**2
        if np.count_nonzero(counts) == MOST_MEMBERS:
            losses[counts == 0] = np.inf
        counts[losses.argmin()] += 1
        if losses.min() < best_loss * (1 - 1e-9):
            best, best_loss = counts / size, losses.min()
    members = sorted(np.flatnonzero(best).tolist(), key=lambda member: -best[member])
    overall = fit_temperature(np.tensordot(best, tempered, 1), labels, weights)
    return Blend(members, best[members].tolist(), [temperatures[n] for n in members], overall)
