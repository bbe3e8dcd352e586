"""Cut signals into windows, and turn the windows' probabilities back into ranges of time."""

from dataclasses import dataclass
from typing import Any

import numpy as np


def steps_within(
    starts: np.ndarray, counts: np.ndarray, stride: float
) -> tuple[np.ndarray, np.ndarray]:
    """For each i, counts[i] positions from starts[i] on; and the i that each came from."""
    owner = np.repeat(np.arange(len(starts)), counts)
    step = np.arange(len(owner)) - np.repeat(np.cumsum(counts) - counts, counts)
    return starts[owner] + np.round(step * stride).astype(np.int64), owner


def tile(spans: np.ndarray, length: int) -> np.ndarray:
    """The (start, stop) of the windows that score each (start, stop) span, side by side.

    A span shorter than a window gets one short window, which is padded when it is read.
    """
    counts = np.maximum(1, (spans[:, 1] - spans[:, 0]) // length)
    starts, owner = steps_within(spans[:, 0], counts, length)
    return np.column_stack([starts, np.minimum(starts + length, spans[owner, 1])])


def cover(spans: np.ndarray, length: int) -> np.ndarray:
    """Tiles, and one more window that ends with its span wherever they leave a rest."""
    sizes = spans[:, 1] - spans[:, 0]
    stops = spans[(sizes > length) & (sizes % length > 0), 1]
    windows = np.r_[tile(spans, length), np.column_stack([stops - length, stops])]
    return windows[np.argsort(windows[:, 0])]


def seconds_of(spans: np.ndarray, sfreq: float) -> np.ndarray:
    """The (start, stop) of each span's seconds. A rest of over half a second counts as one."""
    counts = np.maximum(1, np.round((spans[:, 1] - spans[:, 0]) / sfreq).astype(np.int64))
    starts, owner = steps_within(spans[:, 0], counts, sfreq)
    is_last = np.r_[np.diff(owner) > 0, True]
    last_stops = np.minimum(starts + round(sfreq), spans[owner, 1])
    return np.column_stack([starts, np.where(is_last, last_stops, np.roll(starts, -1))])


def slide(spans: np.ndarray, length: int, overlap: float) -> np.ndarray:
    """The (start, stop) of the whole, overlapping windows in each span."""
    stride = max(1, round(length * (1 - overlap)))
    counts = np.maximum(0, (spans[:, 1] - spans[:, 0] - length) // stride + 1)
    starts, _ = steps_within(spans[:, 0], counts, stride)
    return np.column_stack([starts, starts + length])


def average_over(ranges: np.ndarray, windows: np.ndarray, values: np.ndarray) -> np.ndarray:
    """Each range's mean of the values of the tiled windows, weighted by how much they cover it."""
    first = np.searchsorted(windows[:, 1], ranges[:, 0], side="right")
    counts = np.searchsorted(windows[:, 0], ranges[:, 1], side="left") - first
    window, owner = steps_within(first, counts, 1)
    shared = np.minimum(windows[window, 1], ranges[owner, 1]) - np.maximum(
        windows[window, 0], ranges[owner, 0]
    )
    weights = shared / np.bincount(owner, shared, len(ranges))[owner]
    return np.column_stack(
        [np.bincount(owner, weights * column[window], len(ranges)) for column in values.T]
    )


@dataclass(frozen=True, eq=False)
class WindowRows:
    """Windows of a (positions, channels) signal as a (windows, channels, samples) array.

    Nothing is copied until rows are asked for.
    """

    signal: np.ndarray
    windows: np.ndarray
    length: int
    noise: np.ndarray | None = None  # for each window, as a share of its channels' deviations

    @property
    def shape(self) -> tuple[int, ...]:
        return (len(self.windows), self.signal.shape[1], self.length)

    def __len__(self) -> int:
        return len(self.windows)

    def __getitem__(self, rows: Any) -> np.ndarray:
        ranges = self.windows[rows]
        result = np.empty((len(ranges), *self.shape[1:]), dtype=np.float32)
        for window, (start, stop) in zip(result, ranges.tolist(), strict=True):
            samples = self.signal[start:stop].T
            if missing := self.length - (stop - start):
                # A mirror keeps the spectrum, which zeros would not.
                samples = np.pad(samples, ((0, 0), (0, missing)), mode="symmetric")
            window[:] = samples
        if self.noise is not None:
            for row in np.flatnonzero(levels := self.noise[rows]):
                # Seeded by its place, so that a window is the same whenever it is read.
                draw = np.random.default_rng(ranges[row, 0]).standard_normal(self.shape[1:])
                result[row] += levels[row] * result[row].std(axis=1, keepdims=True) * draw
        return result
