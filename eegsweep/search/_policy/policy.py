"""What a sweep runs next, among all its searches."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

from eegsweep.evaluation import Predictions
from eegsweep.search._policy.config import PolicyConfig
from eegsweep.search._policy.portfolio import Portfolio
from eegsweep.search._policy.queue import TrialQueue
from eegsweep.search._policy.search import Search, Stored
from eegsweep.search._policy.time_budget import TimeBudget
from eegsweep.search._problem.messages import Job, Scored
from eegsweep.search._problem.problem import Problem
from eegsweep.search_spaces import Setting
from eegsweep.store import TrialRecord

CanRun = Callable[[Setting], bool]


class Policy:
    """Runs the portfolio in all searches at once, and then lets each choose for itself.

    A nested sweep has a search for each outer fold, beside its own. They run side by side and
    share fits, but no search's choice depends on another's scores.
    """

    def __init__(
        self,
        problem: Problem,
        stored: Mapping[int | None, Stored],
        trials: int | None,
        budget: TimeBudget,
        config: PolicyConfig,
    ) -> None:
        self._problem, self._budget, self._config = problem, budget, config
        self._portfolio, self.queue = Portfolio(problem), TrialQueue(problem, config)
        self.searches = {
            outer: Search(problem, outer, own, trials, budget.is_limited, self._portfolio, config)
            for outer, own in stored.items()
        }
        self._is_nested = len(self.searches) > 1
        self._untried = list(self._portfolio)
        self._parted: float | None = None  # when the outer folds began to choose for themselves
        self._workers = 1
        self.is_over = False  # nothing runs, and nothing more will

    def suggest(self, now: float, workers: int, can_run: CanRun) -> Job | None:
        """A job for a free worker, of `workers` in all. None until a running job ends."""
        self._workers = workers
        while not (job := self.queue.take(workers, can_run)) and self._open_trials(now, can_run):
            pass
        self.is_over = not self.queue
        job = job or self.queue.take_spare(can_run)
        return job and replace(job, seconds=self.seconds_left(job, now))

    def seconds_left(self, job: Job, now: float) -> float:
        """Before a trial must stop, to leave time for the refit."""
        search = self.searches[job.outer]
        return self._wall_seconds(search, now) if search.history.best else math.inf

    def judge(
        self, job: Job, scored: Scored, now: float
    ) -> tuple[TrialRecord, Predictions | None] | None:
        """Takes a trial's progress. Once it is over, returns what to store and then `observe`."""
        if scored.fit:
            self.queue.add_fit(job, scored.fit)
        # Folds that are fitted already cost nothing more.
        is_paid = len(job.done) == self.searches[job.outer].costs.n_folds
        seconds = math.inf if is_paid else self.seconds_left(job, now)
        if not (record := self.searches[job.outer].judge(job, scored.record, seconds)):
            return None
        if not record.folds:
            return record, None
        return record, scored.predictions or self.queue.predictions(job, len(record.folds))

    def observe(
        self, job: Job, record: TrialRecord, predictions: Callable[[], Predictions]
    ) -> None:
        self.queue.close(job)
        self.searches[job.outer].observe(record, predictions)

    def has_time_to_refit_outer_folds(self, now: float) -> bool:
        """Each then also predicts its test from raw signal, whole and with channels missing."""
        seconds = sum(
            search.costs.fit(each) + 2 * search.costs.features(each) / len(self.searches)
            for search in self.searches.values()
            for each in search.candidates.leaders(search.history.best)
        )
        spare = self._wall_seconds(self.searches[None], now) * self._workers
        return self._config.refit_in_fits * seconds <= spare

    def is_worth_sharing(self, members: Sequence[Setting]) -> bool:
        """Whether a refit's members should each have a job."""
        seconds = sum(map(self.searches[None].costs.refit, members))
        return seconds > self._config.shortest_fit_job * max(2, len(members))

    def _open_trials(self, now: float, can_run: CanRun) -> bool:
        """By the first rule that has any. Outer folds end their common work before they part."""
        if self._restart(now):
            return True
        common = [self._try_portfolio, self._promote_portfolio]
        own = [self._promote, self._propose, self._finish]
        if not self._is_private:
            rules = [self._try_portfolio, *own]
            if self._budget.is_late(now):
                rules[:2] = self._promote, self._try_portfolio
            return any(rule(now, can_run) for rule in rules)
        if self._parted is None:
            if any(
                rule(now, can_run) for rule in common[:: -1 if self._budget.is_late(now) else 1]
            ):
                return True
            if self.queue and self._portfolio:
                return False
            self._parted = now
        return any(rule(now, can_run) for rule in own)

    def _restart(self, now: float) -> bool:
        """A trial that an earlier run began."""
        for search in self.searches.values():
            is_wanted = search.study.has_interrupted and search.room_for_trials > 0
            if is_wanted and self._seconds(search, now) > 0 and (asked := search.study.ask()):
                return self._queue([search.begin(*asked)])
        return False

    def _try_portfolio(self, now: float, can_run: CanRun) -> bool:
        own, rung = self.searches[None], 0 if self._problem.rungs else None
        for setting in list(self._untried):
            lacking = [each for each in self.searches.values() if each.study.is_new(setting)]
            if not lacking:
                self._untried.remove(setting)
            if not (lacking := [each for each in lacking if each.room_for_trials > 0]):
                continue
            seconds = self._common_seconds(setting, rung)
            needed = self._common_seconds(setting, None) + own.costs.refit(setting)
            if can_run(setting) and needed <= self._seconds(own, now, divisible=True):
                return self._queue(
                    [s.begin(s.study.add(setting), setting) for s in lacking], seconds
                )
        return False

    def _promote(self, now: float, can_run: CanRun, is_closing: bool = False) -> bool:
        if not self._problem.rungs:
            return False
        for search in self.searches.values():
            seconds = self._own_seconds(search, now, divisible=True)
            waits = not is_closing and not self._budget.is_late(now)
            if climb := search.halving.promotion(seconds, not waits, can_run):
                return self._queue([search.promote(*climb)])
        return False

    def _promote_portfolio(self, now: float, can_run: CanRun) -> bool:
        """In its own order and in all searches at once, so that they share the features."""
        own, top = self.searches[None], len(self._problem.rungs)
        for setting in filter(can_run, self._portfolio):
            found = [(each, each.history.at_rest(setting)) for each in self.searches.values()]
            if not (resting := [(search, record) for search, record in found if record]):
                continue
            seconds = self._common_seconds(setting, None)
            if seconds + own.costs.refit(setting) <= self._seconds(own, now, divisible=True):
                return self._queue([each.promote(record, top) for each, record in resting], seconds)
        return False

    def _propose(self, now: float, can_run: CanRun) -> bool:
        most = math.ceil(self._workers / len(self.searches)) if self._is_private else math.inf
        for search in sorted(self.searches.values(), key=lambda each: each.history.n_started):
            if len(search.history.running) < most and (
                job := search.propose(self._own_seconds(search, now), can_run)
            ):
                return self._queue([job])
        return False

    def _finish(self, now: float, can_run: CanRun) -> bool:
        """With no new trial to come, the leaders of the cheap rungs are scored in full."""
        if not self._problem.rungs or any(job.rung == 0 for job in self.queue.jobs()):
            return False
        if self._promote(now, can_run, is_closing=True):
            return True
        for search in self.searches.values():
            if record := search.halving.last_resort(can_run):
                return self._queue([search.promote(record, len(self._problem.rungs))])
        return False

    def _queue(self, jobs: Sequence[Job], seconds: float | None = None) -> bool:
        """`seconds` are those of all the jobs together."""
        for job in jobs:
            own = seconds / len(jobs) if seconds is not None else 0
            if seconds is None and self._budget.is_limited:
                own = self.searches[job.outer].costs.trial(job.params, job.rung)
            is_unpruned = job.params in self._portfolio or bool(job.rung)
            self.queue.add(job, own, is_unpruned and not self._problem.space.trial_time)
        return True

    @property
    def _is_private(self) -> bool:
        """Whether outer folds choose by their scores. Each then waits for its own results."""
        space = self._problem.space
        return self._is_nested and (bool(space.families) or space.sampler in ("tpe", "stages"))

    def _common_seconds(self, setting: Setting, rung: int | None) -> float:
        """Of a setting's trials in all the searches."""
        return self.searches[None].costs.trial(setting, rung, len(self._problem.split.fits))

    def _wall_seconds(self, search: Search, now: float) -> float:
        if not self._budget.is_limited:
            return math.inf
        selecting = search.costs.scoring * self._config.selection_in_scorings * len(self.searches)
        # The outer folds need about as much again, for members that no other search has fitted.
        refits = search.refit_seconds() * (2 if self._is_nested else 1)
        return self._budget.for_trials(now, refits, self._workers) - selecting

    def _seconds(self, search: Search, now: float, divisible: bool = False) -> float:
        """The core-seconds that one more trial can have. Any, until there is a trial to choose."""
        history, wall = search.history, self._wall_seconds(search, now)
        if not history.best and not history.resting:
            has_tried = len(history.failures) + len(history.running)
            return -1 if wall < 0 and has_tried >= self._config.failures_to_stop else math.inf
        usable = min(self._workers, search.costs.n_folds) if divisible else 1
        return min(wall * usable, wall * self._workers - self.queue.seconds)

    def _own_seconds(self, search: Search, now: float, divisible: bool = False) -> float:
        """Each search pays from its own allowance, so what others chose cannot change its means."""
        seconds = self._seconds(search, now, divisible)
        if self._parted is None or not math.isfinite(seconds):
            return seconds
        allowance = self._wall_seconds(search, self._parted) * self._workers / len(self.searches)
        return min(seconds, allowance - search.spent)
