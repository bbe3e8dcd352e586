"""Recordings with plain seizures, for tests of what a detector does with its probabilities."""

import numpy as np

CHANNELS, RATE = ("F7-T7", "T7-P7", "F8-T8"), 128


def night(seed, seconds, seizures=(), sfreq=RATE, size=150):
    """Noise, with a 4 Hz rhythm of `size` microvolts during each (onset, offset)."""
    times = np.arange(round(seconds * sfreq)) / sfreq
    samples = np.random.default_rng(seed).normal(0, 20, (len(CHANNELS), len(times)))
    for onset, offset in seizures:
        samples += size * np.sin(8 * np.pi * times) * ((onset <= times) & (times < offset))
    return samples.astype(np.float32)
