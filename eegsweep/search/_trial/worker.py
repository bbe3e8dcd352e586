"""What a worker does: score a setting fold by fold, or refit and test a winner."""

import platform
import time
import traceback
from collections.abc import Callable, Iterator
from dataclasses import asdict
from functools import lru_cache
from pathlib import Path

from eegsweep._files import is_disk_full
from eegsweep.evaluation import Fold, Predictions, Validation, confusion_matrix
from eegsweep.search._problem.messages import Job, Refitted, Scored, failure
from eegsweep.search._problem.problem import Problem
from eegsweep.search._trial.cache import StepCache
from eegsweep.search._trial.fold_data import FoldData
from eegsweep.search._trial.refit import refit
from eegsweep.store import COMPLETE, PRUNED, TrialRecord
from eegsweep.trainables import Cost, as_written, fastest_ms, total


class _OutOfTimeError(Exception):
    pass


class Worker:
    def __init__(self, problem: Problem, signals: Path, cache: StepCache, device: str) -> None:
        @lru_cache(maxsize=2)
        def data(outer: int | None) -> FoldData:
            posed = problem if outer is None else problem.outer(outer)
            return FoldData(posed, signals, cache, device)

        self._fold_data = data

    def refit(self, job: Job) -> Refitted:
        return refit(self._fold_data(job.outer), job)

    def run_trial(self, job: Job) -> Iterator[Scored]:
        """Yields after each fold. The last record is no longer running. Only a full disk raises."""
        record, pooled = TrialRecord(job.number, job.params, started=time.time()), None
        record.node = platform.node()

        def checkpoint() -> None:
            if time.time() - record.started > job.seconds:
                raise _OutOfTimeError

        try:
            data = self._fold_data(job.outer)
            validation = Validation(data.problem.scorer)
            for fold in data.problem.split.folds:
                predictions = _predict_fold(data, fold, record, checkpoint)
                validation.add(predictions)
                pooled = validation.pooled
                record.folds.append(data.problem.scorer.scores(predictions))
                _update(record, validation, data.problem.space.metric)
                yield Scored(record, pooled)
        except _OutOfTimeError:
            record.state, record.pruned_for = PRUNED, "time"
            record.seconds = time.time() - record.started
            yield Scored(record, pooled)
        except (Exception, SystemExit) as error:
            if is_disk_full(error):
                raise
            seconds = time.time() - record.started
            yield failure(job, as_written(traceback.format_exc()), record.started, seconds)


def _predict_fold(
    data: FoldData, fold: Fold, record: TrialRecord, checkpoint: Callable[[], None]
) -> Predictions:
    prepared, parts = data.windows(record.params), []
    for part in data.problem.split.parts(fold):
        fit = data.fold_fit(record.params, part, prepared.examples.scored_rows(part), checkpoint)
        parts.append(data.predictions(prepared, part, fit.predict()))
        record.computed = list(dict.fromkeys(record.computed + fit.computed))
    record.epochs.append(fit.epochs)
    if not record.cost:
        filtering = Cost(predict_ms=fastest_ms(lambda: prepared.filtered[:1]))
        record.cost = total([fit.cost(), filtering])._asdict()
    return Predictions.join(parts)


def _update(record: TrialRecord, validation: Validation, metric: str) -> None:
    pooled = validation.pooled
    record.validation, record.patients = validation.scores, validation.patients
    record.sources = validation.sources
    record.event_rule = asdict(validation.rule) if validation.rule else None
    record.confusion = confusion_matrix(pooled.labels, pooled.probabilities).tolist()
    record.score = record.validation[metric]
    record.fold_scores.append(record.score or 0.0)
    record.seconds = time.time() - record.started
    if validation.is_whole:
        if record.score is None:
            raise ValueError(f"The trial's {metric} is NaN.")
        record.state = COMPLETE
