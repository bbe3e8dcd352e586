"""Calibration of probabilities: a temperature, and a bias for each class."""

from collections.abc import Sequence
from functools import cache

import numpy as np

_WIDEST = 3.0  # of a temperature's logarithm
_FLOOR = 1e-4  # trees give exact zeros, which no temperature could soften
_PULL = 1e-4  # towards no bias, so that classes which never mix still have a best one


def temper(
    probabilities: np.ndarray, temperature: float | None, biases: Sequence[float] | None = None
) -> np.ndarray:
    """A temperature sharpens or softens them. Only `biases` can change which class leads."""
    if temperature is None:
        return probabilities
    logits = _logits(probabilities) / temperature + _column(biases)
    return np.ascontiguousarray(_softmax(logits).T)


def _logits(probabilities: np.ndarray) -> np.ndarray:
    """Classes first, since NumPy reduces a short last axis slowly."""
    return np.log(np.maximum(probabilities.T, 0, dtype=np.float64, order="C") + _FLOOR)


def _column(biases: Sequence[float] | None) -> np.ndarray:
    return np.reshape(biases or 0.0, (-1, 1))


def _softmax(logits: np.ndarray) -> np.ndarray:
    odds = np.exp(logits - logits.max(axis=0))
    return odds / odds.sum(axis=0)


def fit_temperature(
    probabilities: np.ndarray,
    labels: np.ndarray,
    weights: np.ndarray,
    biases: Sequence[float] | None = None,
) -> float:
    """The one with the least weighted log loss."""
    from scipy.optimize import brentq

    logits, offsets = _logits(probabilities), _column(biases)
    # As in Platt's scaling: a sample with no mistake must not make a model certain.
    doubt = 1 / (len(labels) + 2)
    wanted = (1 - doubt) * logits[labels, np.arange(len(labels))] + doubt * logits.mean(axis=0)

    @cache
    def slope(log_temperature: float) -> float:
        """Of the loss in 1 / temperature, in which it is convex."""
        expected = (_softmax(logits / np.exp(log_temperature) + offsets) * logits).sum(axis=0)
        return float(weights @ (expected - wanted))

    end = _WIDEST if slope(0.0) > 0 else -_WIDEST
    has_root = slope(0.0) * slope(end) < 0
    return float(np.exp(brentq(slope, 0.0, end, xtol=0.01) if has_root else end * bool(slope(0.0))))


def fit_biases(
    probabilities: np.ndarray, labels: np.ndarray, weights: np.ndarray, groups: np.ndarray
) -> list[float] | None:
    """The class biases of Platt's scaling, each shrunk by its standard error (James-Stein).

    The error is taken over the groups. None if no bias is larger than that error, or if the sample
    lacks a class.
    """
    from scipy.optimize import minimize

    logits, weights = _logits(probabilities), weights / weights.sum()
    n_classes, n_groups = len(logits), int(groups.max()) + 1
    truth = np.eye(n_classes)[:, labels]
    if n_groups < 2 or not truth.any(axis=1).all():
        return None

    def gradients(values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The fitted probabilities, and each row's gradient in the slope and then the biases."""
        fitted = _softmax(values[0] * logits + values[1:, None])
        errors = (fitted - truth) * weights
        return fitted, np.vstack([(errors * logits).sum(axis=0), errors])

    def loss(values: np.ndarray) -> tuple[float, np.ndarray]:
        fitted, each = gradients(values)
        right = np.maximum((fitted * truth).sum(axis=0), np.finfo(float).tiny)
        total = _PULL * values @ values - weights @ np.log(right)
        return total, each.sum(axis=1) + 2 * _PULL * values

    bounds = [(np.exp(-_WIDEST), np.exp(_WIDEST)), *[(None, None)] * n_classes]
    best = minimize(loss, np.r_[0.5, np.zeros(n_classes)], jac=True, bounds=bounds).x
    fitted, each = gradients(best)
    # The sandwich estimate: how far each group alone moves the best values.
    spread = logits - (fitted * logits).sum(axis=0)
    mixed, weighted = (fitted * spread) @ weights, fitted * weights
    curvature = np.block(
        [
            [(weighted * spread**2).sum(), mixed],
            [mixed[:, None], np.diag(weighted.sum(axis=1)) - weighted @ fitted.T],
        ]
    )
    by_group = np.stack([np.bincount(groups, row) for row in each])
    moves = np.linalg.solve(curvature + 2 * _PULL * np.eye(1 + n_classes), by_group)[1:]
    variances, biases = np.square(moves).sum(axis=1) * n_groups / (n_groups - 1), best[1:]
    kept = 1 - variances / np.maximum(biases**2, _PULL)
    is_real = (kept > 0) & (biases**2 > _PULL)
    return np.where(is_real, kept * biases, 0).tolist() if is_real.any() else None
