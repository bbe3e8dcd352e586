"""Platt's scaling of a finished model's probabilities, for data from elsewhere."""

from dataclasses import dataclass

import numpy as np
from scipy.special import log_softmax

from eegsweep.trainables._graph.balancing import balanced_weights, capped_rows

# Trees give exact zeros, which need a high floor. A confident linear model needs a low one.
_FLOORS = (1e-2, 1e-4, 1e-8, 1e-16)
_MOST_ROWS = 20_000


@dataclass(frozen=True)
class Recalibration:
    """Platt's scaling: a slope and each class's bias, on the log probabilities.

    Of two classes, it keeps the ranking.
    """

    floor: float
    slope: float
    biases: list[float]

    @classmethod
    def neutral(cls, n_classes: int) -> "Recalibration":
        return cls(_FLOORS[-1], 1.0, [0.0] * n_classes)

    @classmethod
    def fit(cls, probabilities: np.ndarray, labels: np.ndarray) -> "Recalibration":
        """Classes count alike, as in a sweep, so the data's share of seizures is not learnt."""
        from scipy.optimize import minimize

        rows = capped_rows(labels, _MOST_ROWS, seed=0)
        probabilities, labels, n_classes = probabilities[rows], labels[rows], probabilities.shape[1]
        # Platt's targets: a sample with no mistake must not make a model certain.
        doubt = 1 / (np.bincount(labels)[labels, None] + 2)
        targets = (1 - doubt) * np.eye(n_classes)[labels] + doubt / n_classes
        targets *= balanced_weights(labels)[:, None] / len(labels)

        def made(values: np.ndarray, floor: float) -> "Recalibration":
            return cls(floor, float(np.exp(values[0])), values[1:].tolist())

        def loss(values: np.ndarray, floor: float) -> float:
            return float(-(targets * made(values, floor)._logs(probabilities)).sum())

        bounds = [(-4.0, 3.0)] + [(-100.0, 100.0)] * n_classes
        fits = {f: minimize(loss, np.zeros(1 + n_classes), (f,), bounds=bounds) for f in _FLOORS}
        floor = min(fits, key=lambda floor: fits[floor].fun)
        return made(fits[floor].x, floor)

    def apply(self, probabilities: np.ndarray) -> np.ndarray:
        return np.exp(self._logs(probabilities))

    def _logs(self, probabilities: np.ndarray) -> np.ndarray:
        logs = np.log(np.maximum(probabilities, 0, dtype=np.float64) + self.floor)
        return log_softmax(self.slope * logs + self.biases, axis=1)
