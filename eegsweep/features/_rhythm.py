"""How regular and how sustained a signal's activity is, whatever its size."""

from itertools import pairwise

import numpy as np
from scipy.fft import irfft, next_fast_len, rfft

from eegsweep.features._frames import FLOOR, centre, z_score

_PERIODS = (1 / 30, 1 / 13, 1 / 8, 1 / 4, 1 / 2, 1)  # seconds
_BURST = 0.25  # seconds
_SIZES = (0.1, 0.25, 0.5, 0.75, 0.9)


def rhythm_features(signals: np.ndarray, sfreq: float) -> np.ndarray:
    """(..., samples) to float32 (..., 30): 15 of the signal, then the same of its slope.

    They are the highest and the lowest autocorrelation in five ranges of lag, from 1/30 s to 1 s,
    and five quantiles of the log size of its quarter seconds, relative to the whole.
    """
    series = [z_score(signals), z_score(np.diff(signals))]
    parts = [describe(each, sfreq) for each in series for describe in (_periodicity, _steadiness)]
    return np.concatenate(parts, axis=-1, dtype=np.float32)


def _periodicity(standard: np.ndarray, sfreq: float) -> np.ndarray:
    samples = standard.shape[-1]
    lags = np.minimum(np.ceil(np.multiply(_PERIODS, sfreq)).astype(int), samples - 1)
    size = next_fast_len(samples + int(lags[-1]), real=True)
    correlation = irfft(np.square(np.abs(rfft(standard, size))), size) / samples
    spans = [correlation[..., low : high + 1] for low, high in pairwise(lags)]
    return np.stack([end(span, axis=-1) for span in spans for end in (np.max, np.min)], axis=-1)


def _steadiness(standard: np.ndarray, sfreq: float) -> np.ndarray:
    length = min(standard.shape[-1], max(2, round(_BURST * sfreq)))
    count = standard.shape[-1] // length
    bursts = centre(standard[..., : count * length].reshape(*standard.shape[:-1], count, length))
    sizes = np.sort(np.vecdot(bursts, bursts) / length)
    return np.log(sizes[..., np.multiply(_SIZES, count).astype(int)] + FLOOR) / 2
