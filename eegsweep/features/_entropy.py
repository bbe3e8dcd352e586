"""Sample entropy (Richman and Moorman, 2000), of whole signals and of sliding windows.

Two templates match when all their samples differ by less than the tolerance. The inner loops
index slices from zero: numba then drops its check for negative indices, and they vectorise.
"""

import numpy as np
from numba import njit
from numpy.typing import ArrayLike

from eegsweep._errors import InputError

_HALF_BYTE = 15


def sample_entropy(x: ArrayLike, m: int = 2, r: float = 0.2) -> float:
    """Sample entropy of a 1-D signal.

    Args:
        x: The signal.
        m: The samples in a template.
        r: How close two templates must be to match, in standard deviations of the signal.

    Returns:
        A finite number: 0 for a flat signal, and where no templates match, the largest value that
        so many samples can give, which is the log of the number of pairs of templates.

    Raises:
        InputError: The signal is not 1-D and finite or has under `m + 2` samples, `m` is not a
            whole number of 1 or more, or `r` is not above 0.

    Examples:
        >>> import numpy as np
        >>> from eegsweep.features import sample_entropy
        >>> noise = np.random.default_rng(0).normal(size=500)
        >>> sample_entropy(np.sin(np.arange(500) / 5)) < sample_entropy(noise)
        True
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
    precision = np.float32 if signals.dtype == np.float32 else np.float64
    rows = np.array(signals, precision, order="C").reshape(-1, samples)
    counts = _count_sliding(rows, _tolerance(rows, float(r)), window, step, m)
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
    return np.maximum(r * signals.std(axis=-1), np.finfo(signals.dtype).tiny)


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
    # A few lags are tallied in half a byte for each length first, so that a vector holds many.
    recent = np.zeros((2, samples + 1), np.uint8)
    tallies = np.empty((2, 2, samples + 1), np.int32)  # [short, long][begun, ended]
    for row in range(len(rows)):
        signal, tolerance = rows[row], tolerances[row]
        tallies[:] = 0
        for lag in range(1, templates):
            lagged = signal[lag:]
            for i in range(samples - lag):
                close[i] = 0xFF if abs(signal[i] - lagged[i]) < tolerance else 0
            _tally(close[: samples - lag], m, lag, recent)
            if lag % _HALF_BYTE == 0 or lag == templates - 1:
                _unpack(recent.reshape(-1), tallies.reshape(2, -1))
        for length in range(2):
            begun, ended = tallies[length, 0], tallies[length, 1]
            inside = ended[: templates + 1].sum()
            for w in range(counts.shape[2]):
                counts[length, row, w] = inside
                entering, leaving = ended[w * step + templates + 1 :], begun[w * step + 1 :]
                for i in range(min(step, len(entering))):
                    inside += entering[i] - leaving[i]
    return counts


@njit(cache=True, nogil=True)
def _tally(close: np.ndarray, m: int, lag: int, tallies: np.ndarray) -> None:
    """`close` is all ones where a sample matches the one that comes `lag` later."""
    pairs, leading = len(close) - m, close
    for k in range(1, m - 1):
        leading = leading[:pairs] & close[k : k + pairs]
    last, following = close[m - 1 :], close[m:]
    begun, ended = tallies[0, 1:], tallies[1, 1 + lag :]
    for i in range(pairs):
        both = np.uint8(leading[i] & last[i] & (following[i] | _HALF_BYTE) & 0x11)
        begun[i] += both
        ended[i] += both


@njit(cache=True, nogil=True)
def _unpack(recent: np.ndarray, tallies: np.ndarray) -> None:
    for i in range(len(recent)):
        tallies[0, i] += recent[i] & _HALF_BYTE
        tallies[1, i] += recent[i] >> 4
        recent[i] = 0
