"""Covariances between channels, band by band."""

from itertools import pairwise

import numpy as np
from scipy.fft import dct

from eegsweep.features._frames import centre

CLINICAL_EDGES = (0.5, 4.0, 8.0, 13.0, 30.0, 70.0)  # Hz: delta, theta, alpha, beta and gamma
_QUIETEST = 1e-4  # microvolts squared


def band_covariances(
    signals: np.ndarray, sfreq: float, edges: tuple[float, ...], shrinkage: float
) -> np.ndarray:
    """(windows, channels, samples) to (windows, bands, channels, channels), positive definite.

    Each is shrunk towards its mean variance. Without that, flat channels, a montage with loops or
    a band with fewer frequencies than there are channels would make it singular. Bands that
    start at or above half of `sfreq` are left out.
    """
    channels, samples = signals.shape[1:]
    cosines = dct(centre(np.asarray(signals, np.float64)), norm="ortho")
    hz = np.arange(samples) * sfreq / (2 * samples)
    bands = [band for band in pairwise(edges) if band[0] < sfreq / 2] or [(0, sfreq / 2)]
    parts = [cosines[..., slice(*np.searchsorted(hz, band))] for band in bands]
    covariances = np.stack([part @ part.mT for part in parts], axis=1) / samples
    variance = np.trace(covariances, axis1=-2, axis2=-1)[..., None, None] / channels
    return (1 - shrinkage) * covariances + (shrinkage * variance + _QUIETEST) * np.eye(channels)
