"""The 33 features of Yuan et al. (2026): ten of time, three of the spectrum, twenty of wavelets."""

import numpy as np
from numba import njit
from scipy.fft import rfft

from eegsweep.features._spectral.wavelets import LEVELS, decompose

_BANDS = (f"A{LEVELS}", *(f"D{level}" for level in range(LEVELS, 0, -1)))
MULTI_DOMAIN_NAMES = (
    *("mean", "median", "mode", "std", "max", "min"),
    *("skewness", "kurtosis", "mobility", "complexity"),
    *("spectral energy", "spectral entropy", "dominant frequency"),
    *(f"{band} {name}" for band in _BANDS for name in ("max", "min", "mean", "std")),
)
_TINY = 1e-30  # turns a flat signal's 0 / 0 into 0


def multi_domain_features(
    signals: np.ndarray, sfreq: float, wavelet: str = "db4", centred: bool = False
) -> np.ndarray:
    """(..., samples) to float32 (..., 33), in the order of `MULTI_DOMAIN_NAMES`.

    The mode is the least of the commonest whole microvolts. Kurtosis is 3 for a normal signal,
    and mobility is per sample. The spectrum is the one-sided periodogram without the mean, and
    its entropy is in bits. A flat signal has 0 for whatever would be undefined. The mean of
    `centred` signals is only rounding, so it is 0.
    """
    rows = np.array(signals, np.float32, order="C").reshape(-1, signals.shape[-1])
    of_time = _time_features(rows, np.sort(rows))
    of_spectrum = _spectral_features(rows - of_time[:, :1], sfreq)
    of_bands = [_band_features(band) for band in decompose(rows, wavelet)]
    features = np.concatenate([of_time, of_spectrum, *of_bands], axis=1)
    if centred:
        features[:, 0] = 0
    return features.reshape(*signals.shape[:-1], len(MULTI_DOMAIN_NAMES))


def _spectral_features(centred: np.ndarray, sfreq: float) -> np.ndarray:
    samples = centred.shape[1]
    power = np.square(np.abs(rfft(centred)))
    power[:, 1 : (samples + 1) // 2] *= 2  # for the negative frequencies
    total = power.sum(axis=1)
    shares = power / (total[:, None] + _TINY)
    entropy = -np.vecdot(shares, np.log2(shares + _TINY))
    dominant = power.argmax(axis=1) * sfreq / samples
    return np.stack([total / samples, entropy, dominant], axis=1, dtype=np.float32)


def _band_features(band: np.ndarray) -> np.ndarray:
    extremes = [band.max(axis=1), band.min(axis=1)]
    return np.column_stack([*extremes, _means_and_deviations(band)])


# Reordering the sums lets them vectorise. They are in float64, so an offset costs no precision.
@njit(cache=True, nogil=True, fastmath={"reassoc"})
def _central_moments(values: np.ndarray) -> tuple[float, float, float, float]:
    """The mean, and the second to fourth moments about it."""
    n = len(values)
    total = second = third = fourth = 0.0
    for i in range(n):
        total += values[i]
    mean = total / n
    for i in range(n):
        offset = values[i] - mean
        square = offset * offset
        second += square
        third += square * offset
        fourth += square * square
    return mean, second / n, third / n, fourth / n


@njit(cache=True, nogil=True)
def _means_and_deviations(rows: np.ndarray) -> np.ndarray:
    result = np.empty((len(rows), 2), np.float32)
    for row in range(len(rows)):
        mean, variance, _, _ = _central_moments(rows[row])
        result[row] = mean, np.sqrt(variance)
    return result


@njit(cache=True, nogil=True)
def _time_features(rows: np.ndarray, sorted_rows: np.ndarray) -> np.ndarray:
    n = rows.shape[1]
    result = np.empty((len(rows), 10), np.float32)
    for row in range(len(rows)):
        signal, ordered = rows[row], sorted_rows[row]
        mean, variance, third, fourth = _central_moments(signal)
        slope = signal[1:] - signal[:-1]
        slope_variance = _central_moments(slope)[1]
        bend_variance = _central_moments(slope[1:] - slope[:-1])[1]
        mobility = np.sqrt(slope_variance / (variance + _TINY))
        result[row, 0] = mean
        result[row, 1] = (ordered[(n - 1) // 2] + ordered[n // 2]) / 2
        result[row, 2] = _mode(ordered)
        result[row, 3] = np.sqrt(variance)
        result[row, 4] = ordered[-1]
        result[row, 5] = ordered[0]
        result[row, 6] = third / (variance**1.5 + _TINY)
        result[row, 7] = fourth / (variance**2 + _TINY)
        result[row, 8] = mobility
        result[row, 9] = np.sqrt(bend_variance / (slope_variance + _TINY)) / (mobility + _TINY)
    return result


@njit(cache=True, nogil=True)
def _mode(ordered: np.ndarray) -> float:
    whole = np.rint(ordered)
    mode, longest = whole[0], 1
    for i in range(1, len(whole)):
        if whole[i] == whole[i - longest]:  # in sorted values, the end of a longer run
            mode, longest = whole[i], longest + 1
    return mode
