"""Bring a recording to a model's channels and rate, for training and prediction alike."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from eegsweep._errors import InputError
from eegsweep.data._recording import Recording, Signal

_BLOCK_SAMPLES = 1 << 16


def common_format(recordings: Sequence[Recording]) -> tuple[tuple[str, ...], float]:
    """The channels and the rate that most of the recordings have."""
    channels = Counter(recording.channels for recording in recordings).most_common(1)[0][0]
    sfreq = Counter(recording.sfreq for recording in recordings).most_common(1)[0][0]
    return channels, float(sfreq)


def conform(recording: Recording, channels: Sequence[str], sfreq: float) -> Recording:
    signal: Signal = _Picked(recording.signal, _rows_for(recording, channels))
    n_samples = recording.n_samples
    ratio = Fraction(sfreq / recording.sfreq).limit_denominator(2000)
    if ratio != 1:
        signal = _Resampled(signal, n_samples, ratio.numerator, ratio.denominator)
        n_samples = -(-n_samples * ratio.numerator // ratio.denominator)
    return replace(
        recording, signal=signal, channels=tuple(channels), sfreq=sfreq, n_samples=n_samples
    )


def read_checked(recording: Recording, start: int, stop: int) -> np.ndarray:
    block = recording.signal.read(start, stop)
    if not np.isfinite(block).all():
        sample, channel = np.argwhere(~np.isfinite(block.T))[0]
        raise InputError(
            f"{recording.name} has NaN or infinite samples, first in channel "
            f"{recording.channels[channel]} at {(start + sample) / recording.sfreq:.2f} s. "
            "Cut or fill that stretch, or leave the file out."
        )
    return block


def read_in_blocks(recording: Recording) -> Iterator[np.ndarray]:
    for start in range(0, recording.n_samples, _BLOCK_SAMPLES):
        yield read_checked(recording, start, min(start + _BLOCK_SAMPLES, recording.n_samples))


def _rows_for(recording: Recording, channels: Sequence[str]) -> list[int]:
    names = [name.lower() for name in recording.channels]
    if all(channel.lower() in names for channel in channels):
        return [names.index(channel.lower()) for channel in channels]
    unnamed = all(name.isdigit() for name in names)
    if len(names) == len(channels) and (unnamed or len(names) == 1):
        return list(range(len(names)))
    raise InputError(
        f"{recording.name} has the channels {', '.join(recording.channels)}, "
        f"but these are needed: {', '.join(channels)}."
    )


@dataclass(frozen=True)
class _Picked:
    source: Signal
    rows: list[int]

    def read(self, start: int, stop: int) -> np.ndarray:
        return self.source.read(start, stop)[self.rows]


@dataclass(frozen=True)
class _Resampled:
    """Polyphase resampling that gives the same samples however the reads are cut."""

    source: Signal
    source_samples: int
    up: int
    down: int

    def read(self, start: int, stop: int) -> np.ndarray:
        from scipy.signal import resample_poly

        # Whole periods of `down` source samples keep the phase; the margin holds SciPy's filter.
        margin = 10 * max(self.up, self.down) // (self.up * self.down) + 1
        first = max(0, start // self.up - margin)
        last = stop // self.up + 1 + margin
        block = self.source.read(first * self.down, min(last * self.down, self.source_samples))
        resampled = resample_poly(block, self.up, self.down, axis=1, padtype="edge")
        offset = first * self.up
        return resampled[:, start - offset : stop - offset].astype(np.float32)
