"""Zero-phase filters that see one window at a time.

A window is thus filtered the same in a sweep and when it is served alone, and no sample of the
test reaches a training window through a filter's tail.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.fft import dct, idct

_ORDER = 4  # of the Butterworth filter whose forward and backward gain is applied
_NOTCH_HZ = 1.0  # about the width that is removed around each harmonic
_LONGEST_NOTCH_FIT = 4.0  # seconds; a longer window is fitted in pieces


@dataclass(frozen=True)
class Filters:
    """The high-pass, low-pass and notch filters of a window.

    They are in Hz. None turns one off, and so does a frequency that the rate cannot hold.
    """

    highpass: float | None = None
    lowpass: float | None = None
    notch: float | None = None
    centred: bool = False  # each channel loses its mean, and with it an amplifier's offset

    def apply(self, signals: np.ndarray, sfreq: float) -> np.ndarray:
        if self.centred:
            # In float64, or the rounding of a large mean would stay behind as a small one.
            means = signals.mean(axis=-1, keepdims=True, dtype=np.float64)
            signals = np.subtract(signals, means, out=np.empty_like(signals))
        if self.notch and self.notch < sfreq / 2:
            pieces = int(np.ceil(signals.shape[-1] / sfreq / _LONGEST_NOTCH_FIT))
            parts = np.array_split(signals, pieces, axis=-1)
            signals = np.concatenate([_without_hum(p, self.notch, sfreq) for p in parts], axis=-1)
        lowpass = self.lowpass if self.lowpass and self.lowpass < sfreq / 2 else None
        if self.highpass or lowpass:
            # The cosine transform mirrors the window, so its edges do not ring.
            hz = np.arange(signals.shape[-1]) * sfreq / (2 * signals.shape[-1])
            gain = np.ones(len(hz))
            if self.highpass:
                gain *= 1 - 1 / (1 + (hz / self.highpass) ** (2 * _ORDER))
            if lowpass:
                gain /= 1 + (hz / lowpass) ** (2 * _ORDER)
            signals = idct(dct(signals) * gain.astype(np.float32))
        return signals


def _without_hum(signals: np.ndarray, hz: float, sfreq: float) -> np.ndarray:
    """Fitted and subtracted: a notch filter would need longer than a window to settle."""
    basis = _hum_basis(signals.shape[-1], hz, sfreq)
    centred = signals - signals.mean(axis=-1, keepdims=True)
    return signals - centred @ basis @ basis.T


@lru_cache(maxsize=16)
def _hum_basis(n_samples: int, hz: float, sfreq: float) -> np.ndarray:
    """Orthonormal columns: the mains and its harmonics, under slowly changing envelopes."""
    degree = round(_NOTCH_HZ * n_samples / sfreq)
    envelopes = np.polynomial.legendre.legvander(np.linspace(-1, 1, n_samples), degree)
    phases = 2 * np.pi * np.arange(n_samples)[:, None] * np.arange(hz, sfreq / 2, hz) / sfreq
    tones = np.concatenate([np.sin(phases), np.cos(phases)], axis=1)
    columns = (tones[:, :, None] * envelopes[:, None, :]).reshape(n_samples, -1)
    return np.linalg.qr(columns)[0].astype(np.float32)
