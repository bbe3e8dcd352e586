"""What a worker does: score a setting fold by fold, or refit and test the winner."""

import time
import traceback
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np

from eegsweep._digest import digest
from eegsweep.data._windows import WindowRows
from eegsweep.evaluation._bootstrap import metric_interval
from eegsweep.evaluation._examples import Examples, Predictions, Windowing
from eegsweep.evaluation._metrics import confusion_matrix, score
from eegsweep.evaluation._split import Fold
from eegsweep.search._cache import StepCache
from eegsweep.search._fitting import FoldFit, Selection
from eegsweep.search._problem import Problem, divide
from eegsweep.store._records import COMPLETE, FAILED, TrialRecord
from eegsweep.trainables._model import Model, StoredModel
from eegsweep.trainables._pipeline import Pipeline
from eegsweep.trainables._step import Node, Training


@dataclass(frozen=True)
class Job:
    number: int
    params: dict[str, Any]
    refit: bool = False


@dataclass(frozen=True, eq=False)
class Scored:
    """A trial so far."""

    record: TrialRecord
    predictions: Predictions | None


@dataclass(frozen=True, eq=False)
class Refitted:
    model: StoredModel
    test: dict[str, Any] | None
    predictions: Predictions | None


@dataclass(frozen=True, eq=False)
class _Table:
    examples: Examples
    signal: WindowRows
    key: str


class Worker:
    def __init__(self, problem: Problem, signals: Path, cache: StepCache, device: str) -> None:
        self._problem, self._signals, self._cache, self._device = problem, signals, cache, device
        self._table = lru_cache(maxsize=4)(self._make_table)

    def run_trial(self, job: Job) -> Iterator[Scored]:
        """Yields after each fold. The last record is complete or failed; it never raises."""
        problem, metric = self._problem, self._problem.space.metric
        record = TrialRecord(job.number, job.params, started=time.time())
        parts: list[Predictions] = []
        try:
            windowing, params = divide(job.params)
            table = self._table(windowing)
            for fold in problem.split.folds:
                nodes = problem.trainable.nodes(params, problem.spec(windowing))
                scored_rows = table.examples.scored_rows(fold)
                fit = self._fold_fit(nodes, table, fold, scored_rows)
                probabilities = self._checked(fit.predict(), len(scored_rows))
                parts.append(table.examples.predictions(fold, probabilities))
                pooled = Predictions.join(parts)
                record.folds.append(self._scores(parts[-1]))
                record.epochs.append(fit.epochs)
                record.computed = list(dict.fromkeys(record.computed + fit.computed))
                record.validation = self._scores(pooled)
                record.confusion = confusion_matrix(pooled.labels, pooled.probabilities).tolist()
                record.score = record.validation[metric]
                record.fold_scores.append(record.score or 0.0)
                record.seconds = time.time() - record.started
                if len(parts) == len(problem.split.folds):
                    if record.score is None:
                        raise ValueError(f"The trial's {metric} is NaN.")
                    record.state = COMPLETE
                yield Scored(record, pooled)
        except (Exception, SystemExit):
            seconds = time.time() - record.started
            yield failure(job, traceback.format_exc(), record.started, seconds)

    def refit(self, job: Job) -> Refitted:
        problem, corpus, final = self._problem, self._problem.corpus, self._problem.split.final
        windowing, params = divide(job.params)
        table = self._table(windowing)
        nodes = problem.trainable.nodes(params, problem.spec(windowing))
        self._fold_fit(nodes, table, final, np.empty(0, dtype=np.int64)).fit_all()
        stored = StoredModel(
            trainable=problem.trainable.name,
            params=problem.trainable.with_defaults(params),
            classes=corpus.classes,
            channels=corpus.channels,
            sfreq=corpus.sfreq,
            window_samples=table.examples.length,
            state=Pipeline(nodes).get_state(),
        )
        # The test scores the model as it comes back from storage, because that one is served.
        model = Model(stored)
        if not final.scored:
            return Refitted(stored, None, None)
        windows = Selection(table.signal, table.examples.scored_rows(final))
        probabilities = self._checked(model._predict_windows(windows), len(windows))
        predictions = table.examples.predictions(final, probabilities)
        return Refitted(stored, self._test(predictions), predictions)

    def _test(self, predictions: Predictions) -> dict[str, Any]:
        problem, labels, probabilities = (
            self._problem,
            predictions.labels,
            predictions.probabilities,
        )
        groups = problem.split.group_at(predictions.ranges[:, 0])
        return {
            "protocol": problem.space.test,
            "scores": self._scores(predictions),
            "interval": metric_interval(
                problem.space.metric, labels, probabilities, groups, problem.corpus.positive
            ),
            "confusion": confusion_matrix(labels, probabilities).tolist(),
        }

    def _make_table(self, windowing: Windowing) -> _Table:
        corpus, examples = self._problem.corpus, self._problem.examples(windowing)
        signal = WindowRows(corpus.open_signals(self._signals), examples.windows, examples.length)
        key = digest(corpus.signals_digest, examples.windows, examples.length)
        return _Table(examples, signal, key)

    def _fold_fit(
        self, nodes: list[Node], table: _Table, fold: Fold, scored_rows: np.ndarray
    ) -> FoldFit:
        rows = table.examples.training_rows(fold)
        training = Training(
            labels=table.examples.labels[rows],
            groups=table.examples.groups[rows],
            n_classes=len(self._problem.corpus.classes),
            seed=self._problem.seed,
            device=self._device,
        )
        return FoldFit(nodes, table.signal, table.key, self._cache, training, rows, scored_rows)

    def _scores(self, predictions: Predictions) -> dict[str, float | None]:
        return score(predictions.labels, predictions.probabilities, self._problem.corpus.positive)

    def _checked(self, probabilities: np.ndarray, n_windows: int) -> np.ndarray:
        expected = (n_windows, len(self._problem.corpus.classes))
        if probabilities.shape != expected:
            raise ValueError(
                f"The model gave probabilities shaped {probabilities.shape}, "
                f"where (windows, classes) is {expected}."
            )
        if not np.isfinite(probabilities).all():
            raise ValueError("The model gave NaN or infinite probabilities.")
        return probabilities


def failure(job: Job, error: str, started: float, seconds: float) -> Scored:
    record = TrialRecord(job.number, job.params, FAILED, started, seconds, error=error)
    return Scored(record, None)
