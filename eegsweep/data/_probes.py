"""Looking at a signal without reading, or holding, all of it."""

from collections.abc import Iterator

import numpy as np

from eegsweep.data._recording import Recording

PROBE_SAMPLES = 256
CHUNK_SAMPLES = 2**18


def probe(recording: Recording) -> np.ndarray:
    """A short stretch from the middle; the start is often the same calibration or zeros."""
    start = max(0, (recording.n_samples - PROBE_SAMPLES) // 2)
    return recording.signal.read(start, min(start + PROBE_SAMPLES, recording.n_samples))


def chunks(recording: Recording) -> Iterator[np.ndarray]:
    for start in range(0, recording.n_samples, CHUNK_SAMPLES):
        yield recording.signal.read(start, min(start + CHUNK_SAMPLES, recording.n_samples))


def flat_channels(recording: Recording) -> list[str]:
    """The channels that hold one value throughout. Reads on only while one still might."""
    stretch = probe(recording)
    level = stretch[:, :1]
    flat = (stretch == level).all(axis=1)
    remaining = chunks(recording)
    while flat.any() and (chunk := next(remaining, None)) is not None:
        flat &= (chunk == level).all(axis=1)
    return [channel for channel, is_flat in zip(recording.channels, flat, strict=True) if is_flat]
