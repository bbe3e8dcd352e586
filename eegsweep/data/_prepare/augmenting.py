"""Changed copies of training windows, so that a model holds on other montages and amplifiers."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from eegsweep.data._core.neighbours import stand_ins


@dataclass(frozen=True)
class Augmentation:
    """How training windows are augmented: by dropping channels and by changing the gain."""

    share: float = 0.0  # of the training windows, which get one changed copy each
    may_lack: int = 0  # a copy loses up to so many channels
    gain: float = 1.0  # and is up to so many times louder or quieter


def _without_channels(channels: Sequence[str], count: int, seed: Any) -> list[int]:
    """The rows that a recording would give if it lacked `count` random channels."""
    missing = np.random.default_rng(seed).permutation(len(channels))[:count]
    return stand_ins(channels, missing.tolist())


@dataclass(frozen=True, eq=False)
class AugmentedRows:
    """Windows of which some are augmented as they are read."""

    source: Any  # rows of windows
    starts: np.ndarray
    is_changed: np.ndarray
    channels: Sequence[str]
    augmentation: Augmentation

    @property
    def shape(self) -> tuple[int, ...]:
        return self.source.shape

    def __len__(self) -> int:
        return len(self.source)

    def __getitem__(self, rows: Any) -> np.ndarray:
        windows, starts, how = self.source[rows], self.starts[rows], self.augmentation
        for row in np.flatnonzero(self.is_changed[rows]):
            # Seeded by its place, so that a window is the same whenever it is read.
            rng = np.random.default_rng([starts[row], 1])
            lacking = rng.integers(min(1, how.may_lack), how.may_lack + 1)
            kept = _without_channels(self.channels, int(lacking), rng)
            windows[row] = windows[row, kept] * how.gain ** rng.uniform(-1, 1)
        return windows


@dataclass(frozen=True, eq=False)
class LackingRows:
    """Windows as if each recording lacked `missing` channels, of its own random choice."""

    source: Any  # rows of windows
    recordings: np.ndarray
    channels: Sequence[str]
    missing: int

    @property
    def shape(self) -> tuple[int, ...]:
        return self.source.shape

    def __len__(self) -> int:
        return len(self.source)

    def __getitem__(self, rows: Any) -> np.ndarray:
        numbers, owners = np.unique(self.recordings[rows], return_inverse=True)
        kept = np.array([_without_channels(self.channels, self.missing, n) for n in numbers])
        return np.take_along_axis(self.source[rows], kept[owners, :, None], axis=1)
