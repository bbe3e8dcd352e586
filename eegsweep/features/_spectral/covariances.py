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


def log_covariances(covariances: np.ndarray) -> np.ndarray:
    """The upper triangle of each covariance matrix's logarithm, as float32 (..., pairs).

    That is the tangent space at the identity (Arsigny et al. 2007), which needs no fitting.
    """
    values, vectors = np.linalg.eigh(covariances)
    logarithms = (vectors * np.log(values)[..., None, :]) @ vectors.mT
    return logarithms[..., *np.triu_indices(covariances.shape[-1])].astype(np.float32)


def synchrony_features(covariances: np.ndarray) -> np.ndarray:
    """Features of covariance matrices that no order of the channels changes.

    It takes (..., channels, channels) to float32 (..., features). They are the log eigenvalues of
    the covariances and of the correlations (Schindler et al. 2007), and five quantiles of the
    correlations' sizes.
    """
    deviations = np.sqrt(np.diagonal(covariances, axis1=-2, axis2=-1))
    correlations = covariances / deviations[..., None] / deviations[..., None, :]
    sizes = np.abs(correlations[..., *np.triu_indices(covariances.shape[-1], 1)])
    quantiles = np.moveaxis(np.quantile(sizes, [0.1, 0.3, 0.5, 0.7, 0.9], axis=-1), 0, -1)
    spectra = [np.log(np.linalg.eigvalsh(each)) for each in (covariances, correlations)]
    return np.concatenate([*spectra, quantiles], axis=-1, dtype=np.float32)
