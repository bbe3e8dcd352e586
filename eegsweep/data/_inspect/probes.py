"""Looking at a signal without reading all of it: a fixed number of short stretches."""

from collections.abc import Iterator

import numpy as np

from eegsweep.data._core.recording import Recording

PROBES = 16
PROBE_SAMPLES = 512


def is_probed_whole(recording: Recording) -> bool:
    return recording.n_samples <= PROBES * PROBE_SAMPLES


def probes(recording: Recording) -> Iterator[np.ndarray]:
    """Stretches spread from end to end, for telling which values are equal and nothing more.

    The middle comes first, since the start is often the same calibration or zeros. A signal with
    `read_stored` gives its file's own numbers, which saves decoding them.
    """
    read = getattr(recording.signal, "read_stored", recording.signal.read)
    n_samples = recording.n_samples
    if is_probed_whole(recording):
        starts = list(range(0, n_samples, PROBE_SAMPLES))
    else:
        starts = [(n_samples - PROBE_SAMPLES) * step // (PROBES - 1) for step in range(PROBES)]
    middle = len(starts) // 2
    for start in starts[middle:] + starts[:middle]:
        yield read(start, min(start + PROBE_SAMPLES, n_samples))


def flat_channels(recording: Recording) -> list[str]:
    """The channels with one value in all the probes. Reads on only while one still might be."""
    flat, level = np.ones(len(recording.channels), bool), None
    for stretch in probes(recording):
        level = stretch[:, :1] if level is None else level
        flat &= (stretch == level).all(axis=1)
        if not flat.any():
            break
    return [channel for channel, is_flat in zip(recording.channels, flat, strict=True) if is_flat]
