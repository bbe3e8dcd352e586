"""Turn each second's probability of a seizure into events."""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import uniform_filter1d

MERGE_SECONDS = 90  # SzCORE's: closer events are one


@dataclass(frozen=True)
class EventRule:
    threshold: float = 0.5
    smoothing: int = 5  # the seconds in a centred mean
    min_duration: int = 5

    def events(self, probabilities: np.ndarray) -> list[tuple[int, int]]:
        """Onsets and offsets, in seconds."""
        return self.kept(self.runs(self.smoothed(probabilities)))

    def smoothed(self, probabilities: np.ndarray) -> np.ndarray:
        # Rounded as stored predictions are, so that a model's events repeat those of its test.
        values = probabilities.astype(np.float32).astype(np.float64)
        return uniform_filter1d(values, self.smoothing, mode="nearest")

    def runs(self, smoothed: np.ndarray) -> np.ndarray:
        above = np.concatenate([[False], smoothed > self.threshold, [False]])
        return np.flatnonzero(above[1:] != above[:-1]).reshape(-1, 2)

    def kept(self, runs: np.ndarray) -> list[tuple[int, int]]:
        runs = runs[runs[:, 1] - runs[:, 0] >= self.min_duration]
        if len(runs) > 1:
            apart = runs[1:, 0] - runs[:-1, 1] >= MERGE_SECONDS
            runs = np.column_stack([runs[np.r_[True, apart], 0], runs[np.r_[apart, True], 1]])
        return [(onset, offset) for onset, offset in runs.tolist()]
