"""Choose and weigh training rows so that every class counts the same."""

import numpy as np

from eegsweep.data import source_weights


def balanced_weights(labels: np.ndarray, sources: np.ndarray | None = None) -> np.ndarray:
    """A weight for each row. Their mean is 1, and each class present has the same total."""
    counts, by_source = np.bincount(labels), source_weights(labels, sources)
    weights = len(labels) / (np.count_nonzero(counts) * counts[labels])
    return weights if by_source is None else weights * by_source


def capped_rows(
    labels: np.ndarray, limit: int, seed: int, sources: np.ndarray | None = None
) -> np.ndarray:
    """At most `limit` row numbers, in order. The largest classes and sources lose rows first."""
    if len(labels) <= limit:
        return np.arange(len(labels))
    labels = labels if sources is None else labels * (sources.max() + 1) + sources
    shuffled = np.random.default_rng(seed).permutation(len(labels))
    place_in_class = np.empty(len(labels), np.int64)
    for label in np.unique(labels):
        members = shuffled[labels[shuffled] == label]
        place_in_class[members] = np.arange(len(members))
    return np.sort(np.argsort(place_in_class, kind="stable")[:limit])


def held_out_rows(
    labels: np.ndarray, groups: np.ndarray, share: float, rng: np.random.Generator
) -> np.ndarray:
    """A mask over whole groups: about `share` of those with each mix of classes.

    One group of each mix always stays in training, so with very few groups the mask is empty.
    """
    names, group_of_row = np.unique(groups, return_inverse=True)
    has_class = np.zeros((len(names), labels.max() + 1), bool)
    has_class[group_of_row, labels] = True
    mix_of_group = np.unique(has_class, axis=0, return_inverse=True)[1].ravel()
    held = np.zeros(len(names), bool)
    for mix in np.unique(mix_of_group):
        members = rng.permutation(np.flatnonzero(mix_of_group == mix))
        held[members[: min(len(members) - 1, max(1, round(share * len(members))))]] = True
    return held[group_of_row]
