"""Classification scores. All but the AUC come from the confusion matrix, which makes them cheap."""

from collections.abc import Callable, Mapping

import numpy as np

Scores = dict[str, float | None]  # None where the examples leave a score undefined


def confusion_matrix(labels: np.ndarray, probabilities: np.ndarray) -> np.ndarray:
    """True classes down, predicted classes across."""
    return confusion_by_group(labels, probabilities, np.zeros_like(labels), 1)[0]


def confusion_by_group(
    labels: np.ndarray,
    probabilities: np.ndarray,
    groups: np.ndarray,
    n_groups: int,
    weights: np.ndarray | None = None,
) -> np.ndarray:
    n = probabilities.shape[1]
    cells = (groups * n + labels) * n + probabilities.argmax(axis=1)
    return np.bincount(cells, weights, minlength=n_groups * n * n).reshape(n_groups, n, n)


def score(
    labels: np.ndarray,
    probabilities: np.ndarray,
    positive: int | None,
    weights: np.ndarray | None = None,
) -> Scores:
    """Every score. Without a positive class, one-sided scores are means over the classes."""
    [matrix] = confusion_by_group(labels, probabilities, np.zeros_like(labels), 1, weights)
    scores, auc = matrix_scores(matrix, positive), weighted_auc(labels, probabilities, positive)
    scores["auc"] = auc(np.ones(len(labels)) if weights is None else weights)
    return defined(scores)


def defined(scores: Mapping[str, float]) -> Scores:
    return {name: float(value) if np.isfinite(value) else None for name, value in scores.items()}


def stage_scores(
    labels: np.ndarray,
    probabilities: np.ndarray,
    classes: list[str],
    weights: np.ndarray | None = None,
) -> Scores:
    """Prediction and detection, read from the four stages as one against the rest."""
    [matrix] = confusion_by_group(labels, probabilities, np.zeros_like(labels), 1, weights)
    scores = {}
    for task, stage in (("prediction", "preictal"), ("detection", "ictal")):
        against_the_rest = matrix_scores(matrix, classes.index(stage))
        for name in ("sensitivity", "specificity"):
            scores[f"{task}_{name}"] = against_the_rest[name]
    return defined(scores)


def matrix_scores(matrix: np.ndarray, positive: int | None) -> dict[str, float]:
    hits = np.diag(matrix).astype(float)
    true, called, total = matrix.sum(axis=1), matrix.sum(axis=0), float(matrix.sum())
    present, seen = true > 0, true + called > 0

    def one_sided(values: np.ndarray, counted: np.ndarray) -> float:
        return values[counted].mean() if positive is None else values[positive]

    with np.errstate(divide="ignore", invalid="ignore"):
        accuracy = hits.sum() / total
        recall = hits / true
        by_chance = (true / total * called / total).sum()
        return {
            "accuracy": accuracy,
            "balanced_accuracy": recall[present].mean(),
            "macro_f1": (2 * hits / (true + called))[seen].mean(),
            "sensitivity": one_sided(recall, present),
            "specificity": one_sided((total - true - called + hits) / (total - true), seen),
            "precision": one_sided(hits / np.maximum(called, 1), seen),
            "kappa": (accuracy - by_chance) / (1 - by_chance),
        }


def weighted_auc(
    labels: np.ndarray, probabilities: np.ndarray, positive: int | None
) -> Callable[[np.ndarray], float]:
    """The one-against-the-rest AUC as a function of the examples' weights: it sorts only once."""
    classes = range(probabilities.shape[1]) if positive is None else [positive]
    ranked = [
        (labels == number, np.unique(probabilities[:, number], return_inverse=True)[1])
        for number in classes
    ]

    def auc(weights: np.ndarray) -> float:
        areas = []
        for inside, rank in ranked:
            ours = np.bincount(rank, weights * inside)
            others = np.bincount(rank, weights * ~inside)
            if pairs := ours.sum() * others.sum():
                areas.append((ours * (np.cumsum(others) - others / 2)).sum() / pairs)
        return float(np.mean(areas)) if areas else np.nan

    return auc
