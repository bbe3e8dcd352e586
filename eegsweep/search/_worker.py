"""What a worker does: score a setting fold by fold, or refit and test the winner."""

import time
import traceback
from collections.abc import Iterator
from dataclasses import asdict, dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np

from eegsweep._digest import digest
from eegsweep.data._events import EventRule
from eegsweep.data._preparation import Preparation
from eegsweep.data._windows import WindowRows
from eegsweep.evaluation._examples import Examples, Predictions
from eegsweep.evaluation._metrics import confusion_matrix
from eegsweep.evaluation._scoring import Validation
from eegsweep.evaluation._split import Fold
from eegsweep.features._filters import Filters
from eegsweep.search._cache import StepCache
from eegsweep.search._cleaning import cleaning_matrices
from eegsweep.search._fitting import FoldFit, Selection
from eegsweep.search._problem import Problem, divide
from eegsweep.store._records import COMPLETE, FAILED, TrialRecord
from eegsweep.trainables._cost import Cost, fastest_ms, total
from eegsweep.trainables._explanation import Sample
from eegsweep.trainables._model import Model
from eegsweep.trainables._pipeline import CleanedRows, FilteredRows, Pipeline
from eegsweep.trainables._sampling import capped_rows
from eegsweep.trainables._step import Node, Rows, Training
from eegsweep.trainables._stored import Member, StoredModel

_EXPLAINED_WINDOWS = 400


@dataclass(frozen=True)
class Job:
    number: int
    params: dict[str, Any]
    refit: bool = False
    event_rule: dict[str, Any] | None = None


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
    explanations: list[dict[str, Any]]


@dataclass(frozen=True, eq=False)
class _Table:
    examples: Examples
    raw: Rows
    filtered: FilteredRows
    key: str


class Worker:
    def __init__(self, problem: Problem, signals: Path, cache: StepCache, device: str) -> None:
        self._problem, self._signals, self._cache, self._device = problem, signals, cache, device
        self._table = lru_cache(maxsize=4)(self._make_table)

    def run_trial(self, job: Job) -> Iterator[Scored]:
        """Yields after each fold. The last record is complete or failed; it never raises."""
        problem, metric = self._problem, self._problem.space.metric
        record = TrialRecord(job.number, job.params, started=time.time())
        validation = Validation(problem.scorer)
        try:
            for fold in problem.split.folds:
                predictions = self._predict_fold(fold, record)
                validation.add(predictions)
                pooled = validation.pooled
                record.folds.append(problem.scorer.scores(predictions))
                record.validation, record.patients = validation.scores, validation.patients
                record.event_rule = asdict(validation.rule) if validation.rule else None
                record.confusion = confusion_matrix(pooled.labels, pooled.probabilities).tolist()
                record.score = record.validation[metric]
                record.fold_scores.append(record.score or 0.0)
                record.seconds = time.time() - record.started
                if validation.is_whole:
                    if record.score is None:
                        raise ValueError(f"The trial's {metric} is NaN.")
                    record.state = COMPLETE
                yield Scored(record, pooled)
        except (Exception, SystemExit):
            seconds = time.time() - record.started
            yield failure(job, traceback.format_exc(), record.started, seconds)

    def _predict_fold(self, fold: Fold, record: TrialRecord) -> Predictions:
        problem, parts = self._problem, []
        preparation, params = divide(record.params)
        table = self._table(preparation)
        for part in problem.split.parts(fold):
            nodes = problem.trainable.nodes(params, problem.spec(preparation))
            rows = table.examples.scored_rows(part)
            fit = self._fold_fit(nodes, table, part, rows)
            parts.append(table.examples.predictions(part, self._checked(fit.predict(), len(rows))))
            record.computed = list(dict.fromkeys(record.computed + fit.computed))
        record.epochs.append(fit.epochs)
        if not record.cost:
            filtering = Cost(predict_ms=fastest_ms(lambda: table.filtered[:1]))
            record.cost = total([fit.cost(), filtering])._asdict()
        return Predictions.join(parts)

    def refit(self, job: Job) -> Refitted:
        problem, corpus = self._problem, self._problem.corpus
        preparation, params = divide(job.params)
        table, parts = self._table(preparation), problem.split.parts(problem.split.final)
        members = []
        for part in parts:
            nodes = problem.trainable.nodes(params, problem.spec(preparation))
            self._fold_fit(nodes, table, part, np.empty(0, dtype=np.int64)).fit_all()
            members.append(
                Member(
                    trainable=problem.trainable.name,
                    params=problem.trainable.with_defaults(params),
                    window_samples=table.examples.length,
                    filters=asdict(table.filtered.filters),
                    patient=part.patient,
                    state=Pipeline(nodes).get_state(),
                    ica=preparation.ica,
                )
            )
        explanations = self._explain(nodes, table, parts[-1])
        task = corpus.task if corpus.annotated else None
        stored = StoredModel(
            corpus.classes, corpus.channels, corpus.sfreq, task, job.event_rule, members
        )
        # The test scores the model as it comes back from storage, because that one is served.
        model, tested = Model(stored), []
        for part, member in zip(parts, model._members, strict=True):
            if len(rows := table.examples.scored_rows(part)):
                probabilities = member.predict_windows(Selection(table.raw, rows))
                probabilities = self._checked(probabilities, len(rows))
                tested.append(table.examples.predictions(part, probabilities))
        if not tested:
            return Refitted(stored, None, None, explanations)
        predictions = Predictions.join(tested)
        test = problem.scorer.test(
            predictions, EventRule(**job.event_rule) if job.event_rule else None
        )
        return Refitted(stored, {"protocol": problem.space.test, **test}, predictions, explanations)

    def _explain(self, nodes: list[Node], table: _Table, fold: Fold) -> list[dict[str, Any]]:
        corpus, rows = self._problem.corpus, table.examples.training_rows(fold)
        rows = rows[capped_rows(table.examples.labels[rows], _EXPLAINED_WINDOWS, seed=0)]
        seconds = table.examples.length / corpus.sfreq
        sample = Sample(
            table.examples.labels[rows], corpus.classes, tuple(corpus.channels), seconds
        )
        whose = f" ({fold.patient})" if fold.patient else ""
        return [
            asdict(each) | {"title": each.title + whose}
            for each in Pipeline(nodes).explain(table.filtered[rows], sample)
        ]

    def _make_table(self, preparation: Preparation) -> _Table:
        corpus, examples = self._problem.corpus, self._problem.examples(preparation)
        signals = corpus.open_signals(self._signals)
        raw: Rows = WindowRows(signals, examples.windows, examples.length, examples.noise)
        matrices = cleaning_matrices(corpus, signals, self._cache) if preparation.ica else None
        if matrices is not None:
            raw = CleanedRows(raw, matrices, corpus.recording_at(examples.windows[:, 0]))
        filters = Filters(preparation.highpass, preparation.lowpass, preparation.notch)
        key = digest(
            corpus.signals_digest,
            examples.windows,
            examples.noise,
            examples.length,
            asdict(filters),
            matrices,
        )
        return _Table(examples, raw, FilteredRows(raw, filters, corpus.sfreq), key)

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
        return FoldFit(nodes, table.filtered, table.key, self._cache, training, rows, scored_rows)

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
