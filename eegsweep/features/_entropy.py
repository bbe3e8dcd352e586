"""Sample entropy (Richman and Moorman, 2000), of whole signals and of sliding windows.

Two templates match when all their samples differ by less than the tolerance. The inner loops
index slices from zero: numba then drops its check for negative indices, and they vectorise.
"""

import numpy as np
from numba import njit
from numpy.typing import ArrayLike

from eegsweep._errors import InputError


def sample_entropy(x: ArrayLike, m: int = 2, r: float = 0.2) -> float:
    """Sample entropy of a 1-D signal, for templates of `m` samples within `r` standard deviations.

    It is always finite: 0 for a flat signal, and where no templates match, the largest value
    that so many samples can give, which is the log of the number of pairs of templates.
    """
    signal = np.asarray(x, dtype=np.float64)
    if signal.ndim != 1:
        raise InputError(f"Sample entropy takes a 1-D signal, not one of shape {signal.shape}.")
    if not np.isfinite(signal).all():
        raise InputError("The signal has NaN or infinite samples. Remove or fill them first.")
    _check(len(signal), m, r)
    templates = len(signal) - m
    order = np.argsort(signal[:templates])
    columns = signal[order + np.arange(m + 1)[:, None]]
    short, long = _count_sorted(columns, float(_tolerance(signal, r)))
    return float(_entropy(short, long, templates))


def sliding_sample_entropy(
    signals: np.ndarray, window: int, step: int, m: int = 2, r: float = 0.2
) -> np.ndarray:
    """(..., samples) to (..., windows). `r` is in standard deviations of each whole signal."""
    _check(window, m, r)
    samples = signals.shape[-1]
    if window > samples or step < 1:
        raise InputError(f"Cannot slide {window} samples in steps of {step} over {samples}.")
    rows = np.array(signals, dtype=np.float64, order="C").reshape(-1, samples)
    counts = _count_sliding(rows, _tolerance(rows, r), window, step, m)
    entropy = _entropy(counts[0], counts[1], window - m)
    return entropy.reshape(*signals.shape[:-1], counts.shape[-1])


def _check(samples: int, m: int, r: float) -> None:
    if not isinstance(m, int | np.integer) or m < 1:
        raise InputError(f"m must be a whole number of 1 or more, not {m}.")
    if not r > 0:
        raise InputError(f"r must be above 0, not {r}.")
    if samples < m + 2:
        raise InputError(f"Sample entropy with m = {m} needs {m + 2} samples, not {samples}.")


def _tolerance(signals: np.ndarray, r: float) -> np.ndarray:
    # Never zero, so that the equal samples of a flat signal match.
    return np.maximum(r * signals.std(axis=-1), np.finfo(np.float64).tiny)


def _entropy(short: ArrayLike, long: ArrayLike, templates: int) -> np.ndarray:
    pairs = templates * (templates - 1) / 2
    return np.log(np.where(np.equal(long, 0), pairs, short / np.maximum(long, 1)))


@njit(cache=True, nogil=True)
def _count_sorted(columns: np.ndarray, tolerance: float) -> tuple[int, int]:
    """Matches of m and of m + 1 samples. `columns[k]` holds every template's kth sample.

    Templates are sorted by their first sample, so each can match only the run that follows it.
    """
    m, templates = columns.shape[0] - 1, columns.shape[1]
    matching = np.empty(templates, np.bool_)
    short = long = end = 0
    for i in range(templates):
        while end < templates and columns[0, end] - columns[0, i] < tolerance:
            end += 1
        run = end - i - 1
        matching[:run] = True
        for k in range(1, m):
            own, others = columns[k, i], columns[k, i + 1 : end]
            for j in range(run):
                matching[j] &= abs(others[j] - own) < tolerance
        own, others = columns[m, i], columns[m, i + 1 : end]
        for j in range(run):
            short += matching[j]
            long += matching[j] & (abs(others[j] - own) < tolerance)
    return short, long


@njit(cache=True, nogil=True)
def _count_sliding(
    rows: np.ndarray, tolerances: np.ndarray, window: int, step: int, m: int
) -> np.ndarray:
    """Matches of m and of m + 1 samples in every window, as (2, rows, windows).

    Each pair of templates near enough to share a window is compared once, and tallied at its
    earlier and at its later template. A window holds the pairs that end before it ends, less
    those that begin before it begins.
    """
    samples = rows.shape[1]
    templates = window - m
    counts = np.empty((2, len(rows), (samples - window) // step + 1), np.int64)
    close = np.empty(samples, np.uint8)
    matching = np.empty(samples, np.uint8)
    for row in range(len(rows)):
        signal, tolerance = rows[row], tolerances[row]
        begun = np.zeros((2, samples + 1), np.int32)
        ended = np.zeros((2, samples + 1), np.int32)
        for lag in range(1, templates):
            lagged = signal[lag:]
            for i in range(samples - lag):
                close[i] = abs(signal[i] - lagged[i]) < tolerance
            pairs = samples - m - lag
            matching[:pairs] = 1
            for k in range(m + 1):
                kth = close[k:]
                for i in range(pairs):
                    matching[i] &= kth[i]
                if k >= m - 1:
                    _add(begun[k - m + 1, 1:], matching, pairs)
                    _add(ended[k - m + 1, 1 + lag :], matching, pairs)
        for length in range(2):
            begun_before, ended_before = np.cumsum(begun[length]), np.cumsum(ended[length])
            for w in range(counts.shape[2]):
                start = w * step
                counts[length, row, w] = ended_before[start + templates] - begun_before[start]
    return counts


@njit(cache=True, nogil=True, inline="always")
def _add(tally: np.ndarray, matching: np.ndarray, count: int) -> None:
    for i in range(count):
        tally[i] += matching[i]
