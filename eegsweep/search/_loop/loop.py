"""The loop of a sweep: the one owner of its clock, its store and its retries."""

import time
from collections.abc import Callable
from dataclasses import replace
from typing import cast

from eegsweep._errors import SweepError
from eegsweep.evaluation import Predictions
from eegsweep.search._loop.repeats import Repeats, as_first_scored
from eegsweep.search._loop.winners import Winners
from eegsweep.search._optuna.study import Study
from eegsweep.search._policy.config import PolicyConfig
from eegsweep.search._policy.policy import CanRun, Policy
from eegsweep.search._policy.search import as_told
from eegsweep.search._problem.messages import FittedMember, Job, Refitted, Scored, failure
from eegsweep.search._problem.problem import Problem
from eegsweep.store import PRUNED, RUNNING, Status, Sweep, TrialRecord


class _Stored:
    """One search's records, study and predictions, from its folder."""

    def __init__(self, folder: Sweep, problem: Problem) -> None:
        self._folder, self.records = folder, folder.trials()
        told = [as_told(problem, as_first_scored(record)) for record in self.records]
        self.study = Study(problem.space, folder.study_path, problem.seed, told)

    def predictions(self, number: int) -> Predictions:
        return Predictions(**self._folder.out_of_fold(number))


class Loop:
    """Gives a backend the policy's jobs, the repeats and the refits, and stores what comes back.

    A backend asks for `next_job` whenever a worker is free, and reports each job with `on_result`,
    `on_lost` or `on_overdue`, until the loop is `finished`. Ray Tune is one, and so is the replay.
    A result is on disk before the policy or MLflow hears of it.
    """

    def __init__(
        self,
        sweep: Sweep,
        problem: Problem,
        status: Status,
        clock: Callable[[], float],
        on_trial: Callable[[int | None, TrialRecord], None] = lambda outer, record: None,
        config: PolicyConfig = PolicyConfig(),  # noqa: B008 (it is frozen)
    ) -> None:
        self.problem, self._clock, self._on_trial, self._name = problem, clock, on_trial, sweep.name
        self._folders: dict[int | None, Sweep] = {
            None: sweep,
            **{n: sweep.outer(n) for n in range(len(problem.split.outer))},
        }
        self._winners = Winners(self._folders, problem, status.budget)
        stored = {n: _Stored(self._folders[n], problem) for n in self._winners.undecided}
        self.policy = Policy(problem, stored, status, clock(), config)
        self.policy.is_closed, self._status = self._winners.has_searched, status
        self.repeats = Repeats(self._folders, problem, self.policy, status.seconds, on_trial)
        self.folds_done: dict[tuple[int | None, int], int] = {}  # of the trials that are running
        self._lost: set[tuple[object, ...]] = set()
        self._again: list[Job] = []
        self._began: dict[tuple[int | None, int], float] = {}

    @property
    def finished(self) -> bool:
        searches = self.policy.searches.values()
        is_stuck = self.policy.is_over and not all(each.history.best for each in searches)
        return is_stuck or not self._winners.undecided

    def stop(self) -> None:
        """Open no more trials. Those that have begun become the budget of its status."""
        self.repeats.is_closed = True
        if self.policy.is_closed or self.policy.is_over or self.finished:
            return
        self.policy.is_closed = True
        begun = max(search.history.n_started for search in self.policy.searches.values())
        self._status.trials, self._status.seconds = max(1, begun), None
        self._winners.budget = self._status.budget
        self._winners.ended_early = "It was stopped by hand."

    def next_job(self, workers: int = 1, can_run: CanRun = lambda _: True) -> Job | None:
        """None when nothing can start before a running job ends."""
        while self._again:
            if (job := self._again.pop(0)).refit:
                return job
            if job.repeat or job in self.policy.queue:
                return replace(job, seconds=self.seconds_left(job))
        if self.finished:
            return None
        if not self.policy.is_over:
            self.repeats.reserve_time(workers)
        if (new := self.next_trial(workers, can_run)) or not self.policy.is_over or self.finished:
            return new
        if (new := self.repeats.next_job(self._clock(), can_run)) or self.repeats.running:
            return new
        return self._winners.next_job(self.policy, self._clock(), workers, can_run)

    def next_trial(self, workers: int = 1, can_run: CanRun = lambda _: True) -> Job | None:
        """The policy's next job, and never a refit."""
        job = None if self.policy.is_over else self.policy.suggest(self._clock(), workers, can_run)
        if job:
            self._began.setdefault((job.outer, job.number), self._clock())
        return job

    def seconds_left(self, job: Job) -> float:
        return self.policy.seconds_left(job, self._clock())

    def unstarted_trials(self) -> float:
        """The most that more workers could take."""
        searches = self.policy.searches.values()
        return sum(max(0, s.room_for_trials) for s in searches if s.open_families())

    def on_result(self, job: Job, result: Scored | FittedMember | Refitted) -> bool:
        """Returns whether the job is over."""
        if not isinstance(result, Scored):
            self._winners.on_result(job, result)
            return True
        if job.repeat:
            if is_over := result.record.state != RUNNING:
                self.repeats.on_result(job, result)
            return is_over
        if job not in self.policy.queue:
            return True
        key, folder = (job.outer, job.number), self._folders[job.outer]
        if not (verdict := self.policy.judge(job, result, self._clock())):
            if job.share is None and not job.rung:
                self.folds_done[key] = len(result.record.folds)
            return job.share is not None
        (record, predictions), search = verdict, self.policy.searches[job.outer]
        before = search.history.resting.get(job.number)
        record.chosen_by = before.chosen_by if before else search.study.origin(job.params)
        folder.save_trial(record, vars(predictions) if predictions else None)
        self.policy.observe(job, record, lambda: cast(Predictions, predictions))
        self.folds_done.pop(key, None)
        del self._began[key]
        self._on_trial(job.outer, record)
        return True

    def on_lost(self, job: Job, error: str) -> None:
        """The job's worker died, or the refit raised. It may not be its fault, so it runs again."""
        if (
            key := (job.outer, job.number, job.rung, job.refit, job.share, job.repeat)
        ) not in self._lost:
            self._lost.add(key)
            self._again.append(job)
        elif job.refit:
            raise SweepError(
                f"The winner, trial {job.number}, could not be refitted. Its trials are kept, "
                f"and `eegsweep resume {self._name}` tries again.\n\n{error}"
            )
        else:
            self.on_result(job, self._failure(job, error))

    def on_overdue(self, job: Job, is_hung: bool) -> None:
        """The trial was killed: past its own time limit, or else past the sweep's."""
        limit = self.problem.space.trial_time
        record = self._failure(job, f"The trial ran past trial_time, {limit} s.").record
        if not is_hung:
            record = replace(record, state=PRUNED, pruned_for="time", error=None)
        self.on_result(job, Scored(record))

    def _failure(self, job: Job, error: str) -> Scored:
        seconds = self._clock() - self._began.get((job.outer, job.number), 0)
        return failure(job, error, time.time() - seconds, seconds)

    def require_winner(self) -> None:
        for outer, search in self.policy.searches.items():
            if search.history.best is None:
                records = search.history.failures or self._folders[outer].trials()
                raise _no_winner(self.problem, records, search.history.n_finished)


def _no_winner(problem: Problem, records: list[TrialRecord], count: int) -> SweepError:
    if oversized := [record for record in records if record.pruned_for == "limits"]:
        nearest = min(oversized, key=lambda record: problem.space.excess(record.cost))
        costs = ", ".join(f"{name} {nearest.cost[name]:,g}" for name in problem.space.limits)
        return SweepError(
            f"None of the {count} trials kept to the limits. The nearest, trial "
            f"{nearest.number}, has {costs}. Raise the limits, or search smaller models."
        )
    first = min(records, key=lambda record: record.number)
    return SweepError(
        f"All {count} trials failed, so the sweep stopped. "
        f"Trial {first.number}, with {first.params}:\n\n{first.error}"
    )
