"""The windows of one setting, and the units that its scores are counted in."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from eegsweep.data._prepare.corpus import UNLABELLED, Corpus
from eegsweep.data._prepare.window_options import WindowOptions
from eegsweep.data._prepare.windows import average_over, cover, slide, tile
from eegsweep.evaluation._splits.types import Fold, Split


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

    def take(self, rows: np.ndarray) -> "Predictions":
        return Predictions(self.ranges[rows], self.labels[rows], self.probabilities[rows])


class Examples:
    """One table of windows for all folds, so that steps which learn nothing run once."""

    def __init__(
        self,
        corpus: Corpus,
        split: Split,
        options: WindowOptions,
        score_by: str = "segment",
        training_hours: Sequence[Sequence[float]] = (),
    ) -> None:
        self._corpus, self._split, self._balance = corpus, split, options.balance
        self.length = options.length(corpus)
        scored, self._units = _scored_windows(corpus, split, self.length, score_by)
        self._candidates = _training_windows(corpus, split, options, training_hours)
        self._candidate_labels = corpus.labels_of(*self._candidates.T)
        used = np.arange(len(self._candidates))
        if self._balance:
            folds = [part for fold in [*split.folds, split.final] for part in split.parts(fold)]
            used = np.unique(np.concatenate([self._chosen(fold) for fold in folds]))
        is_seizure = self._candidate_labels[used] == corpus.seizure_class
        copied = used[is_seizure & (options.noise > 0)]

        listed = np.r_[scored, self._candidates[used], self._candidates[copied]]
        is_noisy = np.arange(len(listed)) >= len(scored) + len(used)
        is_short = listed[:, 1] - listed[:, 0] < self.length
        _, first, rows = np.unique(
            4 * listed[:, 0] + 2 * is_short + is_noisy, return_index=True, return_inverse=True
        )
        self.windows = listed[first]
        self.noise = is_noisy[first] * options.noise if len(copied) else None
        self.labels = corpus.labels_of(*self.windows.T)
        self.groups = split.group_at(self.windows[:, 0])
        self._scored_rows, self._training_rows = np.split(rows, [len(scored)])
        self._training_sources = np.r_[used, copied]

    def training_rows(self, fold: Fold) -> np.ndarray:
        return np.sort(self._training_rows[np.isin(self._training_sources, self._chosen(fold))])

    def _chosen(self, fold: Fold) -> np.ndarray:
        """The fold's candidates, with no class more than `balance` times the rarest."""
        chosen = np.flatnonzero(self._split.within(self._candidates, fold.train))
        if not self._balance or not len(chosen):
            return chosen
        # An order that depends on the place alone, so that folds share most of their windows.
        places = self._candidates[chosen, 0].astype(np.uint64) * np.uint64(0x9E3779B97F4A7C15)
        chosen = chosen[np.argsort((places ^ places >> 31) * np.uint64(0xBF58476D1CE4E5B9))]
        labels = self._candidate_labels[chosen]
        classes, counts = np.unique(labels, return_counts=True)
        most = round(self._balance * counts.min())
        return np.concatenate([chosen[labels == label][:most] for label in classes])

    def scored_rows(self, fold: Fold) -> np.ndarray:
        rows = self._scored_rows
        return rows[self._split.within(self.windows[rows], fold.scored)]

    def predictions(self, fold: Fold, probabilities: np.ndarray) -> Predictions:
        """Turn the probabilities of the fold's scored rows into those of its units."""
        units = self._units[self._split.within(self._units, fold.scored)]
        windows = self.windows[self.scored_rows(fold)]
        return Predictions(
            units,
            self._corpus.labels_at_middle(units),
            average_over(units, windows, probabilities).astype(np.float32),
        )


def _scored_windows(
    corpus: Corpus, split: Split, length: int, score_by: str
) -> tuple[np.ndarray, np.ndarray]:
    """The windows to predict, and the units that they are averaged over."""
    if score_by == "window":
        windows = tile(split.ranges, length)
        windows = windows[corpus.labels_of(*windows.T) != UNLABELLED]
        return windows, windows
    if not corpus.annotated:
        return tile(split.ranges, length), split.ranges
    windows, units = cover(split.ranges, length), corpus.labelled_seconds
    before = np.searchsorted(units[:, 1], windows[:, 0], side="right")
    return windows[np.searchsorted(units[:, 0], windows[:, 1]) > before], units


def _training_windows(
    corpus: Corpus, split: Split, options: WindowOptions, hours: Sequence[Sequence[float]]
) -> np.ndarray:
    """Whole windows of one class: those that straddle a boundary are left out."""
    length, parts = options.length(corpus), []
    for label, name in enumerate(corpus.classes):
        if name == options.untrained:
            continue
        overlap = options.overlap
        if label == corpus.seizure_class and options.seizure_overlap is not None:
            overlap = options.seizure_overlap
        # Without overlap they are the scored windows, so that features are computed once.
        windows = slide(corpus.ranges if overlap else split.ranges, length, overlap)
        windows = windows[corpus.labels_of(*windows.T) == label]
        if hours and label == 0:
            windows = windows[_during(hours, corpus, windows[:, 0])]
        parts.append(windows)
    return np.concatenate(parts)


def _during(hours: Sequence[Sequence[float]], corpus: Corpus, places: np.ndarray) -> np.ndarray:
    """Whether each place is within those hours of the day, or its time is unknown."""
    recordings = corpus.recording_at(places)
    starts = np.array([entry.start for entry in corpus.entries], dtype=float)[recordings]
    hour = (starts + (places - corpus.bounds[recordings]) / corpus.sfreq) / 3600
    inside = [(hour - first) % 24 < ((last - first) % 24 or 24) for first, last in hours]
    return np.any(inside, axis=0) | np.isnan(hour)
