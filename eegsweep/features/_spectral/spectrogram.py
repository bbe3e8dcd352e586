"""A spectrogram on fixed bins of one hertz, whatever the frame's length and the sampling rate."""

import numpy as np
from scipy.fft import rfftfreq

from eegsweep.features._spectral.spectra import stft_amplitudes

_N_BINS = 60  # centred on 0 to 59 Hz, which leaves out mains at 60 Hz
_FIRST_HIGH_BIN = 46


def hertz_spectrogram(signals: np.ndarray, sfreq: float, frame: int, step: int) -> np.ndarray:
    """(..., samples) to float32 amplitudes (..., frames, 60), under a Hamming window.

    A bin is the root mean square of the STFT across its hertz, so frames of one second give the
    STFT itself. Shorter frames are padded to a second. Bins above half of `sfreq` are zero.
    """
    length = max(frame, round(sfreq))
    shares = _shares(length, sfreq)
    amplitudes = stft_amplitudes(signals, frame, step, length)
    return np.sqrt(np.square(amplitudes[..., : len(shares)]) @ shares)


def reorder_bins(spectrogram: np.ndarray) -> np.ndarray:
    """Put 46-59 Hz in front of 0-45 Hz, along the last axis."""
    return np.roll(spectrogram, -_FIRST_HIGH_BIN, axis=-1)


def _shares(length: int, sfreq: float) -> np.ndarray:
    """(FFT lines, 60): how much of each bin a line fills. Lines above the last bin are left off."""
    half, bins = sfreq / length / 2, np.arange(_N_BINS)
    lines = rfftfreq(length, 1 / sfreq)
    lines = lines[lines - half < _N_BINS - 0.5, None]
    overlap = np.minimum(lines + half, bins + 0.5) - np.maximum(lines - half, bins - 0.5)
    overlap = np.maximum(overlap, 0) * (bins <= sfreq / 2)
    return (overlap / np.maximum(overlap.sum(axis=0), 1e-9)).astype(np.float32)
