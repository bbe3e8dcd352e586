"""Before a winner is chosen, the leaders of a random method are scored again with other seeds."""

import math
from collections.abc import Callable, Mapping
from dataclasses import replace

import numpy as np

from eegsweep.search._policy.policy import CanRun, Policy
from eegsweep.search._problem.messages import Job, Scored
from eegsweep.search._problem.problem import Problem
from eegsweep.store import COMPLETE, Sweep, TrialRecord, ranked, with_seed

_LEADERS = 3
_SEEDS = 3
_MOST_REPEATED = 10
_MOST_TIME = 0.2  # the share of a sweep's time that is kept from its trials


class Repeats:
    """Gives the leaders their further seeds, a job for each, and stores the new means.

    A mean mostly falls below the lucky score that led, so a trial that then leads is repeated too.
    Nothing is repeated where the space sets `seeds`, or where a blend averages the noise away.
    """

    def __init__(
        self,
        folders: Mapping[int | None, Sweep],
        problem: Problem,
        policy: Policy,
        limit: float | None,
        on_trial: Callable[[int | None, TrialRecord], None],
    ) -> None:
        self._folders, self._policy, self._limit, self._on_trial = folders, policy, limit, on_trial
        self.is_closed = problem.space.seeds is not None or problem.space.ensemble
        self._complete: dict[int | None, dict[int, TrialRecord]] = {}
        self._leaders: dict[int | None, list[int]] = {}
        self._given_up: set[tuple[int | None, int]] = set()
        self.running: set[tuple[int | None, int]] = set()

    def reserve_time(self, workers: int) -> None:
        """While the trials run. Each search goes by its own best, and never by another's."""
        if self.is_closed or self._limit is None:
            return
        jobs = _LEADERS * len(self._policy.searches)
        rounds = math.ceil(jobs * (_SEEDS - 1) / min(workers, jobs))
        for outer, search in self._policy.searches.items():
            best = search.history.best
            one = self._seconds(outer, best) if best and best.is_random else 0
            search.reserved = one and one * min(rounds, _MOST_TIME * self._limit // one)

    def next_job(self, now: float, can_run: CanRun) -> Job | None:
        """Once the policy is over. With None and nothing `running`, the winners can be chosen."""
        searches, due = self._policy.searches, []
        for outer, search in searches.items():
            search.reserved = 0
            due += [] if self.is_closed else [(outer, record) for record in self._due(outer)]
        for outer, record in sorted(due, key=lambda each: len(each[1].seed_scores)):
            job = Job(record.number, record.params, outer=outer, repeat=len(record.seed_scores))
            if (seconds := self._policy.seconds_left(job, now)) < self._seconds(outer, record):
                self._given_up.add((outer, record.number))
            elif can_run(record.params):
                self.running.add((outer, record.number))
                return replace(job, seconds=seconds)
        return None

    def on_result(self, job: Job, again: Scored) -> None:
        """Of a job that is over. A repeat that did not complete leaves its trial as it was."""
        self.running.remove(key := (job.outer, job.number))
        if again.record.state != COMPLETE or not again.predictions:
            self._given_up.add(key)
            return
        complete, folder = self._complete[job.outer], self._folders[job.outer]
        record, first = complete[job.number], folder.out_of_fold(job.number)["probabilities"]
        if job.repeat == 1 and np.array_equal(first, again.predictions.probabilities):
            record = replace(record, is_random=False)  # a user's code that only looked random
        else:
            record = with_seed(record, again.record)
        folder.save_trial(record, None)
        complete[job.number] = record
        self._policy.searches[job.outer].history.best = ranked([*complete.values()])[0]
        self._on_trial(job.outer, record)

    def _due(self, outer: int | None) -> list[TrialRecord]:
        if outer not in self._complete:
            records = ranked(self._folders[outer].trials())
            self._complete[outer] = {record.number: record for record in records}
            first = ranked([*map(as_first_scored, records)])[:_LEADERS] if records[1:] else []
            self._leaders[outer] = [record.number for record in first]
        complete, leaders = self._complete[outer], self._leaders[outer]
        best = self._policy.searches[outer].history.best

        def waiting(numbers: list[int]) -> list[TrialRecord]:
            free = [n for n in numbers if (outer, n) not in self._given_up | self.running]
            return [r for r in map(complete.__getitem__, free) if _lacks_seeds(r)]

        is_idle = not waiting(leaders) and all(each != outer for each, _ in self.running)
        if is_idle and best and 0 < len(leaders) < _MOST_REPEATED and best.number not in leaders:
            leaders.append(best.number)
        return waiting(leaders)

    def _seconds(self, outer: int | None, record: TrialRecord) -> float:
        costs = self._policy.searches[outer].costs
        return costs.fit(record.params) * costs.n_folds + costs.scoring


def as_first_scored(record: TrialRecord) -> TrialRecord:
    """A trial's record with the score that the search went by, before any repeat."""
    return replace(record, score=record.fold_scores[-1]) if record.seed_scores[1:] else record


def _lacks_seeds(record: TrialRecord) -> bool:
    return bool(record.is_random) and len(record.seed_scores) < _SEEDS
