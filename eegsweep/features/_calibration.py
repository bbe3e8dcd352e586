"""Temperature scaling: sharpen or soften probabilities without changing which class leads."""

import numpy as np

_FLOOR = 1e-4  # trees give exact zeros, which no temperature could soften


def temper(probabilities: np.ndarray, temperature: float | None) -> np.ndarray:
    if temperature is None:
        return probabilities
    logits = np.log(np.maximum(probabilities, 0, dtype=np.float64) + _FLOOR) / temperature
    odds = np.exp(logits - logits.max(axis=1, keepdims=True))
    return odds / odds.sum(axis=1, keepdims=True)


def fit_temperature(probabilities: np.ndarray, labels: np.ndarray, weights: np.ndarray) -> float:
    """The one with the least weighted log loss."""
    from scipy.optimize import minimize_scalar

    rows = np.arange(len(labels))
    # As in Platt's scaling: a sample with no mistake must not make a model certain.
    doubt = 1 / (len(labels) + 2)

    def loss(log_temperature: float) -> float:
        logs = np.log(temper(probabilities, np.exp(log_temperature)) + 1e-300)
        return -weights @ ((1 - doubt) * logs[rows, labels] + doubt * logs.mean(axis=1))

    best = minimize_scalar(loss, bounds=(-3, 3), method="bounded", options={"xatol": 0.01})
    return float(np.exp(best.x))
