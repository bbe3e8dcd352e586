"""Bring a recording to a model's channels and rate, for training and prediction alike."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from eegsweep._errors import InputError
from eegsweep.data._core.channels import Recipe, electrodes, is_scalp, recipe
from eegsweep.data._core.messages import some_of
from eegsweep.data._core.neighbours import stand_ins
from eegsweep.data._core.recording import Recording, Signal
from eegsweep.data._core.resampling import RateChange

_BLOCK_SAMPLES = 1 << 16


def missing_channels(recording: Recording, channels: Sequence[str]) -> list[str]:
    found = _recipes(recording.channels, channels)
    return [name for name, made in zip(channels, found, strict=True) if made is None]


def conform(
    recording: Recording,
    channels: Sequence[str],
    sfreq: float,
    may_lack: int = 0,
    is_levelled: bool = False,
) -> Recording:
    """The recording with those channels and that rate.

    Up to `may_lack` missing channels are filled from their neighbours. Resampling that
    `is_levelled` keeps a constant constant; sweeps and models before format 4 go without.
    """
    missing = missing_channels(recording, channels)
    if len(missing) > may_lack:
        limit = f" The model can do without {may_lack} of its {len(channels)}." if may_lack else ""
        raise InputError(
            f"{recording.name} lacks the channels {', '.join(missing)}, and they cannot be derived "
            f"from those that it has: {some_of(recording.channels, shown=30)}.{limit}"
        )
    found = _recipes(recording.channels, channels)
    rows = stand_ins(channels, [row for row, made in enumerate(found) if made is None])
    derived = _Derived(recording.signal, [found[row] or () for row in rows])
    signal, n_samples = RateChange(recording.sfreq, sfreq, is_levelled).apply(
        derived, recording.n_samples
    )
    return replace(
        recording,
        signal=signal,
        channels=tuple(channels),
        sfreq=sfreq,
        n_samples=n_samples,
        filled=tuple(missing),
    )


def rows_used(recording: Recording, channels: Sequence[str]) -> list[int]:
    """Those of its own channels that `conform` reads."""
    return sorted({row for made in _recipes(recording.channels, channels) for row, _ in made or ()})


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


def _recipes(labels: tuple[str, ...], channels: Sequence[str]) -> list[Recipe | None]:
    by_name = [recipe(name, labels) for name in channels]
    if all(by_name) or len(labels) != len(channels):
        return by_name
    # Where one side's names say nothing, only the order is left to go by.
    if _are_anonymous(labels) or _are_anonymous(channels):
        return [((row, 1),) for row in range(len(labels))]
    return by_name


def _are_anonymous(labels: Sequence[str]) -> bool:
    if len(labels) == 1:
        return not is_scalp(electrodes(labels[0])[0])
    return all(label.isdigit() for label in labels)


@dataclass(frozen=True)
class _Derived:
    """A montage that is computed from a signal's channels as it is read."""

    source: Signal
    recipes: list[Recipe]

    def read(self, start: int, stop: int) -> np.ndarray:
        block = self.source.read(start, stop)
        derived = np.zeros((len(self.recipes), block.shape[1]), np.float32)
        for channel, terms in zip(derived, self.recipes, strict=True):
            for row, sign in terms:
                channel += sign * block[row]
        return derived
