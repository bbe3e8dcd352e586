"""Temperature scaling: sharpen or soften probabilities without changing which class leads."""

from functools import cache

import numpy as np

_WIDEST = 3.0  # of a temperature's logarithm
_FLOOR = 1e-4  # trees give exact zeros, which no temperature could soften


def temper(probabilities: np.ndarray, temperature: float | None) -> np.ndarray:
    if temperature is None:
        return probabilities
    return np.ascontiguousarray(_softmax(_logits(probabilities) / temperature).T)


def _logits(probabilities: np.ndarray) -> np.ndarray:
    """Classes first, since NumPy reduces a short last axis slowly."""
    return np.log(np.maximum(probabilities.T, 0, dtype=np.float64, order="C") + _FLOOR)


def _softmax(logits: np.ndarray) -> np.ndarray:
    odds = np.exp(logits - logits.max(axis=0))
    return odds / odds.sum(axis=0)


def fit_temperature(probabilities: np.ndarray, labels: np.ndarray, weights: np.ndarray) -> float:
    """The one with the least weighted log loss."""
    from scipy.optimize import brentq

    logits = _logits(probabilities)
    # As in Platt's scaling: a sample with no mistake must not make a model certain.
    doubt = 1 / (len(labels) + 2)
    wanted = (1 - doubt) * logits[labels, np.arange(len(labels))] + doubt * logits.mean(axis=0)

    @cache
    def slope(log_temperature: float) -> float:
        """Of the loss in 1 / temperature, in which it is convex."""
        expected = (_softmax(logits / np.exp(log_temperature)) * logits).sum(axis=0)
        return float(weights @ (expected - wanted))

    end = _WIDEST if slope(0.0) > 0 else -_WIDEST
    has_root = slope(0.0) * slope(end) < 0
    return float(np.exp(brentq(slope, 0.0, end, xtol=0.01) if has_root else end * bool(slope(0.0))))
