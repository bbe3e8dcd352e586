"""One search: its trials, and then its winner's refit. It knows nothing of Ray."""

import math
import time
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from eegsweep._errors import SweepError
from eegsweep.search._driver.ensemble import choose_ensemble
from eegsweep.search._driver.family_budget import FamilyBudget
from eegsweep.search._driver.ladder import (
    FEWEST_TRIED,
    RESTING,
    Ladder,
    as_on_lowest_rung,
    on_cheap_rung,
)
from eegsweep.search._driver.model_saving import save_model
from eegsweep.search._optuna.study import Study
from eegsweep.search._problem.messages import Job, Refitted, Scored, failure
from eegsweep.search._problem.problem import Problem
from eegsweep.store import (
    COMPLETE,
    FAILED,
    PRUNED,
    RUNNING,
    Status,
    Sweep,
    TrialRecord,
    Winner,
    ranked,
)
from eegsweep.trainables import Trainable

_FAILURES_TO_STOP = 5
_EXPLORING = 0.35
_SECONDS_WORTH_SHARING = 4


class Search:
    """Makes every result durable before anything else hears of it."""

    def __init__(self, sweep: Sweep, problem: Problem, status: Status, outer: int | None) -> None:
        self.sweep, self.problem, self.outer = sweep, problem, outer
        self.seconds_left: Callable[[], float] = lambda: math.inf
        self._trials, self._budget = status.trials, status.budget
        space, records = problem.space, sweep.trials()
        told = [*map(self._told, records)]
        self._study = Study(space, sweep.study_path, problem.seed, told, problem.starts)
        self.ladder = Ladder(len(problem.rungs), records, space.ensemble)
        self.ladder.exploring = _EXPLORING * problem.samples_background
        self._family_budget = FamilyBudget(list(space.lanes()), len(problem.split.folds))
        for record in records:
            self._family_budget.end(space.family_of(record.params), as_on_lowest_rung(record))
        self.n_finished = len(records)
        self.best = next(iter(ranked(records)), None)
        self._failures: list[TrialRecord] = []  # of this run: a resume may follow a repair
        self._started: dict[int, float] = {}  # the running jobs
        self.folds_done: dict[int, int] = {}  # of the new trials that are running
        self._pending: Winner | None = None  # chosen, and being refitted
        self.winner = sweep.winner()

    @property
    def has_winner(self) -> bool:
        return self.winner is not None and self.winner.budget == self._budget

    @property
    def is_stuck(self) -> bool:
        is_idle = not self._started and not self._wanted_families()
        return self.best is None and is_idle and not self._next_climb(lambda _: True)

    @property
    def works(self) -> bool:
        return self.best is not None or bool(self.ladder.records)

    def next_trial(self, fits: Callable[[Trainable], bool]) -> Job | None:
        space = self.problem.space
        if climb := self._next_climb(fits):
            record, rung = climb
            self.ladder.climbing[record.number], self._started[record.number] = rung, time.time()
            job = Job(record.number, record.params, outer=self.outer, rung=rung)
            # A share could not keep to `trial_time`, which is the whole trial's.
            is_long = self.ladder.seconds_in_full(record.number) > _SECONDS_WORTH_SHARING
            if is_long and rung == self.ladder.top and not space.trial_time:
                job = replace(job, shares=len(self.problem.split.folds))
            return self.with_time_left(job)
        for family in self._wanted_families():
            trainable = self.problem.trainables[
                (space.families[family] if family else space).trainable
            ]
            if fits(trainable) and (asked := self._study.ask(family)):
                number, params = asked
                self._family_budget.start(space.family_of(params))
                self._started[number] = time.time()
                lowest = 0 if self.problem.rungs else None
                return self.with_time_left(Job(number, params, outer=self.outer, rung=lowest))
        return None

    def _next_climb(self, fits: Callable[[Trainable], bool]) -> tuple[TrialRecord, int] | None:
        if self.has_winner or self._pending or not self.ladder.records:
            return None
        if len(self.ladder.records) < FEWEST_TRIED and (self._n_new or self._wanted_families()):
            return None
        seconds = self.seconds_left()
        # With time to spare, the trials that are still on the lowest rung are waited for.
        is_closing = not self._wanted_families() and (math.isfinite(seconds) or not self._n_new)
        return self.ladder.next_climb(
            seconds, is_closing, lambda record: fits(self.problem.resolve(record.params).trainable)
        )

    @property
    def _n_new(self) -> int:
        """Running trials that have no record yet."""
        return len(self._started) - len(self.ladder.climbing)

    def unstarted_trials(self) -> float:
        if not self._wanted_families():
            return 0
        return (self._trials or math.inf) - self.n_finished - self._n_new

    def with_time_left(self, job: Job) -> Job:
        return replace(job, seconds=self.seconds_for_trials())

    def next_refit(self) -> Job | None:
        """None while trials remain, or if the stored winner still stands."""
        if self.has_winner or self.best is None or self._started or self._wanted_families():
            return None
        if self._next_climb(lambda _: True):
            return None
        best, ensemble = self.best, None
        refits = self.winner.refits + 1 if self.winner else 1
        if self.problem.space.ensemble:
            ensemble = choose_ensemble(self.problem, self.sweep.trials(), self.sweep.out_of_fold)
            predictions = ensemble.pop("predictions")
        self._pending = Winner(best.number, None, refits, [], ensemble, self._budget)
        # With outer folds, the test is theirs, and may have changed though this winner stands.
        stands = self.winner and _recipe(self.winner) == _recipe(self._pending)
        if self.winner and stands and not self.problem.split.outer:
            self._keep(replace(self.winner, budget=self._budget), None)
            return None
        if ensemble:
            self.sweep.save_out_of_fold(self._pending.key, vars(predictions))
        self._started[best.number] = time.time()
        rule = self._pending.event_rule(best)
        job = Job(best.number, best.params, True, rule, ensemble, self.outer)
        if self._refit_seconds() < _SECONDS_WORTH_SHARING:
            return job
        return replace(job, shares=self.problem.refit_shares(len(job.members)))

    def _wanted_families(self) -> list[str | None]:
        n_running = self._n_new
        if self.has_winner or self._pending:
            return []
        if self._trials is not None and self.n_finished + n_running >= self._trials:
            return []
        # Until something works, time is no limit, but failures are.
        # The same holds of settings that work on a cheap rung and fail in full.
        is_failing = not self.works or any(record.rungs for record in self._failures)
        if self.best is None and is_failing and self._failures:
            in_vain = [record for record in self._failures if record.state == FAILED]
            counted = self._failures if self.seconds_left() < 0 else in_vain
            if counted and len(counted) + n_running >= _FAILURES_TO_STOP:
                return []
        seconds = self.seconds_for_trials()
        # A new trial is of use only if one could still be scored in full.
        if self.ladder.records and len(self.ladder.records) + self._n_new >= FEWEST_TRIED:
            seconds = self.seconds_left() - self.ladder.least_seconds_to_finish()
        chosen = self._family_budget.choose(self._study.open_families(), seconds)
        first = [family for family in self._study.starting_families() if family in chosen]
        return [*dict.fromkeys(first + chosen)]

    def seconds_for_trials(self) -> float:
        return math.inf if self.best is None else self.seconds_left() - self._refit_seconds()

    def _refit_seconds(self) -> float:
        if self.problem.rungs:
            return self.ladder.refit_seconds()
        return self._family_budget.refit_seconds(self.problem.space.ensemble)

    def on_scored(self, scored: Scored) -> TrialRecord | None:
        """Take a trial's progress. Returns its record as stored, once its job is over."""
        record, space, ladder = scored.record, self.problem.space, self.ladder
        before = ladder.records.get(record.number)  # if it is climbing
        if record.state != FAILED and space.excess(record.cost):
            record.state, record.pruned_for = PRUNED, "limits"
        elif record.state == RUNNING:
            if before:
                return None
            if not (reason := self._reason_to_prune(record)):
                self.folds_done[record.number] = len(record.folds)
                return None
            record.state, record.pruned_for = PRUNED, reason
        del self._started[record.number]
        self.folds_done.pop(record.number, None)
        if before and record.pruned_for == "time":
            ladder.give_up(record.number)
            return before
        predictions = scored.predictions
        if self.problem.rungs:
            record.rung = rung = ladder.climbing.get(record.number, 0)
            record.rungs = before.rungs if before else []
            if rung < ladder.top and record.state != FAILED:
                record, predictions = on_cheap_rung(record, rung, scored.outlook, before), None
        self.sweep.save_trial(record, vars(predictions) if predictions else None)
        ladder.add(record)
        if not before:
            self._study.tell(self._told(record))
            self._family_budget.end(space.family_of(record.params), as_on_lowest_rung(record))
            self.n_finished += 1
        if record.state == COMPLETE:
            self.best = ranked([record, self.best or record])[0]
        elif self.best is None and record.pruned_for != RESTING:
            self._failures.append(record)
        return record

    def _reason_to_prune(self, record: TrialRecord) -> str | None:
        fold = len(record.fold_scores) - 1
        score, seconds = record.fold_scores[fold], record.seconds / (fold + 1)
        if self._study.report(record.number, fold, score):
            return "score"
        best = self.ladder.best_on_lowest() if self.problem.rungs else self.best
        if self.problem.space.prunes and self.problem.space.families and best:
            # A family's own trials are a poor yardstick when all of them are slow and far behind.
            is_slower = seconds > best.seconds / len(best.folds)
            if is_slower and 1 - score > 1.5 * (1 - best.fold_scores[fold]) + 0.02:
                return "score"
        return "time" if seconds > self.seconds_for_trials() else None

    def _told(self, record: TrialRecord) -> TrialRecord:
        """To the sampler, a trial beyond the limits is the worse the further beyond it is."""
        if record.pruned_for != "limits":
            return as_on_lowest_rung(record)
        return replace(record, score=None, fold_scores=[-self.problem.space.excess(record.cost)])

    def on_refitted(self, job: Job, refitted: Refitted) -> None:
        if self._pending is None:
            raise ValueError("No refit is running.")
        winner = replace(self._pending, test=refitted.test, explanations=refitted.explanations)
        if self.outer is None:  # an outer fold's model has done its work once it is scored
            validated = winner.key if winner.ensemble else winner.trial
            save_model(refitted.model, self.sweep, self.problem, winner.key, validated)
        elif refitted.lacking:
            self.sweep.save_out_of_fold(f"{winner.key}.lacking", vars(refitted.lacking))
        self._keep(winner, vars(refitted.predictions) if refitted.predictions else None)
        del self._started[job.number]

    def _keep(self, winner: Winner, predictions: dict[str, Any] | None) -> None:
        self.sweep.save_winner(winner, predictions)
        self.winner, self._pending = winner, None

    def lost(self, job: Job, error: str) -> Scored:
        started = self._started[job.number]
        return failure(job, error, started, time.time() - started)

    def require_best(self) -> None:
        if self.best is not None:
            return
        records = self._failures or self.sweep.trials()
        if oversized := [record for record in records if record.pruned_for == "limits"]:
            space = self.problem.space
            nearest = min(oversized, key=lambda record: space.excess(record.cost))
            costs = ", ".join(f"{name} {nearest.cost[name]:,g}" for name in space.limits)
            raise SweepError(
                f"None of the {self.n_finished} trials kept to the limits. The nearest, trial "
                f"{nearest.number}, has {costs}. Raise the limits, or search smaller models."
            )
        first = min(records, key=lambda record: record.number)
        raise SweepError(
            f"All {self.n_finished} trials failed, so the sweep stopped. "
            f"Trial {first.number}, with {first.params}:\n\n{first.error}"
        )


def _recipe(winner: Winner) -> list[Any]:
    return [winner.trial, winner.ensemble and winner.ensemble["members"]]
