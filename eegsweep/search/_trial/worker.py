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
from typing import TypeVar, cast

from eegsweep._files import is_disk_full
from eegsweep.evaluation import Fold, Predictions, Validation, confusion_matrix
from eegsweep.search._machine.gpus import is_broken, is_out_of_memory
from eegsweep.search._machine.usage import device_name, peaks, reset_peaks
from eegsweep.search._problem.messages import FittedMember, Job, Refitted, Scored, failure
from eegsweep.search._problem.problem import Problem
from eegsweep.search._trial.cache import StepCache
from eegsweep.search._trial.fold_data import FoldData
from eegsweep.search._trial.fold_fit import Timings
from eegsweep.search._trial.outlook import outlook
from eegsweep.search._trial.refit import fit_share, join_shares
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
        shares = range(data.problem.refit_shares(len(job.members)))
        return join_shares(data, job, job.done or [self.refit_share(job, n) for n in shares])

    def refit_share(self, job: Job, share: int) -> FittedMember:
        return _with_room(partial(fit_share, self._fold_data(job.outer), job, share))

    def run_trial(self, job: Job) -> Iterator[Scored]:
        """Yields after each fold. The last record is no longer running, unless it is a share.

        It raises only if this worker is no use to the next trial either.
        """
        record, pooled = TrialRecord(job.number, job.params, started=time.time()), None
        record.node, record.device = platform.node(), device_name(self._device)
        reset_peaks(self._device)

        def checkpoint() -> None:
            if time.time() - record.started > job.seconds:
                raise _OutOfTimeError

        try:
            data, fits = self._fold_data(job.outer, job.rung), list[Timings]()
            validation = Validation(data.problem.scorer)
            for number, fold in enumerate(data.problem.split.folds):
                if job.share not in (None, number):
                    continue
                if job.done:
                    predictions = _take_share(record, job.done[number])
                else:
                    attempt = partial(_predict_fold, data, fold, record, fits, checkpoint)
                    predictions, record.memory = _with_room(attempt), peaks(self._device)
                record.seconds = time.time() - record.started
                if job.share is not None:
                    yield Scored(record, predictions)
                    return
                validation.add(predictions)
                pooled = validation.pooled
                record.folds.append(data.problem.scorer.scores(predictions))
                _update(record, validation, data.problem.space.metric)
                ahead = outlook(data, job.params, fits) if fits and validation.is_whole else None
                record.refit_seconds = ahead["refit_seconds"] if ahead else None
                yield Scored(record, pooled, ahead)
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
    fits: list[Timings],
    checkpoint: Callable[[], None],
    is_frugal: bool,
) -> Predictions:
    prepared, parts = data.windows(record.params), []
    for part in data.problem.split.parts(fold):
        scored_rows = prepared.examples.scored_rows(part)
        fit = data.fold_fit(record.params, part, scored_rows, checkpoint, is_frugal)
        parts.append(data.predictions(prepared, part, fit.predict()))
        fits.append(fit.timings())
        record.computed = list(dict.fromkeys(record.computed + fit.computed))
    if not record.cost:
        filtering = Cost(predict_ms=fastest_ms(lambda: prepared.filtered[:1]))
        record.cost = total([fit.cost(), filtering])._asdict()
    record.epochs.append(fit.epochs)
    if is_frugal:
        record.reduced_batch.append(len(record.folds))
    return Predictions.join(parts)


def _take_share(record: TrialRecord, share: Scored) -> Predictions:
    """A fold that another job has scored."""
    own = share.record
    if not record.folds:
        record.cost, record.node, record.device = own.cost, own.node, own.device
    record.started = min(record.started, own.started)
    record.computed = list(dict.fromkeys(record.computed + own.computed))
    record.epochs += own.epochs
    record.reduced_batch += [len(record.folds)] * len(own.reduced_batch)
    record.memory = {k: max(v, record.memory.get(k, 0)) for k, v in own.memory.items()}
    return cast(Predictions, share.predictions)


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
