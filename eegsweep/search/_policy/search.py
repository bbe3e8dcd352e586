"""One search over a space: its parts, and the one history that they read."""

import math
from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Protocol

from eegsweep.evaluation import MOST_MEMBERS, Predictions
from eegsweep.search._optuna.study import Study
from eegsweep.search._policy.candidates import Candidates
from eegsweep.search._policy.config import PolicyConfig
from eegsweep.search._policy.costs import CostModel
from eegsweep.search._policy.families import Family, FamilyAllocation
from eegsweep.search._policy.halving import SuccessiveHalving
from eegsweep.search._policy.history import RESTING, History, on_cheap_rung, on_lowest_rung
from eegsweep.search._policy.portfolio import Portfolio
from eegsweep.search._policy.proposals import Proposals
from eegsweep.search._policy.pruning import Pruner
from eegsweep.search._policy.stopping import Stopping
from eegsweep.search._problem.messages import Job
from eegsweep.search._problem.problem import Problem
from eegsweep.search_spaces import Setting
from eegsweep.store import COMPLETE, FAILED, PRUNED, RUNNING, TrialRecord

_LATEST_COSTED = 1000  # of the stored trials, so that a long sweep resumes quickly


class Stored(Protocol):
    """What a search has from its earlier runs."""

    records: list[TrialRecord]
    study: Study

    def predictions(self, number: int) -> Predictions: ...


def as_told(problem: Problem, record: TrialRecord) -> TrialRecord:
    """A record as the sampler is told it: the further beyond the limits, the worse."""
    if record.pruned_for != "limits":
        return on_lowest_rung(record)
    return replace(record, score=None, fold_scores=[-problem.space.excess(record.cost)])


class Search:
    """Chooses trials for the sweep itself or for one outer fold, by that search's scores alone."""

    def __init__(
        self,
        problem: Problem,
        outer: int | None,
        stored: Stored,
        trials: int | None,
        is_timed: bool,
        portfolio: Portfolio,
        config: PolicyConfig,
    ) -> None:
        self._problem, self.outer, self._trials, self._config = problem, outer, trials, config
        self.study, self._portfolio = stored.study, portfolio
        self.history, self.costs = History(len(problem.rungs)), CostModel(problem, outer, config)
        self.candidates = Candidates(problem.of_search(outer), portfolio)
        self.halving = SuccessiveHalving(self.history, self.costs, portfolio, config)
        self._pruner = Pruner(problem.space, self.study, portfolio)
        self._families = FamilyAllocation([*problem.space.lanes()], is_timed, config)
        # Where trials are counted, a free one would take the place of one that learns more.
        is_thrifty = (
            is_timed and not trials and problem.space.prunes and problem.space.sampler == "tpe"
        )
        self._stopping = Stopping(problem, is_thrifty, config)
        self._proposals = Proposals(problem, self.study, self.costs, is_thrifty, config)
        self.spent = 0.0  # core-seconds of its own choices in this run, had it been alone
        self.reserved = 0.0  # seconds that are kept from its trials, to repeat its leaders
        self._refits: dict[int, float] = {}  # the seconds, by complete trial
        for place, record in enumerate(stored.records, start=-len(stored.records)):
            is_costed = place >= -_LATEST_COSTED
            self._learn(record, partial(stored.predictions, record.number), is_costed)

    @property
    def room_for_trials(self) -> float:
        """How many more it may start. Until one works, few."""
        history = self.history
        room = (self._trials or math.inf) - history.n_started
        in_vain = [each for each in history.failures if each.state == FAILED]
        # Settings that work on a cheap rung and fail in full count too.
        is_failing = not history.resting or any(each.rungs for each in in_vain)
        if history.best is None and in_vain and is_failing:
            return min(room, self._config.failures_to_stop - len(in_vain) - len(history.running))
        return room

    def open_families(self) -> list[Family]:
        """Those that it would still try, the one that is owed the most first."""
        weights = defaultdict[Family, float](float)
        best = [(self.history.best, 1.0)] if self.history.best else []
        for trial, weight in self.candidates.members or best:
            weights[self._family(trial.params)] += weight
        return self._stopping.open(
            self._families.ranked(self.study.open_families(), weights), weights
        )

    def why_early(self) -> str | None:
        """Why it leaves time unused, if that is for lack of anything to gain."""
        has_stopped = self.room_for_trials > 0 and not self.open_families()
        return self._stopping.reason if has_stopped and self.study.open_families() else None

    def refit_seconds(self) -> list[float]:
        """For as many members as the winner may have. The scores do not say which those are."""
        history = self.history
        trials = self.candidates.trials or filter(None, [history.best])
        climbing = [job.params for job in history.running.values() if job.number in history.resting]
        each = [self._refits.get(t.number) or self.costs.refit(t.params) for t in trials]
        each += map(self.costs.refit, climbing)
        if not self._problem.space.ensemble or len(each) <= MOST_MEMBERS:
            return each if self._problem.space.ensemble else sorted(each)[-1:]
        return [sum(each) / len(each)] * MOST_MEMBERS

    def begin(self, number: int, setting: Setting) -> Job:
        self._families.start(self._family(setting))
        return self._start(number, setting, 0 if self._problem.rungs else None)

    def begin_by_hand(self, setting: Setting) -> Job | None:
        """In full, whatever the budget. None if it has been scored so already."""
        if resting := self.history.at_rest(setting):
            number = resting.number
        elif (taken := self.study.take(setting)) is not None:
            number = taken
            self._families.start(self._family(setting))
        else:
            return None
        return replace(self._start(number, setting, self.history.top or None), by_hand=True)

    def promote(self, record: TrialRecord, rung: int) -> Job:
        return self._start(record.number, record.params, rung)

    def _start(self, number: int, setting: Setting, rung: int | None) -> Job:
        self.history.start(job := Job(number, setting, outer=self.outer, rung=rung))
        return job

    def propose(self, seconds: float, can_run: Callable[[Setting], bool]) -> Job | None:
        """A trial of its own choice, which `seconds` can take to its end."""

        def is_feasible(setting: Setting) -> bool:
            if not can_run(setting) or seconds == math.inf:
                return can_run(setting)
            cheap = self.costs.trial(setting, 0) if self._problem.rungs else 0
            return cheap + self.costs.trial(setting, None) <= seconds

        for family in self.open_families() if self.room_for_trials > 0 and seconds > 0 else ():
            if asked := self._proposals.propose(family, is_feasible):
                return self.begin(*asked)
        return None

    def judge(self, job: Job, record: TrialRecord, seconds: float) -> TrialRecord | None:
        """The record to store, or None while the trial goes on."""
        before = self.history.resting.get(record.number)
        if reason := self._pruner.reason(record, seconds, is_climbing=bool(before) or job.by_hand):
            record = replace(record, state=PRUNED, pruned_for=reason)
        if record.state == RUNNING:
            return None
        if before and record.pruned_for == "time":
            return before
        if job.rung is None:
            return record
        record = replace(record, rung=job.rung, rungs=before.rungs if before else [])
        is_cheap = job.rung < self.history.top and record.state != FAILED
        return on_cheap_rung(record) if is_cheap else record

    def observe(self, record: TrialRecord, predictions: Callable[[], Predictions]) -> None:
        """Of a trial that `judge` has ended, once that is stored."""
        if (before := self.history.resting.get(record.number)) is record:
            self.history.add(record)
            return
        if before is None:
            # TPE would take a crowd of variations for a region, and never leave it.
            is_drawn = record.number not in self._proposals.variations
            self.study.tell(as_told(self._problem, record), is_drawn)
        seconds = self._learn(record, predictions)
        self.spent += 0 if record.params in self._portfolio else seconds
        if self.history.best is None and record.pruned_for != RESTING:
            self.history.failures.append(record)

    def _learn(
        self, record: TrialRecord, predictions: Callable[[], Predictions], is_costed: bool = True
    ) -> float:
        is_new = record.number not in self.history.resting
        seconds = self.costs.note(record) if is_costed else 0
        self.history.add(record)
        if record.state == COMPLETE and is_costed:
            self._refits[record.number] = self.costs.refit(record.params)
        family, gained = self._family(record.params), False
        if record.state == COMPLETE and self._problem.space.ensemble:
            gained = self.candidates.add(record, predictions)
        elif record.state == COMPLETE:
            gained = self._stopping.is_gain(record.score or 0)
        is_free = record.params in self._portfolio or record.number in self._proposals.variations
        self._stopping.note(family, gained, counts=is_new and not is_free)
        if is_new:
            self._families.end(family, record, seconds)
            self._proposals.note(on_lowest_rung(record))
        return seconds

    def _family(self, setting: Setting) -> Family:
        return self._problem.space.family_of(setting)
