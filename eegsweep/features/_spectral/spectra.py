"""Short-time spectra and band powers."""

from itertools import pairwise

import numpy as np
from scipy.fft import rfft, rfftfreq

from eegsweep.features._frames import centre, frames

# In Hz: the clinical bands, each split so that a rhythm's place within its band shows.
BAND_EDGES = (0.5, 2, 4, 6, 8, 10, 13, 16, 20, 25, 30, 40, 48, 62, 80, 128)


def stft_amplitudes(
    signals: np.ndarray, window: int, step: int, length: int | None = None
) -> np.ndarray:
    """(..., samples) to float32 (..., frames, lines), under a Hamming window padded to `length`."""
    taper = np.hamming(window + 1)[:-1]
    taper = (taper / taper.sum()).astype(np.float32)
    return np.abs(rfft(frames(np.asarray(signals, np.float32), window, step) * taper, length))


def band_powers(signals: np.ndarray, sfreq: float) -> np.ndarray:
    """(..., samples) to (..., bands): the power in each band that starts below half of `sfreq`.

    Welch's estimate, over half-overlapping frames of two seconds or else the whole signal.
    """
    window = min(signals.shape[-1], max(8, round(2 * sfreq)))
    amplitudes = stft_amplitudes(centre(signals), window, window // 2)
    spectrum = np.square(amplitudes, dtype=np.float64).mean(axis=-2)
    hamming_bandwidth = 1.3628  # in bins: the factor by which the taper spreads a tone's power
    return spectrum @ _band_shares(window, sfreq) * (2 / hamming_bandwidth)


def _band_shares(window: int, sfreq: float) -> np.ndarray:
    """(bins, bands): the share of each bin in each band, so that no band is left without one."""
    width = sfreq / window
    lower = rfftfreq(window, 1 / sfreq) - width / 2
    bands = [band for band in pairwise(BAND_EDGES) if band[0] < sfreq / 2] or [(0, sfreq / 2)]
    low, high = np.array(bands).T
    overlap = np.minimum(lower[:, None] + width, high) - np.maximum(lower[:, None], low)
    return np.maximum(overlap, 0) / width
