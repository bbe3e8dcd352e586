"""Choose and weigh training rows so that every class counts the same."""

import numpy as np


def balanced_weights(labels: np.ndarray) -> np.ndarray:
    """A weight for each row. Their mean is 1, and each class present has the same total."""
    counts = np.bincount(labels)
    return len(labels) / (np.count_nonzero(counts) * counts[labels])


def capped_rows(labels: np.ndarray, limit: int, seed: int) -> np.ndarray:
    """At most `limit` row numbers, in order. Rows are dropped from the largest classes first."""
    if len(labels) <= limit:
        return np.arange(len(labels))
    shuffled = np.random.default_rng(seed).permutation(len(labels))
    place_in_class = np.empty(len(labels), np.int64)
    for label in np.unique(labels):
        members = shuffled[labels[shuffled] == label]
        place_in_class[members] = np.arange(len(members))
    return np.sort(np.argsort(place_in_class, kind="stable")[:limit])
