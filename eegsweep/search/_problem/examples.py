"""The windows of one setting, and the units that its scores are counted in."""

from collections.abc import Sequence

import numpy as np

from eegsweep.data import Corpus, WindowOptions, average_over, scored_windows, training_windows
from eegsweep.evaluation import BackgroundSample, Fold, Predictions, Split


class Examples:
    """One table of windows for all folds, so that steps which learn nothing run once."""

    def __init__(
        self,
        corpus: Corpus,
        split: Split,
        options: WindowOptions,
        score_by: str = "segment",
        training_hours: Sequence[Sequence[float]] = (),
        augmented: float = 0.0,
        sample: BackgroundSample | None = None,
        with_ends: bool = False,
    ) -> None:
        self._corpus, self._split, self._balance = corpus, split, options.balance
        self.length = options.length(corpus)
        scored, self._units = scored_windows(corpus, split.ranges, self.length, score_by, with_ends)
        self._candidates = training_windows(
            corpus, split.ranges, options, training_hours, with_ends
        )
        if sample:
            self._units = self._units[sample.weight_at(self._units[:, 0]) > 0]
            before = np.searchsorted(self._units[:, 1], scored[:, 0], side="right")
            scored = scored[np.searchsorted(self._units[:, 0], scored[:, 1]) > before]
            self._candidates = self._candidates[sample.weight_at(self._candidates[:, 0]) > 0]
        self._candidate_labels = corpus.labels_of(*self._candidates.T)
        used = np.arange(len(self._candidates))
        if self._balance:
            folds = [part for fold in [*split.fits, split.final] for part in split.parts(fold)]
            used = np.unique(np.concatenate([self._chosen(fold) for fold in folds]))
        is_seizure = self._candidate_labels[used] == corpus.seizure_class
        copied = used[is_seizure & (options.noise > 0)]
        changed = used[_shuffled(self._candidates[used, 0] + 1) < augmented * 2.0**64]

        # Each window can stand plain, with noise and augmented.
        kinds = [
            np.r_[scored, self._candidates[used]],
            *(self._candidates[c] for c in (copied, changed)),
        ]
        listed, kind = np.concatenate(kinds), np.repeat(range(3), [*map(len, kinds)])
        is_short = listed[:, 1] - listed[:, 0] < self.length
        self.ids, first, rows = np.unique(  # a window has the same one in every table
            6 * listed[:, 0] + 3 * is_short + kind, return_index=True, return_inverse=True
        )
        self.windows = listed[first]
        self.noise = (kind[first] == 1) * options.noise if len(copied) else None
        self.is_augmented = kind[first] == 2 if len(changed) else None
        has_sources = len(corpus.sources[0]) > 1
        self.sources = corpus.source_at(self.windows[:, 0]) if has_sources else None
        self.labels = corpus.labels_of(*self.windows.T)
        self.groups = split.group_at(self.windows[:, 0])
        self._scored_rows, self._training_rows = np.split(rows, [len(scored)])
        self.is_scored = np.isin(np.arange(len(self.windows)), self._scored_rows)
        self._training_origins = np.r_[used, copied, changed]

    def training_rows(self, fold: Fold) -> np.ndarray:
        return np.sort(self._training_rows[np.isin(self._training_origins, self._chosen(fold))])

    def _chosen(self, fold: Fold) -> np.ndarray:
        """The fold's candidates, with no class more than `balance` times the rarest."""
        chosen = np.flatnonzero(self._split.within(self._candidates, fold.train))
        if not self._balance or not len(chosen):
            return chosen
        chosen = chosen[np.argsort(_shuffled(self._candidates[chosen, 0]))]
        # The sources take turns, so that what is left out is of the large ones.
        cells = self._corpus.source_at(self._candidates[chosen, 0]) * len(self._corpus.classes)
        cells, turns = cells + self._candidate_labels[chosen], np.empty(len(chosen), int)
        for cell in np.unique(cells):
            turns[cells == cell] = np.arange(np.count_nonzero(cells == cell))
        chosen = chosen[np.argsort(turns, kind="stable")]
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
            self.length / self._corpus.sfreq,
        )


def _shuffled(places: np.ndarray) -> np.ndarray:
    """A hash of each place alone, so that folds share most of the windows that they draw."""
    mixed = places.astype(np.uint64) * np.uint64(0x9E3779B97F4A7C15)
    return (mixed ^ mixed >> 31) * np.uint64(0xBF58476D1CE4E5B9)
