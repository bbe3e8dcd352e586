"""A recording's windows as a fitted method reads them."""

from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from eegsweep.data import Recording, WindowRows, read_checked
from eegsweep.features import cleaning_matrix
from eegsweep.trainables._graph.pipeline import CleanedRows
from eegsweep.trainables._graph.step import Rows


@dataclass(frozen=True, eq=False)
class RecordingRows:
    """A recording's windows, read in order and a few at a time."""

    recording: Recording
    windows: np.ndarray
    length: int
    channels: np.ndarray | None = None  # for each window, the row that gives each channel

    @property
    def shape(self) -> tuple[int, ...]:
        return (len(self.windows), len(self.recording.channels), self.length)

    def __len__(self) -> int:
        return len(self.windows)

    def __getitem__(self, rows: Any) -> np.ndarray:
        windows = self.windows[rows]
        start, stop = int(windows.min()), int(windows.max())
        block = read_checked(self.recording, start, stop)
        found = WindowRows(block.T, windows - start, self.length)[:]
        if self.channels is None:
            return found
        return found[np.arange(len(found))[:, None], self.channels[rows]]


def cleaned(rows: RecordingRows, spans: np.ndarray) -> Rows:
    """Windows cleaned by ICA, to which each span is a whole recording."""
    recording = rows.recording

    def read(offset: int, start: int, stop: int) -> np.ndarray:
        return read_checked(recording, offset + start, offset + stop)

    matrices = [
        cleaning_matrix(partial(read, start), stop - start, recording.sfreq, recording.channels)
        for start, stop in spans.tolist()
    ]
    owners = np.searchsorted(spans[:, 0], rows.windows[:, 0], side="right") - 1
    return CleanedRows(rows, np.stack(matrices), owners)
