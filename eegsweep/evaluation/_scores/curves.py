"""ROC and precision-recall curves, with few enough points to draw."""

from typing import NamedTuple

import numpy as np

_STEPS = 400


class Curve(NamedTuple):
    """A ROC or precision-recall curve, and the area under it."""

    x: np.ndarray
    y: np.ndarray
    area: float  # of the whole curve, before it was thinned


def roc_and_precision_recall(inside: np.ndarray, probabilities: np.ndarray) -> tuple[Curve, Curve]:
    """Of one class against the rest. Both must occur. The second area is the average precision."""
    order = np.argsort(-probabilities)
    last_of_ties = np.r_[np.flatnonzero(np.diff(probabilities[order])), len(order) - 1]
    hits = np.cumsum(inside[order])[last_of_ties]
    false = last_of_ties + 1 - hits
    recall, fallout = np.r_[0, hits / hits[-1]], np.r_[0, false / false[-1]]
    precision = hits / (hits + false)
    return (
        _thinned(fallout, recall, np.trapezoid(recall, fallout)),
        _thinned(recall, np.r_[precision[0], precision], np.diff(recall) @ precision),
    )


def _thinned(x: np.ndarray, y: np.ndarray, area: float) -> Curve:
    """Keeps both ends of each step along the curve, so that corners stay where they are."""
    travelled = np.r_[0, np.cumsum(np.abs(np.diff(x)) + np.abs(np.diff(y)))]
    before = np.flatnonzero(np.diff((travelled * _STEPS / travelled[-1]).astype(int)))
    kept = np.unique(np.r_[0, before, before + 1, len(x) - 1])
    return Curve(x[kept], y[kept], float(area))
