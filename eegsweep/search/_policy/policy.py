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
from eegsweep.store import Status, TrialRecord

CanRun = Callable[[Setting], bool]


class Policy:
    """Chooses a sweep's next job: first the portfolio, and then each search's own trials.

    A nested sweep has a search for each outer fold, beside its own. They run side by side and
    share fits, but no search's choice depends on another's scores.
    """

    def __init__(
        self,
        problem: Problem,
        stored: Mapping[int | None, Stored],
        status: Status,
        now: float,
        config: PolicyConfig,
    ) -> None:
        self._problem, self._config, self._is_timed = problem, config, status.seconds is not None
        self._portfolio, self.queue = Portfolio(problem), TrialQueue(problem, config)
        self._budget = TimeBudget(now, status.seconds, len(stored), self.queue, config)
        self.searches = {
            n: Search(problem, n, own, status.trials, self._is_timed, self._portfolio, config)
            for n, own in stored.items()
        }
        # Outer folds that choose by their scores must each wait for their own results.
        is_adaptive = bool(problem.space.families) or problem.space.sampler in ("tpe", "stages")
        self._is_private = len(stored) > 1 and is_adaptive
        self._untried = list(self._portfolio)
        self._by_hand = list(status.tries)
        self.is_closed = False  # it opens no trial of its own, but for a search that has no winner
        self.is_over = False  # nothing runs, and nothing more will

    def suggest(self, now: float, workers: int, can_run: CanRun) -> Job | None:
        """A job for a free worker, of `workers` in all. None until a running job ends."""
        self._budget.workers = workers
        while not (job := self.queue.take(workers, can_run)) and self._open_trials(now, can_run):
            pass
        self.is_over = not self.queue
        job = job or self.queue.take_spare(can_run)
        return job and replace(job, seconds=self.seconds_left(job, now))

    def seconds_left(self, job: Job, now: float) -> float:
        """Before a trial must stop, to leave time for the refit."""
        search = self.searches[job.outer]
        is_limited = search.history.best and not job.by_hand
        return self._budget.until_refit(search, now) if is_limited else math.inf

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
        spare = self._budget.until_refit(self.searches[None], now) * self._budget.workers
        return self._config.refit_in_fits * seconds <= spare

    def is_worth_sharing(self, members: Sequence[Setting]) -> bool:
        """Whether a refit's members should each have a job."""
        seconds = sum(map(self.searches[None].costs.refit, members))
        return seconds > self._config.shortest_fit_job * max(2, len(members))

    def _open_trials(self, now: float, can_run: CanRun) -> bool:
        """By the first rule that has any. Outer folds end their common work before they part."""
        while self._by_hand:
            setting = self._by_hand.pop(0)
            if jobs := [job for s in self.searches.values() if (job := s.begin_by_hand(setting))]:
                return self._queue(jobs)
        if self.is_closed:
            if all(s.history.best or s.history.running for s in self.searches.values()):
                return False
            if self._finish(now, can_run):
                return True
        if self._restart(now):
            return True
        climb = self._promote_portfolio if self._is_private else self._promote
        first = [self._try_portfolio, climb][:: -1 if self._budget.is_late(now) else 1]
        if self._budget.parted is None and any(rule(now, can_run) for rule in first):
            return True
        if self._is_private and self._budget.parted is None:
            if self.queue and self._portfolio:
                return False
            self._budget.parted = now
        then = [self._promote] * self._is_private + [self._propose, self._finish]
        return any(rule(now, can_run) for rule in then)

    def _restart(self, now: float) -> bool:
        """A trial that an earlier run began."""
        for search in self.searches.values():
            is_wanted = search.study.has_interrupted and search.room_for_trials > 0
            if (
                is_wanted
                and self._budget.for_trial(search, now) > 0
                and (asked := search.study.ask())
            ):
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
            if can_run(setting) and needed <= self._budget.for_trial(own, now, divisible=True):
                return self._queue(
                    [s.begin(s.study.add(setting), setting) for s in lacking], seconds
                )
        return False

    def _promote(self, now: float, can_run: CanRun, is_closing: bool = False) -> bool:
        if not self._problem.rungs:
            return False
        for search in self.searches.values():
            seconds = self._budget.for_trial(search, now, divisible=True)
            is_hurried = is_closing or self._budget.is_late(now)
            if climb := search.halving.promotion(seconds, is_hurried, can_run):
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
            if seconds + own.costs.refit(setting) <= self._budget.for_trial(
                own, now, divisible=True
            ):
                return self._queue([each.promote(record, top) for each, record in resting], seconds)
        return False

    def _propose(self, now: float, can_run: CanRun) -> bool:
        most = (
            math.ceil(self._budget.workers / len(self.searches)) if self._is_private else math.inf
        )
        for search in sorted(self.searches.values(), key=lambda each: each.history.n_started):
            if len(search.history.running) < most and (
                job := search.propose(self._budget.for_trial(search, now), can_run)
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
            if seconds is None and self._is_timed:
                own = self.searches[job.outer].costs.trial(job.params, job.rung)
            is_unpruned = job.params in self._portfolio or bool(job.rung) or job.by_hand
            self.queue.add(job, own, is_unpruned and not self._problem.space.trial_time)
        return True

    def _common_seconds(self, setting: Setting, rung: int | None) -> float:
        """Of a setting's trials in all the searches."""
        return self.searches[None].costs.trial(setting, rung, len(self._problem.split.fits))
