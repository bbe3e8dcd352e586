"""Weigh examples so that a large source does not drown a small one."""

import numpy as np

_HANDFUL = 30  # a source with fewer examples of a class gets less than a whole share of it


def source_weights(labels: np.ndarray, sources: np.ndarray | None) -> np.ndarray | None:
    """Within each class, every source has the same total, and the mean weight is 1.

    None if there is only one source.
    """
    if sources is None or len(np.unique(sources)) < 2:
        return None
    cells = labels * (sources.max() + 1) + sources
    weights = 1 / np.maximum(np.bincount(cells), _HANDFUL)[cells]
    return weights * np.bincount(labels)[labels] / np.bincount(labels, weights)[labels]
