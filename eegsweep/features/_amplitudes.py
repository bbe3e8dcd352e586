"""Seven statistics and five entropies of a signal, as listed by Wang and Wang (2026)."""

import numpy as np
from numba import njit
from scipy.fft import rfft

from eegsweep._errors import InputError
from eegsweep.features._frames import FLOOR

AMPLITUDE_FEATURES = (
    "mean",
    "variance",
    "skewness",
    "kurtosis",
    "coefficient_of_variation",
    "mean_absolute_deviation",
    "root_mean_square",
    "shannon_entropy",
    "log_energy_entropy",
    "spectral_entropy",
    "renyi_entropy",
    "tsallis_entropy",
)
_OF_THE_MEAN = [AMPLITUDE_FEATURES.index(name) for name in ("mean", "coefficient_of_variation")]
BINS = 16
_BLOCK_VALUES = 1 << 17  # a block and its spectrum stay in the processor's cache


def amplitude_features(signals: np.ndarray, centred: bool = False) -> np.ndarray:
    """(..., samples) to float32 (..., 12), in the order of `AMPLITUDE_FEATURES`. Always finite.

    The variance divides by samples - 1, and kurtosis is the excess over a Gaussian's. The Shannon,
    Rényi (q = 2) and Tsallis (q = 1.5) entropies are of a histogram with `BINS` equal bins over
    the signal's range. Log-energy entropy is the mean of -log2 of each sample's share of the
    energy, and spectral entropy is of the periodogram. Logarithms are to base 2.
    The mean of `centred` signals is only rounding, so it and the coefficient of variation are 0.
    """
    samples = signals.shape[-1]
    if samples < 2:
        raise InputError(f"These features need signals of 2 samples or more, not {samples}.")
    rows = signals.reshape(-1, samples)
    features = np.empty((len(rows), len(AMPLITUDE_FEATURES)), np.float32)
    block = max(1, _BLOCK_VALUES // samples)
    for start in range(0, len(rows), block):
        features[start : start + block] = _describe(rows[start : start + block])
    if centred:
        features[:, _OF_THE_MEAN] = 0
    return features.reshape(*signals.shape[:-1], len(AMPLITUDE_FEATURES))


def _describe(signals: np.ndarray) -> np.ndarray:
    rows = np.array(signals, np.float32, order="C")
    samples = rows.shape[1]
    centred, (mean, absolute, second, third, fourth) = _moments(rows)
    variance = second * samples / (samples - 1)
    energy = second + mean**2
    shares = _histograms(rows) / samples
    log_energies = np.log2(np.square(rows) + np.float32(FLOOR)).mean(axis=1)
    columns = [
        mean,
        variance,
        _ratio(third, second**1.5),
        _ratio(fourth - 3 * second**2, second**2),
        _ratio(np.sqrt(variance), np.where(np.abs(mean) > FLOOR, mean, 0)),
        absolute,
        np.sqrt(energy),
        _shannon(shares),
        np.log2(samples * (energy + FLOOR)) - log_energies,
        _spectral_entropy(centred),
        -np.log2(np.vecdot(shares, shares)),
        2 * (1 - np.vecdot(shares, np.sqrt(shares))),
    ]
    return np.stack(columns, axis=1)


def _ratio(above: np.ndarray, below: np.ndarray) -> np.ndarray:
    """Zero where it is undefined, as for a flat signal."""
    return above / np.where(below == 0, np.inf, below)


def _shannon(shares: np.ndarray) -> np.ndarray:
    return -np.vecdot(shares, np.log2(shares + 1e-30))


def _spectral_entropy(centred: np.ndarray) -> np.ndarray:
    power = np.square(np.abs(rfft(centred)))
    if centred.shape[1] % 2 == 0:
        power[:, -1] /= 2  # the other bins each stand for a negative frequency too
    return _shannon(_ratio(power, power.sum(axis=1, keepdims=True)))


@njit(cache=True, nogil=True, fastmath={"reassoc"})
def _moments(rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The centred rows; and their means, mean absolute deviations and central moments 2 to 4."""
    count, samples = rows.shape
    centred = np.empty_like(rows)
    moments = np.empty((5, count))
    for row in range(count):
        total = absolute = second = third = fourth = 0.0
        for i in range(samples):
            total += rows[row, i]
        mean = total / samples
        for i in range(samples):
            offset = rows[row, i] - mean
            centred[row, i] = offset
            square = offset * offset
            absolute += abs(offset)
            second += square
            third += square * offset
            fourth += square * square
        for k, value in enumerate((total, absolute, second, third, fourth)):
            moments[k, row] = value / samples
    return centred, moments


def _histograms(rows: np.ndarray) -> np.ndarray:
    low, high = rows.min(axis=1).astype(np.float64), rows.max(axis=1)
    return _count(rows, low, np.where(high > low, (high - low) / BINS, 1.0))


@njit(cache=True, nogil=True, error_model="numpy")
def _count(rows: np.ndarray, lows: np.ndarray, widths: np.ndarray) -> np.ndarray:
    counts = np.zeros((len(rows), BINS), np.int32)
    bins = np.empty(rows.shape[1], np.uint8)
    for row in range(len(rows)):
        low, width = lows[row], widths[row]
        # Apart from the tally, so that it vectorises. The comparison also keeps NaN in bounds.
        for i in range(len(bins)):
            place = (rows[row, i] - low) / width
            bins[i] = int(place if 0 <= place < BINS else BINS - 1)
        for i in range(len(bins)):
            counts[row, bins[i]] += 1
    return counts
