"""Wavelet scattering (Andén and Mallat 2014): the size of each band, and how that size varies."""

from collections.abc import Iterator

import numpy as np
from scipy.fft import ifft, next_fast_len, rfft, rfftfreq

from eegsweep.features._frames import FLOOR

_BANDS = 2 ** np.arange(0, 7, 0.5)  # Hz, half an octave apart
_BAND_WIDTH = 0.35  # octaves, as a Gaussian's deviation
_MODULATIONS = 2.0 ** np.arange(-2, 4)  # Hz
_MODULATION_WIDTH = 0.5
_ENVELOPE_HZ = 16  # the least rate of an envelope
_QUANTILES = np.array([0.1, 0.5, 0.9, 0.99])
_QUIET = 1e-3  # microvolts, and a share of an envelope's mean


def scattering_features(signals: np.ndarray, sfreq: float) -> np.ndarray:
    """The log scattering coefficients of (..., samples), as float32 (..., features).

    Each band gives its envelope's mean, then four quantiles of the envelope and its size in each
    octave of modulation, both relative to that mean. Bands that the signal is too short or too
    coarse for are left out.
    """
    seconds, parts = signals.shape[-1] / sfreq, []
    for hz, envelope in _envelopes(np.asarray(signals, np.float32), sfreq):
        mean, count = envelope.mean(axis=-1, keepdims=True) + _QUIET, envelope.shape[-1]
        relative = envelope / mean
        power = np.square(np.abs(rfft(relative, norm="forward")))
        slower = _MODULATIONS[hz / 2 >= _MODULATIONS]
        filters = _gaussian(
            np.arange(power.shape[-1])[:, None] / seconds, slower, _MODULATION_WIDTH
        )
        quantiles = np.sort(relative)[..., (_QUANTILES * count).astype(int)]
        parts += [np.log(mean), np.log(quantiles + _QUIET), np.log(power @ filters + FLOOR) / 2]
    return np.concatenate(parts or [signals[..., :0]], axis=-1, dtype=np.float32)


def _envelopes(signals: np.ndarray, sfreq: float) -> Iterator[tuple[float, np.ndarray]]:
    """Each is computed from its band's own lines, and so at a far lower rate than the signal."""
    samples = signals.shape[-1]
    spectrum = rfft(signals, norm="forward")
    for hz in _BANDS[0.45 * sfreq > _BANDS]:
        gains = _gaussian(rfftfreq(samples, 1 / sfreq), hz, _BAND_WIDTH)
        if len(lines := np.flatnonzero(gains > 0.02)):
            band = slice(lines[0], lines[-1] + 1)
            count = next_fast_len(max(len(lines), int(_ENVELOPE_HZ * samples / sfreq)))
            yield hz, np.abs(ifft(spectrum[..., band] * gains[band], count, norm="forward"))


def _gaussian(hz: np.ndarray, centres: np.ndarray | float, octaves: float) -> np.ndarray:
    distances = np.log2(np.maximum(hz, FLOOR) / centres) / octaves
    gains = np.exp(-np.square(distances) / 2)
    return np.where(gains > FLOOR, gains, 0).astype(np.float32)  # tiny floats are slow
