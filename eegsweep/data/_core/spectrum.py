"""The typical spectrum of a recording, from a fixed number of short frames."""

import numpy as np

from eegsweep.data._core.recording import Recording

FRAME_SECONDS = 4.0


def sample_frames(recording: Recording, most: int) -> np.ndarray:
    """(frames, channels, samples), spread from end to end."""
    length = min(recording.n_samples, round(FRAME_SECONDS * recording.sfreq))
    count = min(most, recording.n_samples // length)
    starts = np.linspace(0, recording.n_samples - length, count).astype(int).tolist()
    return np.stack([recording.signal.read(start, start + length) for start in starts])


def band_levels(frames: np.ndarray, sfreq: float, bands: np.ndarray) -> np.ndarray:
    """(..., samples) to (..., bands): the mean density in each (low, high), in dB of µV²/Hz."""
    samples = np.asarray(frames, np.float64)
    # Blackman's taper, since a band that a filter has emptied must not fill with leakage.
    taper = np.blackman(samples.shape[-1] + 2)[1:-1]
    size = max(samples.shape[-1], round(FRAME_SECONDS * sfreq))
    spectrum = np.fft.rfft((samples - samples.mean(axis=-1, keepdims=True)) * taper, size)
    density = 2 * np.abs(spectrum) ** 2 / (sfreq * taper @ taper)
    hz = np.fft.rfftfreq(size, 1 / sfreq)[:, None]
    inside = (bands[:, 0] <= hz) & (hz < bands[:, 1])
    return 10 * np.log10(density @ (inside / np.maximum(1, inside.sum(axis=0))) + 1e-30)
