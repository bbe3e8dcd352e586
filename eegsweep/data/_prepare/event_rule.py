"""Turn each second's probability of a seizure into events."""

from collections import deque
from dataclasses import dataclass

import numpy as np
from scipy.ndimage import uniform_filter1d

MERGE_SECONDS = 90  # SzCORE's: closer events are one


@dataclass(frozen=True)
class EventRule:
    """Makes events of each second's probability: smooths, thresholds, and drops brief runs."""

    threshold: float = 0.5
    smoothing: int = 5  # the seconds in a centred mean
    min_duration: int = 5

    @property
    def lag(self) -> int:
        """The seconds of probabilities from an event's onset on that it takes to be sure of it."""
        return self.min_duration + (self.smoothing - 1) // 2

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


class OnsetFinder:
    """The onsets of `EventRule.events`, from probabilities that come one second at a time."""

    def __init__(self, rule: EventRule) -> None:
        self._rule, self._recent = rule, deque[float](maxlen=rule.smoothing)
        self._ahead = rule.lag - rule.min_duration
        self._second = -self._ahead  # the next to be smoothed
        self._run, self._last_offset = 0, -MERGE_SECONDS

    def add(self, probability: float) -> list[int]:
        """The onset that this second makes certain, if there is one."""
        rule, value = self._rule, float(np.float32(probability))
        self._recent.extend([value] * (1 if self._recent else rule.smoothing))
        self._second += 1
        is_above = self._second > 0 and sum(self._recent) / rule.smoothing > rule.threshold
        self._run = self._run + 1 if is_above else 0
        if self._run < rule.min_duration:
            return []
        onset = self._second - self._run
        is_new, self._last_offset = onset - self._last_offset >= MERGE_SECONDS, self._second
        return [onset] if is_new else []

    def close(self) -> list[int]:
        """The onsets among the last seconds, whose smoothing repeats the very last."""
        repeats = [*self._recent][-1:] * self._ahead
        return [onset for value in repeats for onset in self.add(value)]
