"""Decide what runs next among a sweep's searches: one for each outer fold, and its own last."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from eegsweep._errors import SweepError
from eegsweep.data import EventRule
from eegsweep.evaluation import Predictions
from eegsweep.search._driver.search import Search
from eegsweep.search._problem.messages import Job, Refitted, Scored
from eegsweep.search._problem.problem import Problem
from eegsweep.store import PRUNED, Status, Sweep, TrialRecord
from eegsweep.trainables import Trainable

_CLOSING_SECONDS = 4  # for ending Ray, and for the report


class Schedule:
    """Searches run in turn. The next takes the workers that the one before no longer needs."""

    def __init__(
        self,
        sweep: Sweep,
        problem: Problem,
        status: Status,
        elapsed: Callable[[], float],
        on_trial: Callable[[int | None, TrialRecord], None],
    ) -> None:
        self.problem = problem
        self._lost: set[tuple[int | None, int, int | None, bool]] = set()
        self._again: list[Job] = []
        self._on_trial = on_trial
        self._outer = [
            Search(sweep.outer(number), problem.outer(number), status, number)
            for number in range(len(problem.split.outer))
        ]
        self._own = Search(sweep, problem, status, None)
        self.searches = [*self._outer, self._own]
        # Only this search may know what climbed in the outer folds, since it has no test to leak.
        self._own.ladder.has_features = lambda setting: any(
            search.ladder.has_in_full(setting) for search in self._outer
        )
        if status.seconds is not None:
            now, open_ = elapsed(), [search for search in self.searches if not search.has_winner]
            seconds = status.seconds - min(_CLOSING_SECONDS, status.seconds / 15) - now
            for place, search in enumerate(open_, start=1):
                end = now + seconds * place / len(open_)
                search.seconds_left = partial(lambda end: end - elapsed(), end)
                if search is not self._own:
                    search.ladder.sharers, search.ladder.grace = len(open_), seconds / len(open_)

    @property
    def finished(self) -> bool:
        return self._own.has_winner or any(search.is_stuck for search in self.searches)

    @property
    def current(self) -> Search:
        return next((search for search in self.searches if not search.has_winner), self._own)

    def next_job(self, fits: Callable[[Trainable], bool] = lambda _: True) -> Job | None:
        """None when nothing can start before a running job ends."""
        if self._again:
            return self._again.pop(0)
        if self.finished:
            return None
        for search in self.searches:
            # The sweep's own winner is stored with the outer folds' test, so it waits for them.
            may_refit = search is not self._own or self.current is search
            if job := search.next_trial(fits) or (search.next_refit() if may_refit else None):
                return job
            if not search.works:  # its trials may all be failing
                break
        return None

    def unstarted_trials(self) -> float:
        return sum(search.unstarted_trials() for search in self.searches)

    def seconds_left(self, job: Job) -> float:
        return self._search(job).seconds_for_trials()

    def on_scored(self, job: Job, scored: Scored) -> bool:
        """Take a trial's progress. Returns whether the trial is over."""
        if record := self._search(job).on_scored(scored):
            self._on_trial(job.outer, record)
        return record is not None

    def on_refitted(self, job: Job, refitted: Refitted) -> None:
        if self._outer and job.outer is None:
            test, predictions = self._nested_test()
            refitted = replace(refitted, test=test, predictions=predictions)
        self._search(job).on_refitted(job, refitted)

    def on_lost(self, job: Job, error: str) -> None:
        """The job's worker died, or the refit raised. It may not be its fault, so it runs again."""
        if (key := (job.outer, job.number, job.rung, job.refit)) not in self._lost:
            self._lost.add(key)
            self._again.append(job if job.refit else self._search(job).with_time_left(job))
            return
        if job.refit:
            raise SweepError(
                f"The winner, trial {job.number}, could not be refitted. Its trials are kept, "
                f"and `eegsweep resume {self._own.sweep.name}` tries again.\n\n{error}"
            )
        self.on_scored(job, self._search(job).lost(job, error))

    def on_overdue(self, job: Job, is_hung: bool) -> None:
        """The trial was killed: past its own time limit, or else past the sweep's."""
        limit = self.problem.space.trial_time
        scored = self._search(job).lost(job, f"The trial ran past trial_time, {limit} s.")
        if not is_hung:
            scored.record.state, scored.record.pruned_for, scored.record.error = (
                PRUNED,
                "time",
                None,
            )
        self.on_scored(job, scored)

    def require_winner(self) -> None:
        for search in self.searches:
            search.require_best()

    def _search(self, job: Job) -> Search:
        return self._own if job.outer is None else self._outer[job.outer]

    def _nested_test(self) -> tuple[dict[str, Any], Predictions]:
        """Each outer fold was predicted by its own winner, under that winner's event rule."""
        parts, lacking, rules, folds = [], [], [], []
        for search in self._outer:
            if (winner := search.winner) and winner.test and search.best:
                parts.append(Predictions(**search.sweep.test_predictions(winner.key)))
                if self.problem.corpus.may_lack:
                    lacking.append(Predictions(**search.sweep.out_of_fold(f"{winner.key}.lacking")))
                rule = winner.event_rule(search.best)
                rules.append(EventRule(**rule) if rule else None)
                folds.append(
                    {
                        "scores": winner.test["scores"],
                        "trials": search.n_finished,
                        "members": winner.members(search.best),
                    }
                )
        test = self._own.problem.scorer.test(parts, rules, lacking)
        return {"protocol": "nested", **test, "folds": folds}, Predictions.join(parts)
