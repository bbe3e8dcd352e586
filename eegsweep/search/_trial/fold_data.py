"""A problem's windows and folds, ready for a setting to be fitted on."""

from collections.abc import Callable
from dataclasses import asdict, dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np

from eegsweep._digest import digest
from eegsweep.data import AugmentedRows, WindowOptions, WindowRows
from eegsweep.evaluation import Fold, Predictions
from eegsweep.features import Filters
from eegsweep.search._problem.examples import Examples
from eegsweep.search._problem.problem import Problem
from eegsweep.search._trial.cache import StepCache
from eegsweep.search._trial.fold_fit import FoldFit
from eegsweep.search._trial.ica_cache import cleaning_matrices
from eegsweep.search._trial.pieces import Piece, Pieces
from eegsweep.trainables import CleanedRows, FilteredRows, Rows, Training


@dataclass(frozen=True, eq=False)
class PreparedWindows:
    """One setting's windows, raw and filtered, with the key that they are cached under."""

    examples: Examples
    raw: Rows
    filtered: FilteredRows
    key: str
    pieces: Pieces | None  # if the sweep's rungs differ in their data


class FoldData:
    """Cuts a problem's signals into a setting's windows, and prepares each fold's fit."""

    def __init__(
        self,
        problem: Problem,
        signals: Path,
        cache: StepCache,
        device: str,
        below: "FoldData | None" = None,
    ) -> None:
        self._below = below  # that of the next rung down
        self.problem, self._signals, self._cache, self.device = problem, signals, cache, device
        self._prepared = lru_cache(maxsize=8)(self._prepare)

    def signals(self) -> np.ndarray:
        return self.problem.corpus.open_signals(self._signals)

    def windows(self, setting: dict[str, Any]) -> PreparedWindows:
        trainable, options, _ = self.problem.resolve(setting)
        return self._prepared(options, trainable.centres_windows)

    def fold_fit(
        self,
        setting: dict[str, Any],
        fold: Fold,
        scored_rows: np.ndarray,
        checkpoint: Callable[[], None] = lambda: None,
        is_frugal: bool = False,
        repeat: int = 0,
    ) -> FoldFit:
        """Each `repeat` takes the next seed."""
        problem, prepared = self.problem, self.windows(setting)
        rows = prepared.examples.training_rows(fold)
        training = Training(
            labels=prepared.examples.labels[rows],
            groups=prepared.examples.groups[rows],
            n_classes=len(problem.corpus.classes),
            seed=(problem.seed + repeat) % 2**32,
            device=self.device,
            sources=None if (sources := prepared.examples.sources) is None else sources[rows],
            is_frugal=is_frugal,
        )
        return FoldFit(
            problem.nodes(setting),
            prepared.filtered,
            prepared.key,
            self._cache,
            training,
            rows,
            scored_rows,
            checkpoint,
            prepared.pieces,
            is_brief=problem.rung is not None and problem.rung.has_all_data,
        )

    def predictions(
        self, prepared: PreparedWindows, fold: Fold, probabilities: np.ndarray
    ) -> Predictions:
        expected = (len(prepared.examples.scored_rows(fold)), len(self.problem.corpus.classes))
        if probabilities.shape != expected:
            raise ValueError(
                f"The model gave probabilities shaped {probabilities.shape}, "
                f"where (windows, classes) is {expected}."
            )
        if not np.isfinite(probabilities).all():
            raise ValueError("The model gave NaN or infinite probabilities.")
        return prepared.examples.predictions(fold, probabilities)

    def _prepare(self, options: WindowOptions, centred: bool) -> PreparedWindows:
        corpus, examples = self.problem.corpus, self.problem.examples(options)
        signals = self.signals()
        raw: Rows = WindowRows(signals, examples.windows, examples.length, examples.noise)
        matrices = cleaning_matrices(corpus, signals, self._cache) if options.ica else None
        if matrices is not None:
            raw = CleanedRows(raw, matrices, corpus.recording_at(examples.windows[:, 0]))
        changes = []
        if examples.is_augmented is not None:
            how, starts = self.problem.augmentation, examples.windows[:, 0]
            raw = AugmentedRows(raw, starts, examples.is_augmented, corpus.channels, how)
            changes = [examples.is_augmented, corpus.channels, asdict(how)]
        filters = Filters(options.highpass, options.lowpass, options.notch, centred)
        key = digest(
            corpus.signals_digest,
            examples.windows,
            examples.noise,
            examples.length,
            asdict(filters),
            matrices,
            *changes,
        )
        filtered, pieces = FilteredRows(raw, filters, corpus.sfreq), None
        if self.problem.samples_background:
            earlier = self._below._prepared(options, centred).pieces if self._below else None
            making = [corpus.signals_digest, examples.length, options.noise, asdict(filters)]
            # A short window ends with its span, so its start does not say all of it.
            making += [matrices, corpus.channels, asdict(self.problem.augmentation)]
            table = Piece(filtered, digest(self.problem.split.ranges, *making), examples.ids)
            pieces = Pieces.of(table, examples.is_scored, earlier.parts if earlier else ())
        return PreparedWindows(examples, raw, filtered, key, pieces)
