"""Looking at a signal without reading all of it: a fixed number of short stretches."""

import statistics
from collections.abc import Iterator
from functools import partial
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from eegsweep.data._core.recording import Recording

PROBES = 16
PROBE_SAMPLES = 512
_MOST_VALUES_SEARCHED = 2**21  # a signal up to this size is searched for NaN from end to end


class Survey(NamedTuple):
    flat: list[str]  # the channels with one value in all the probes
    sd_uv: float  # of the median channel
    hole: str | None  # where a sample is not a number


_SURVEYS: WeakKeyDictionary[Recording, Survey] = WeakKeyDictionary()


def is_probed_whole(recording: Recording) -> bool:
    return recording.n_samples <= PROBES * PROBE_SAMPLES


def probes(recording: Recording) -> Iterator[np.ndarray]:
    """Stretches spread from end to end.

    The middle comes first, since the start is often the same calibration or zeros. A signal with
    `read_stored` gives its file's own numbers, which saves decoding them.
    """
    read = getattr(recording.signal, "read_stored", recording.signal.read)
    starts = _starts(recording)
    middle = len(starts) // 2
    for start in starts[middle:] + starts[:middle]:
        yield read(start, min(start + PROBE_SAMPLES, recording.n_samples))


def flat_channels(recording: Recording) -> list[str]:
    return survey(recording).flat


def survey(recording: Recording) -> Survey:
    """Remembered, so that all the checks of a recording share one reading."""
    if recording not in _SURVEYS:
        _SURVEYS[recording] = _survey(recording)
    return _SURVEYS[recording]


def _starts(recording: Recording) -> list[int]:
    if is_probed_whole(recording):
        return list(range(0, recording.n_samples, PROBE_SAMPLES))
    return [(recording.n_samples - PROBE_SAMPLES) * step // (PROBES - 1) for step in range(PROBES)]


def _survey(recording: Recording) -> Survey:
    signal, n_samples, starts = recording.signal, recording.n_samples, _starts(recording)
    scales = getattr(signal, "stored_microvolts", None)  # whole numbers, so never NaN
    if scales:
        stretches, hole = list(probes(recording)), None
    elif n_samples * len(recording.channels) <= _MOST_VALUES_SEARCHED:
        whole = signal.read(0, n_samples)
        stretches = [whole[:, at : at + PROBE_SAMPLES] for at in starts]
        hole = _hole(recording, 0, whole)
    else:
        stretches = [signal.read(at, min(at + PROBE_SAMPLES, n_samples)) for at in starts]
        holes = map(partial(_hole, recording), starts, stretches)
        hole = next(filter(None, holes), None)
    joined = np.hstack(stretches)
    flat = joined.min(axis=1) == joined.max(axis=1)
    names = [name for name, is_flat in zip(recording.channels, flat, strict=True) if is_flat]
    if flat.all():
        return Survey(names, 0.0, hole)
    # About each stretch's own mean, since an amplifier's level may drift by millivolts.
    with np.errstate(all="ignore"):
        variances = np.array([each.var(axis=1, dtype=np.float64) for each in stretches])
    known = np.isfinite(variances)
    weights = known * np.array([[each.shape[1]] for each in stretches])
    total = (np.where(known, variances, 0) * weights).sum(axis=0)
    deviations = np.sqrt(total / weights.sum(axis=0).clip(1)) * (scales() if scales else 1)
    live = deviations[deviations > 0]  # dead channels must not hide the others' unit
    return Survey(names, statistics.median(live.tolist() or [0.0]), hole)


def _hole(recording: Recording, start: int, samples: np.ndarray) -> str | None:
    if np.isfinite(samples).all():
        return None
    sample, channel = np.argwhere(~np.isfinite(samples.T))[0]
    return f"{recording.channels[channel]} at {(start + sample) / recording.sfreq:.1f} s"
