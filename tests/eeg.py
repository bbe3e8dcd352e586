"""Recordings in memory that have an EEG's spectrum, for tests of sources and montages."""

import numpy as np

from eegsweep.data._core.channels import BIPOLAR
from eegsweep.data._core.recording import ArraySignal, Dataset, Recording


def eeg(seed, channels=BIPOLAR[:6], sfreq=256.0, seconds=32, band=(0, np.inf), gain=1.0, **fields):
    """Pink noise of about 20 µV, with nothing outside `band`."""
    n_samples = round(seconds * sfreq)
    hz = np.fft.rfftfreq(n_samples, 1 / sfreq)
    noise = np.random.default_rng(seed).normal(size=(len(channels), n_samples))
    shape = (band[0] <= hz) * (hz <= band[1]) / np.sqrt(np.maximum(hz, 0.5))
    samples = gain * 6 * np.sqrt(sfreq) * np.fft.irfft(np.fft.rfft(noise) * shape, n_samples)
    fields = {"record": f"r{seed}", "patient": f"p{seed}", "seizures": ((2.0, 9.0),)} | fields
    signal = ArraySignal(samples.astype(np.float32))
    return Recording(f"r{seed}", signal, sfreq, tuple(channels), n_samples, **fields)


def source(seeds, **options):
    return Dataset("test", tuple(eeg(seed, **options) for seed in seeds))
