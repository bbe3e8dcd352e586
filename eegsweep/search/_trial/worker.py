"""What a worker does: score a setting fold by fold, or refit and test a winner."""

import gc
import platform
import sys
import time
import traceback
from collections.abc import Callable, Iterator
from contextlib import nullcontext
from dataclasses import asdict, replace
from functools import partial, reduce
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from eegsweep._files import is_disk_full
from eegsweep.evaluation import Predictions, Validation, confusion_matrix
from eegsweep.search._machine.gpu_memory import alone_on_gpu
from eegsweep.search._machine.gpus import is_broken, is_out_of_memory
from eegsweep.search._machine.usage import device_name, has_allocated, peaks, reset_peaks
from eegsweep.search._problem.messages import Fit, FittedMember, Job, Refitted, Scored, failure
from eegsweep.search._problem.problem import Problem
from eegsweep.search._trial.cache import StepCache
from eegsweep.search._trial.fold_data import FoldData
from eegsweep.search._trial.refit import blend_fits, fit_share, join_shares
from eegsweep.store import COMPLETE, PRUNED, TrialRecord, with_seed
from eegsweep.trainables import as_written, fastest_ms, total

_Result = TypeVar("_Result")


class _OutOfTimeError(Exception):
    """A trial has run past its deadline."""


class Worker:
    """Runs jobs in this process. It keeps its tables of windows from one job to the next."""

    def __init__(self, problem: Problem, signals: Path, cache: StepCache, device: str) -> None:
        self._problem, self._device = problem, device
        self._rungs: list[FoldData] = []
        for rung in range(len(problem.rungs) + 1):
            below = self._rungs[-1] if rung else None
            self._rungs.append(FoldData(problem.at(rung), signals, cache, device, below))

    def run(self, job: Job) -> Iterator[Scored | FittedMember | Refitted]:
        if not job.refit:
            yield from self.run_trial(job)
        else:
            yield self.refit(job) if job.share is None else self._refit_share(job, job.share)

    def refit(self, job: Job) -> Refitted:
        if job.from_fits and job.outer is not None:
            alone = [replace(job, params=each["params"]) for each in job.members]
            fits = [job.done.get(n) or self.fit(one, job.outer) for n, one in enumerate(alone)]
            return blend_fits(self._rungs[-1], job, fits)
        shares = range(self._problem.of_search(job.outer).refit_shares(len(job.members)))
        members = [job.done.get(share) or self._refit_share(job, share) for share in shares]
        return join_shares(self._rungs[-1], job, members)

    def _refit_share(self, job: Job, share: int) -> FittedMember:
        return _with_room(partial(fit_share, self._data(replace(job, rung=None)), job, share))

    def run_trial(self, job: Job) -> Iterator[Scored]:
        """Yields after each fold. The last record is no longer running, unless it is a share.

        It raises only if this worker is no use to the next trial either.
        """
        began, device = time.time(), self._data(job).device
        record = TrialRecord(job.number, job.params, started=began)
        record.node, record.device = platform.node(), device_name(device)
        reset_peaks(device)

        def checkpoint() -> None:
            if time.time() - began > job.seconds:
                raise _OutOfTimeError

        try:
            yield from self._score(job, record, checkpoint)
        except _OutOfTimeError:
            record.state, record.pruned_for = PRUNED, "time"
            record.seconds = time.time() - began
            yield Scored(record)
        except (Exception, SystemExit) as error:
            if is_disk_full(error) or is_broken(device):
                raise
            failed = failure(job, as_written(traceback.format_exc()), began, time.time() - began)
            failed.record.node, failed.record.device = record.node, record.device
            failed.record.memory = peaks(device)
            yield failed

    def _score(
        self, job: Job, record: TrialRecord, checkpoint: Callable[[], None]
    ) -> Iterator[Scored]:
        if job.share is not None:
            yield Scored(record, fit=self.fit(job, job.share, checkpoint))
            return
        problem = self._data(job).problem
        searched, given, began = problem.of_search(job.outer), 0.0, record.started
        record.started = min([began, *(fit.started for fit in job.done.values())])
        validations = [Validation(searched.scorer) for _ in self._repeats(job)]
        first, split = validations[0], searched.split
        for fold, place in zip(split.folds, problem.split.fits_of(job.outer), strict=True):
            known = job.done.get(place)
            # A fit that two outer folds share may be the first of either's trial.
            measures = not record.cost or job.outer is not None
            measures |= "predict_ms" in problem.space.objectives
            fit = known or self.fit(job, place, checkpoint, measures)
            given += known.seconds if known else 0
            rows = split.within(fit.predictions.ranges, fold.scored)
            own = [each.take(rows) for each in (fit.predictions, *fit.repeats)]
            scoring_began = time.time()
            for validation, predictions in zip(validations, own, strict=True):
                validation.add(predictions)
            _note_fit(record, fit)
            record.folds.append(searched.scorer.scores(own[0]))
            _note_scores(record, validations, problem.space.metric)
            record.scoring_seconds += time.time() - scoring_began
            record.seconds = given + time.time() - began
            pooled = first.pooled if first.is_whole else None
            yield Scored(record, pooled, None if known else fit)

    def _repeats(self, job: Job) -> range:
        """The job's seeds, counted from the sweep's."""
        count = 1 if job.repeat or job.refit else self._problem.space.seeds or 1
        return range(job.repeat, job.repeat + count)

    def _data(self, job: Job) -> FoldData:
        data = self._rungs[-1 if job.rung is None else job.rung]
        data.device = self._device if job.uses_gpu else "cpu"
        return data

    def fit(
        self,
        job: Job,
        place: int,
        checkpoint: Callable[[], None] = lambda: None,
        measures: bool = True,
    ) -> Fit:
        """`place` is in `Split.fits`. It `measures` the model's size and speed if asked."""
        began, data = time.time(), self._data(job)
        seeds = self._repeats(job)
        fit = _with_room(partial(_fit, data, job.params, place, seeds, checkpoint, measures))
        # A user's estimator may find the GPU by itself.
        device = device_name(data.device if has_allocated(data.device) else fit.device or "cpu")
        node, memory = platform.node(), peaks(data.device)
        fit = replace(fit, started=began, seconds=time.time() - began)
        return replace(fit, node=node, device=device, memory=memory)


def _with_room(attempt: Callable[[bool], _Result]) -> _Result:
    """If the GPU is full, again alone on it, lest a neighbour change the result; then frugally."""
    for company in (nullcontext, alone_on_gpu):
        try:
            with company():
                return attempt(False)
        except RuntimeError as error:
            if not is_out_of_memory(error):
                raise
        # Outside the handler, where the error's frames no longer hold the tensors.
        gc.collect()
        if torch := sys.modules.get("torch"):
            torch.cuda.empty_cache()
    with alone_on_gpu():
        return attempt(True)


def _fit(
    data: FoldData,
    setting: dict[str, Any],
    place: int,
    repeats: range,
    checkpoint: Callable[[], None],
    measures: bool,
    is_frugal: bool,
) -> Fit:
    """One model, or one for each patient, under each seed. Its timings are the first seed's."""
    split, prepared = data.problem.split, data.windows(setting)
    costs, computed, seconds, is_random = [], [], dict[str, list[float]](), False
    parts: list[list[Predictions]] = []  # by seed within each
    for part in split.parts(split.fits[place]):
        scored_rows = prepared.examples.scored_rows(part)
        graph_of = partial(data.fold_fit, setting, part, scored_rows, checkpoint, is_frugal)
        graph = graph_of(repeats[0])
        first = graph.predict()
        others = [graph_of(n).predict() if graph.may_draw else first for n in repeats[1:]]
        parts.append([data.predictions(prepared, part, each) for each in (first, *others)])
        is_random |= graph.drew or not all(np.array_equal(first, each) for each in others)
        for name, own in graph.seconds().items():
            before = [0, 0] if graph.is_shared(name) else seconds.get(name, [0, 0])
            seconds[name] = [before[0] + own[0], before[1] + own[1]]
        computed += graph.computed
        costs += [graph.cost()] if measures else []
    cost = {}
    if measures:
        # Every patient's model is stored, and only one of them predicts a window.
        slowest = max(each.predict_ms for each in costs) + fastest_ms(lambda: prepared.filtered[:1])
        cost = total(costs)._replace(predict_ms=slowest)._asdict()
    joined, *again = (Predictions.join(list(own)) for own in zip(*parts, strict=True))
    fit = Fit(place, joined, seconds, 0, cost, graph.epochs, computed, is_frugal)
    return replace(fit, repeats=again, is_random=is_random, device=graph.device)


def _note_fit(record: TrialRecord, fit: Fit) -> None:
    if not record.folds:
        record.node, record.device = fit.node, fit.device
    elif fit.device and record.device and fit.device not in record.device.split(" + "):
        record.device += f" + {fit.device}"
    record.cost, record.is_random = record.cost or fit.cost, record.is_random or fit.is_random
    if fit.cost:  # of timings at several moments, the least was disturbed least
        fastest = min(record.cost["predict_ms"], fit.cost["predict_ms"])
        record.cost = record.cost | {"predict_ms": fastest}
    record.computed = list(dict.fromkeys(record.computed + fit.computed))
    record.epochs.append(fit.epochs)
    record.reduced_batch += [len(record.folds)] * fit.is_frugal
    record.memory = {k: max(v, record.memory.get(k, 0)) for k, v in fit.memory.items()}
    # The least, since a worker's first fit may import and compile.
    earlier = record.step_seconds or fit.step_seconds
    record.step_seconds = min(earlier, fit.step_seconds, key=lambda s: sum(map(sum, s.values())))


def _note_scores(record: TrialRecord, seeds: list[Validation], metric: str) -> None:
    first, mean = seeds[0], reduce(with_seed, (_one_seed(record, each, metric) for each in seeds))
    record.score, record.validation = mean.score, mean.validation
    record.seed_scores, record.jackknives = mean.seed_scores, mean.jackknives
    record.patients, record.sources = mean.patients, mean.sources
    record.event_rule = asdict(first.rule) if first.rule else None
    record.confusion = confusion_matrix(first.pooled.labels, first.pooled.probabilities).tolist()
    record.fold_scores.append(record.score or 0.0)
    if first.is_whole:
        if record.score is None:
            raise ValueError(f"The trial's {metric} is NaN.")
        record.state = COMPLETE


def _one_seed(record: TrialRecord, validation: Validation, metric: str) -> TrialRecord:
    return TrialRecord(
        record.number,
        record.params,
        score=(score := validation.scores[metric]),
        validation=validation.scores,
        patients=validation.patients,
        sources=validation.sources,
        seed_scores=[score or 0.0],
        jackknives=[validation.jackknife] if validation.jackknife else [],
    )
