"""A ridge classifier that chooses its own penalty, for more features than windows."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from scipy.linalg import eigh

from eegsweep.trainables._classical.classifiers import Classifier, softmax
from eegsweep.trainables._graph.balancing import balanced_weights
from eegsweep.trainables._graph.step import State, Training

_PENALTIES = np.logspace(-4, 2, 13)
_PARTS = 10
_LARGE_GRAM = 1000


@dataclass
class Ridge(Classifier):
    """Least squares from standardised features to ±1 for each class.

    `penalty` is a multiple of the number of features. With None, it is the one that best predicts
    training groups that are left out. Leaving out single windows would choose far too little,
    since their neighbours stay in.
    """

    max_rows: ClassVar[int] = 3_000  # the time to fit grows with its cube

    penalty: float | None = None

    def _learn(self, features: np.ndarray, training: Training) -> State:
        labels, shares = training.labels, balanced_weights(training.labels, training.sources)
        targets = class_targets(labels)
        mean = (shares / len(labels)).astype(np.float32) @ features
        bias, root = shares @ targets / len(labels), np.sqrt(shares)[:, None]
        scale = standardising_scale(features, mean) * np.float32(features.shape[1] ** 0.5)
        points = (features - mean) / scale * root.astype(np.float32)
        targets = (targets - bias) * root

        variances, basis = _principal_axes(points)
        penalty = self.penalty or _best_penalty(variances, basis, root, targets, training.groups)
        duals = basis @ (basis.T @ targets / (variances + penalty)[:, None])
        weights = points.T @ duals.astype(np.float32) / scale[:, None]
        return {"mean": mean, "weights": weights, "bias": bias, "penalty": np.array([penalty])}

    def scores(self, features: np.ndarray) -> np.ndarray:
        """A column for each class. Two classes need only one, for the second."""
        centred = np.subtract(features, self._state["mean"], dtype=np.float64)
        return centred @ self._state["weights"] + self._state["bias"]

    def _probabilities(self, features: np.ndarray) -> np.ndarray:
        return softmax(3 * self.scores(features))


def class_targets(labels: np.ndarray) -> np.ndarray:
    """A column of ±1 for each class. Two classes need only one, for the second."""
    targets = 2 * np.eye(labels.max() + 1)[labels] - 1
    return targets[:, 1:] if labels.max() == 1 else targets


def standardising_scale(features: np.ndarray, mean: np.ndarray) -> np.ndarray:
    """Each feature's deviation. It is infinite where a feature is constant but for rounding."""
    deviation = features.std(axis=0)
    return np.where(deviation > 1e-4 * np.abs(mean) + 1e-6, deviation, np.inf)


def _principal_axes(points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Squared singular values and left singular vectors, from the smaller Gram matrix."""
    is_wide = points.shape[1] >= len(points)
    gram = points @ points.T if is_wide else points.T @ points
    # The product is no more exact than float32, in which a large one takes half the time.
    precision = np.float32 if len(gram) > _LARGE_GRAM else np.float64
    variances, vectors = (a.astype(np.float64) for a in eigh(gram.astype(precision), driver="evd"))
    kept = variances > 1e-7 * variances[-1]
    variances, vectors = variances[kept], vectors[:, kept]
    return variances, vectors if is_wide else points @ vectors / np.sqrt(variances)


def _best_penalty(
    variances: np.ndarray,
    basis: np.ndarray,
    root: np.ndarray,
    targets: np.ndarray,
    groups: np.ndarray,
) -> float:
    """A part's residuals, were it left out, follow from its block of the hat matrix."""
    parts = np.unique(groups, return_inverse=True)[1] % _PARTS
    if not parts.any():  # one group is cut into stretches of time
        parts = np.arange(len(groups)) * _PARTS // len(groups)
    basis = np.column_stack([basis, root / np.linalg.norm(root)])  # the intercept's axis
    projected, errors = basis.T @ targets, np.zeros(len(_PENALTIES))
    for part in np.unique(parts):
        own, wanted = basis[parts == part], targets[parts == part]
        for place, penalty in enumerate(_PENALTIES):
            roots = np.sqrt(np.r_[variances / (variances + penalty), 1])
            shrunk = own * roots  # NumPy computes only half of a product with its own transpose
            residuals = wanted - shrunk @ (roots[:, None] * projected)
            block = np.eye(len(own)) - shrunk @ shrunk.T
            errors[place] += np.square(np.linalg.solve(block, residuals)).sum()
    return float(_PENALTIES[errors.argmin()])
