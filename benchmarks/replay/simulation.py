"""Workers that answer from a recording, on a simulated clock."""

import heapq
import math
from collections.abc import Hashable, Iterator
from dataclasses import dataclass, field, replace
from itertools import count

import numpy as np

from benchmarks.replay.record import Recording
from eegsweep.evaluation import Predictions
from eegsweep.search import Job, Loop, Problem
from eegsweep.search._policy.candidates import Candidates
from eegsweep.search._policy.config import PolicyConfig
from eegsweep.search._problem.messages import Scored
from eegsweep.search_spaces import Setting, identity
from eegsweep.store import COMPLETE, PRUNED, RUNNING, Status, TrialRecord

STARTUP_SECONDS = 15  # to read the data, start Ray and import, as in real runs on two cores
JOB_SECONDS = 0.05
_SECONDS_TO_SCORE_AN_HOUR = 0.1  # of annotated recordings, with their events


class Table:
    """A recording as trials see it. It keeps their scores, which are the same for every seed."""

    def __init__(self, recording: Recording) -> None:
        self.recording, self.problem = recording, recording.problem
        self._scored: dict[Hashable, tuple[list[float], Predictions]] = {}
        self._seconds: dict[Hashable, dict[str, list[float]]] = {}
        self._rungs = [self.problem.at(rung) for rung in range(len(self.problem.rungs) + 1)]
        self.searches: list[int | None] = [*range(len(self.problem.split.outer))] or [None]

    def scored(
        self, setting: Setting, outer: int | None, rung: int | None = None
    ) -> tuple[list[float], Predictions]:
        """The running score after each fold, and the pooled predictions."""
        if (key := (identity(setting), outer, rung)) not in self._scored:
            problem = self._rungs[-1 if rung is None else rung].of_search(outer)
            fits, split, parts, scores = self.recording.of(setting, rung), problem.split, [], []
            for fold, place in zip(split.folds, self.problem.split.fits_of(outer), strict=True):
                found = fits[place].predictions
                parts.append(found.take(split.within(found.ranges, fold.scored)))
                scores.append(problem.scorer.scores(Predictions.join(parts))[problem.space.metric])
            self._scored[key] = scores, Predictions.join(parts)
        return self._scored[key]

    def step_seconds(self, setting: Setting, rung: int | None = None) -> dict[str, list[float]]:
        """The median over its fits."""
        if (key := (identity(setting), rung)) not in self._seconds:
            each = [fit.step_seconds for fit in self.recording.of(setting, rung)]
            self._seconds[key] = {n: np.median([s[n] for s in each], 0).tolist() for n in each[0]}
        return self._seconds[key]

    def split_seconds(self, setting: Setting) -> tuple[float, float]:
        """Those of its steps that serve all folds, and those of one fit."""
        seconds, steps = self.step_seconds(setting), self.problem.steps(setting)
        shared = sum(sum(seconds[name]) for name, step in steps.items() if step.is_shared)
        return shared, sum(map(sum, seconds.values())) - shared

    def scoring_seconds(self, rung: int | None = None) -> float:
        """Of one trial."""
        corpus, cheap = self.problem.corpus, self._rungs[-1 if rung is None else rung].rung
        hours = corpus.bounds[-1] / corpus.sfreq / 3600 * (cheap.size if cheap else 1)
        return 0.02 + _SECONDS_TO_SCORE_AN_HOUR * hours * corpus.annotated

    def tested(self, setting: Setting, outer: int | None) -> Predictions:
        return self.recording.of(setting)[-1 if outer is None else outer].predictions

    def blended(self, candidates: Candidates, outer: int | None) -> Predictions:
        """The test's predictions. The blend's last temperature changes no class, so it has none."""
        parts = [(self.tested(t.params, outer), t, weight) for t, weight in candidates.shipped()]
        mean = sum(
            w * candidates.calibrations[t.number].apply(p.probabilities) for p, t, w in parts
        )
        return replace(parts[0][0], probabilities=np.asarray(mean))

    def score(self, tested: list[Predictions]) -> float:
        return self.problem.scorer.scores(Predictions.join(tested))[self.problem.space.metric]


@dataclass
class _Memory:
    """In place of a sweep's folder."""

    name = "replay"
    study_path = None
    records: dict[int, TrialRecord] = field(default_factory=dict)
    inner: dict[int, "_Memory"] = field(default_factory=dict)

    def outer(self, number: int) -> "_Memory":
        return self.inner.setdefault(number, _Memory())

    def trials(self) -> list[TrialRecord]:
        return list(self.records.values())

    def save_trial(self, record: TrialRecord, predictions: object) -> None:
        self.records[record.number] = record

    def winner(self) -> None:
        return None


@dataclass(frozen=True)
class Outcome:
    test: float
    seconds: float  # when its last trial ended
    busy: float  # the core-seconds of all its jobs
    trials: dict[int | None, list[TrialRecord]]
    members: dict[int | None, list[Setting]]
    curve: list[tuple[float, float]]  # the time and the score of each trial of its own search


class Simulation:
    """The backend of the replay: the real loop and policy, and one node's cache."""

    def __init__(self, table: Table, problem: Problem, workers: int, config: PolicyConfig) -> None:
        self._table, self._problem, self._workers, self._config = table, problem, workers, config
        self._now, self._busy = float(STARTUP_SECONDS), 0.0
        self._ready: dict[Hashable, float] = {}  # when each step's result is in the cache

    def run(self, seconds: float | None = None, trials: int | None = None) -> Outcome:
        memory, curve, events, order = _Memory(), [], [], count()

        def on_trial(outer: int | None, record: TrialRecord) -> None:
            if outer is None and record.state == COMPLETE:
                curve.append((self._now, record.score))

        def advance(job: Job, results: Iterator[tuple[float, Scored]]) -> None:
            when, scored = next(results)
            self._busy += when - self._now
            heapq.heappush(events, (when, next(order), job, scored, results))

        status = Status(RUNNING, trials, seconds, 1, None)
        loop = Loop(memory, self._problem, status, lambda: self._now, on_trial, self._config)
        while True:
            while len(events) < self._workers and (job := loop.next_trial(self._workers)):
                advance(job, self._results(job))
            if not events:
                break
            # A job that began before any trial was complete knows no deadline, and is killed.
            if unbounded := [each for each in events if each[2].seconds == math.inf and seconds]:
                first = min(unbounded, key=lambda each: loop.seconds_left(each[2]))
                if (due := self._now + max(0, loop.seconds_left(first[2]))) < events[0][0]:
                    self._now, events[:] = due, sorted(each for each in events if each is not first)
                    loop.on_overdue(first[2], is_hung=False)
                    continue
            self._now, _, job, scored, results = heapq.heappop(events)
            if not loop.on_result(job, scored):
                advance(job, results)
        loop.require_winner()
        table, searches = self._table, loop.policy.searches
        tested = [
            table.blended(searches[outer].candidates, outer)
            if self._problem.space.ensemble
            else table.tested(searches[outer].history.best.params, outer)
            for outer in table.searches
        ]
        records = {n: (memory if n is None else memory.outer(n)).trials() for n in searches}
        members = {n: s.candidates.leaders(s.history.best) for n, s in searches.items()}
        return Outcome(table.score(tested), self._now, self._busy, records, members, curve)

    def _results(self, job: Job) -> Iterator[tuple[float, Scored]]:
        """As a worker would send them, each with its time."""
        table, began = self._table, self._now
        record, now = TrialRecord(job.number, job.params, started=began), began + JOB_SECONDS
        seconds = table.step_seconds(job.params, job.rung)
        fits = table.recording.of(job.params, job.rung)
        places = self._problem.split.fits_of(job.outer) if job.share is None else [job.share]
        for fold, place in enumerate(places, start=1):
            fit = None
            if place not in job.done:
                ended = self._fit(job, place, now, began + job.seconds)
                if ended > began + job.seconds:
                    record = replace(record, state=PRUNED, pruned_for="time")
                    yield max(now, began + job.seconds), Scored(record)
                fit, now = replace(fits[place], step_seconds=seconds, seconds=ended - now), ended
            if job.share is not None:
                yield now, Scored(record, fit=fit)
            scores, pooled = table.scored(job.params, job.outer, job.rung)
            now += table.scoring_seconds(job.rung) / len(places)
            record = replace(
                record,
                state=COMPLETE if fold == len(places) else RUNNING,
                seconds=now - began,
                score=scores[fold - 1],
                fold_scores=scores[:fold],
                folds=[{}] * fold,
                cost=fits[0].cost,
                step_seconds=seconds,
                scoring_seconds=table.scoring_seconds(job.rung) * fold / len(places),
            )
            yield now, Scored(record, pooled if record.state == COMPLETE else None, fit)

    def _fit(self, job: Job, place: int, now: float, deadline: float) -> float:
        """When it ends. A step that another worker is computing is waited for."""
        seconds, waits = self._table.step_seconds(job.params, job.rung), [now]
        *cached, (last, _) = self._problem.steps(job.params).items()
        for name, step in cached:
            key = step.key, job.rung, None if step.is_shared else place
            if key not in self._ready and (now := now + sum(seconds[name])) <= deadline:
                self._ready[key] = now
            waits.append(self._ready.get(key, now))
        return max(now, *waits) + sum(seconds[last])
