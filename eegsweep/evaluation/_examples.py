"""The windows of one setting, and the units that its scores are counted in."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from eegsweep._errors import InputError
from eegsweep.data._corpus import UNLABELLED, Corpus
from eegsweep.data._windows import average_over, slide, tile
from eegsweep.evaluation._split import Fold, Split


@dataclass(frozen=True)
class Windowing:
    """The parameters that every space has, in seconds and fractions."""

    window: float | None = None  # None makes a whole segment one window
    overlap: float = 0.0

    def __post_init__(self) -> None:
        if self.window is not None and not (_is_number(self.window) and self.window > 0):
            raise InputError(
                f"window is {self.window!r}. Give seconds above 0, or null for whole segments."
            )
        if not (_is_number(self.overlap) and 0 <= self.overlap < 1):
            raise InputError(f"overlap is {self.overlap!r}. Give a fraction from 0 to below 1.")

    def length(self, corpus: Corpus) -> int:
        """A window's samples."""
        lengths = np.diff(corpus.bounds)
        if self.window is None:
            # Not the very shortest, so that one cut-off file does not shrink every window.
            return int(np.quantile(lengths, 0.05, method="lower"))
        length = round(self.window * corpus.sfreq)
        if length > lengths.max():
            raise InputError(
                f"A window of {self.window:g} s is longer than every signal: the longest has "
                f"{lengths.max() / corpus.sfreq:g} s. Choose a shorter window."
            )
        if length < 2:
            raise InputError(
                f"A window of {self.window:g} s has under 2 samples at {corpus.sfreq:g} Hz. "
                "Choose a longer window; it is given in seconds."
            )
        return length


def _is_number(value: Any) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)


@dataclass(frozen=True, eq=False)
class Predictions:
    """Probabilities for units of scoring, in the corpus's order."""

    ranges: np.ndarray  # start and stop of each unit
    labels: np.ndarray
    probabilities: np.ndarray

    @classmethod
    def join(cls, parts: list["Predictions"]) -> "Predictions":
        ranges = np.concatenate([part.ranges for part in parts])
        order = np.argsort(ranges[:, 0])
        return cls(
            ranges[order],
            np.concatenate([part.labels for part in parts])[order],
            np.concatenate([part.probabilities for part in parts])[order],
        )


class Examples:
    """One table of windows for all folds, so that steps which learn nothing run once."""

    def __init__(self, corpus: Corpus, split: Split, windowing: Windowing, score_by: str) -> None:
        self._corpus, self._split = corpus, split
        self.length = windowing.length(corpus)
        scored = tile(split.ranges, self.length)
        if windowing.overlap:
            recordings = np.column_stack([corpus.bounds[:-1], corpus.bounds[1:]])
            training = slide(recordings, self.length, windowing.overlap)
        else:
            training = scored[scored[:, 1] - scored[:, 0] == self.length]
        training = training[corpus.labels_of(*training.T) != UNLABELLED]
        self.windows, rows = np.unique(np.r_[scored, training], axis=0, return_inverse=True)
        self._scored_rows, self._training_rows = np.split(rows.ravel(), [len(scored)])
        self.labels = corpus.labels_of(*self.windows.T)
        self.groups = split.group_at(self.windows[:, 0])
        self._units = scored if score_by == "window" else split.ranges

    def training_rows(self, fold: Fold) -> np.ndarray:
        rows = self._training_rows
        return rows[self._split.within(self.windows[rows], fold.train)]

    def scored_rows(self, fold: Fold) -> np.ndarray:
        rows = self._scored_rows
        return rows[self._split.within(self.windows[rows], fold.scored)]

    def predictions(self, fold: Fold, probabilities: np.ndarray) -> Predictions:
        """Turn the probabilities of the fold's scored rows into those of its units."""
        units = self._units[self._split.within(self._units, fold.scored)]
        windows = self.windows[self.scored_rows(fold)]
        return Predictions(
            units,
            self._corpus.labels_of(*units.T),
            average_over(units, windows, probabilities).astype(np.float32),
        )
