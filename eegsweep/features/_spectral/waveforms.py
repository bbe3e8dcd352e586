"""The shape of each octave's waves: how peaked they are, and how lopsided."""

from collections.abc import Iterator

import numpy as np
from scipy.fft import irfft, next_fast_len, rfft, rfftfreq

_OCTAVES = 1.5 * 2 ** np.arange(6)  # Hz
_REACH = 4  # a filter passes next to nothing beyond this many times its centre
_TAILS = np.array([0.002, 0.01, 0.05, 0.25])
_QUIET = 1e-3  # microvolts, and a share of a band's deviation


def waveform_features(signals: np.ndarray, sfreq: float) -> np.ndarray:
    """Quantiles of each octave of (..., samples), as float32 (..., features).

    An even filter sees whether the peaks outdo the troughs, and an odd one whether the waves rise
    faster than they fall. A spectrum or an envelope shows neither. Each filter gives four sums of
    opposite quantiles, the logs of their distances, the median and the log of the deviation.
    """
    parts = [_shape(band) for band in _octaves(np.asarray(signals, np.float32), sfreq)]
    return np.concatenate(parts or [signals[..., :0]], axis=-1, dtype=np.float32)


def _octaves(signals: np.ndarray, sfreq: float) -> Iterator[np.ndarray]:
    """Second and first derivatives of a Gaussian, each at no higher a rate than it needs."""
    samples = signals.shape[-1]
    spectrum, hz = rfft(signals, norm="forward"), rfftfreq(samples, 1 / sfreq)
    for centre in _OCTAVES[sfreq / 2 > _OCTAVES]:
        ratio = (hz[hz < _REACH * centre] / centre).astype(np.float32)
        slope = ratio * np.exp((1 - np.square(ratio)) / 2)
        count = min(samples, next_fast_len(2 * len(ratio), real=True))
        for gains in (np.square(slope), 1j * slope):
            yield irfft(spectrum[..., : len(ratio)] * gains, count, norm="forward")


def _shape(band: np.ndarray) -> np.ndarray:
    size, count = band.std(axis=-1, keepdims=True) + _QUIET, band.shape[-1]
    ordered, places = np.sort(band) / size, (_TAILS * count).astype(int)
    low, high, median = ordered[..., places], ordered[..., -1 - places], ordered[..., [count // 2]]
    return np.concatenate([high + low, np.log(high - low + _QUIET), median, np.log(size)], axis=-1)
