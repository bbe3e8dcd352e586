"""What a worker does: score a setting fold by fold, or refit and test a winner."""

import gc
import platform
import sys
import time
import traceback
from collections.abc import Callable, Iterator
from dataclasses import asdict
from functools import lru_cache, partial
from pathlib import Path
from typing import TypeVar

from eegsweep._files import is_disk_full
from eegsweep.evaluation import Fold, Predictions, Validation, confusion_matrix
from eegsweep.search._machine.gpus import is_broken, is_out_of_memory
from eegsweep.search._machine.usage import device_name, peaks, reset_peaks
from eegsweep.search._problem.messages import Job, Refitted, Scored, failure
from eegsweep.search._problem.problem import Problem
from eegsweep.search._trial.cache import StepCache
from eegsweep.search._trial.fold_data import FoldData
from eegsweep.search._trial.fold_fit import FoldFit
from eegsweep.search._trial.outlook import outlook
from eegsweep.search._trial.refit import refit
from eegsweep.store import COMPLETE, PRUNED, TrialRecord
from eegsweep.trainables import Cost, as_written, fastest_ms, total

_Result = TypeVar("_Result")


class _OutOfTimeError(Exception):
    pass


class Worker:
    def __init__(self, problem: Problem, signals: Path, cache: StepCache, device: str) -> None:
        @lru_cache(maxsize=2 * (1 + len(problem.rungs)))
        def at(outer: int | None, rung: int) -> FoldData:
            posed = problem if outer is None else problem.outer(outer)
            below = at(outer, rung - 1) if rung else None
            return FoldData(posed.at(rung), signals, cache, device, below)

        def data(outer: int | None, rung: int | None = None) -> FoldData:
            return at(outer, len(problem.rungs) if rung is None else rung)

        self._fold_data, self._device = data, device

    def refit(self, job: Job) -> Refitted:
        data = self._fold_data(job.outer)
        return _with_room(lambda is_frugal: refit(data, job, is_frugal))

    def run_trial(self, job: Job) -> Iterator[Scored]:
        """Yields after each fold. The last record is no longer running.

        It raises only if this worker is no use to the next trial either.
        """
        record, pooled = TrialRecord(job.number, job.params, started=time.time()), None
        record.node, record.device = platform.node(), device_name(self._device)
        reset_peaks(self._device)

        def checkpoint() -> None:
            if time.time() - record.started > job.seconds:
                raise _OutOfTimeError

        try:
            data, fits = self._fold_data(job.outer, job.rung), list[FoldFit]()
            validation = Validation(data.problem.scorer)
            for fold in data.problem.split.folds:
                predictions = _with_room(
                    partial(_predict_fold, data, fold, record, fits, checkpoint)
                )
                record.memory = peaks(self._device)
                validation.add(predictions)
                pooled = validation.pooled
                record.folds.append(data.problem.scorer.scores(predictions))
                _update(record, validation, data.problem.space.metric)
                is_due = data.problem.rung and validation.is_whole
                yield Scored(record, pooled, outlook(data, job.params, fits) if is_due else None)
        except _OutOfTimeError:
            record.state, record.pruned_for = PRUNED, "time"
            record.seconds = time.time() - record.started
            yield Scored(record, pooled)
        except (Exception, SystemExit) as error:
            if is_disk_full(error) or is_broken(self._device):
                raise
            seconds = time.time() - record.started
            failed = failure(job, as_written(traceback.format_exc()), record.started, seconds)
            failed.record.node, failed.record.device = record.node, record.device
            failed.record.memory = peaks(self._device)
            yield failed


def _with_room(attempt: Callable[[bool], _Result]) -> _Result:
    """If the GPU is full, once more and frugally."""
    try:
        return attempt(False)
    except RuntimeError as error:
        if not is_out_of_memory(error):
            raise
    # Outside the handler, where the error's frames no longer hold the tensors.
    gc.collect()
    if torch := sys.modules.get("torch"):
        torch.cuda.empty_cache()
    return attempt(True)


def _predict_fold(
    data: FoldData,
    fold: Fold,
    record: TrialRecord,
    fits: list[FoldFit],
    checkpoint: Callable[[], None],
    is_frugal: bool,
) -> Predictions:
    prepared, parts = data.windows(record.params), []
    for part in data.problem.split.parts(fold):
        scored_rows = prepared.examples.scored_rows(part)
        fit = data.fold_fit(record.params, part, scored_rows, checkpoint, is_frugal)
        parts.append(data.predictions(prepared, part, fit.predict()))
        fits += [fit] if data.problem.rung else []
        record.computed = list(dict.fromkeys(record.computed + fit.computed))
    if not record.cost:
        filtering = Cost(predict_ms=fastest_ms(lambda: prepared.filtered[:1]))
        record.cost = total([fit.cost(), filtering])._asdict()
    record.epochs.append(fit.epochs)
    if is_frugal:
        record.reduced_batch.append(len(record.folds))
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
