"""Decide what runs next, and make every result durable before anything else hears of it."""

import time
from collections.abc import Callable
from statistics import median

from eegsweep._errors import SweepError
from eegsweep.search._problem import Problem
from eegsweep.search._study import Study
from eegsweep.search._worker import Job, Refitted, Scored, failure
from eegsweep.store._records import (
    COMPLETE,
    FAILED,
    PRUNED,
    RUNNING,
    Status,
    TrialRecord,
    Winner,
    ranked,
)
from eegsweep.store._sweep import Sweep

_FAILURES_TO_STOP = 5


class Schedule:
    """The trials, and then the winner's refit. It knows nothing of Ray."""

    def __init__(
        self,
        sweep: Sweep,
        problem: Problem,
        status: Status,
        elapsed: Callable[[], float],
        on_trial: Callable[[TrialRecord], None],
    ) -> None:
        self._sweep, self._status, self._elapsed, self._on_trial = sweep, status, elapsed, on_trial
        self._n_folds = len(problem.split.folds)
        records = sweep.trials()
        self._study = Study(problem.space, sweep.study_path, problem.seed, records)
        self.n_finished = len(records)
        self.best = next(iter(ranked(records)), None)
        self._durations = [record.seconds for record in records if record.state == COMPLETE]
        self._failures: list[TrialRecord] = []  # of this run: a resume may follow a repair
        self._started: dict[int, float] = {}  # the running jobs
        self._winner = sweep.winner()

    @property
    def reports_folds(self) -> bool:
        """Whether a trial can be stopped between folds."""
        return self._study.prunes or self._status.seconds is not None

    @property
    def finished(self) -> bool:
        if self._started or self._wants_trials():
            return False
        return self.best is None or bool(self._winner and self._winner.trial == self.best.number)

    def next_job(self) -> Job | None:
        """None when nothing can start before a running job ends."""
        job = None
        if self._wants_trials() and (asked := self._study.ask()):
            job = Job(*asked)
        elif self.best and not self._started and not self.finished:
            job = Job(self.best.number, self.best.params, True, self.best.event_rule)
        if job:
            self._started[job.number] = time.time()
        return job

    def _wants_trials(self) -> bool:
        limit, n_running = self._status.trials, len(self._started)
        if self._study.spent or (limit is not None and self.n_finished + n_running >= limit):
            return False
        if self.best is None:
            # Until something works, time is no limit, but failures are.
            return not self._failures or len(self._failures) + n_running < _FAILURES_TO_STOP
        return not self._out_of_time(median(self._durations[-15:]))

    def _out_of_time(self, needed: float) -> bool:
        if self._status.seconds is None or self.best is None:
            return False
        refit = 2 * max(self.best.seconds, *self._durations[-15:]) / self._n_folds
        return self._elapsed() + needed + refit > self._status.seconds

    def on_scored(self, scored: Scored) -> bool:
        """Take a trial's progress. Returns whether the trial is over."""
        record = scored.record
        if record.state == RUNNING:
            fold = len(record.fold_scores) - 1
            lags = self._study.report(record.number, fold, record.fold_scores[-1])
            if not lags and not self._out_of_time(record.seconds / (fold + 1)):
                return False
            record.state = PRUNED
        self._sweep.save_trial(record, vars(scored.predictions) if scored.predictions else None)
        self._study.tell(record)
        del self._started[record.number]
        self.n_finished += 1
        if record.state == COMPLETE:
            self._durations.append(record.seconds)
            self.best = ranked([record, self.best or record])[0]
        elif record.state == FAILED and self.best is None:
            self._failures.append(record)
        self._on_trial(record)
        return True

    def on_refitted(self, job: Job, refitted: Refitted) -> None:
        refitted.model.save(self._sweep.model_folder(job.number))
        refits = self._winner.refits + 1 if self._winner else 1
        self._winner = Winner(job.number, refitted.test, refits, refitted.explanations)
        predictions = vars(refitted.predictions) if refitted.predictions else None
        self._sweep.save_winner(self._winner, predictions)
        del self._started[job.number]

    def on_lost(self, job: Job, error: str) -> None:
        """The job ended without a result: its worker died, or the refit raised."""
        if job.refit:
            raise SweepError(
                f"The winner, trial {job.number}, could not be refitted. Its trials are kept, "
                f"and `eegsweep resume {self._sweep.name}` tries again.\n\n{error}"
            )
        started = self._started[job.number]
        self.on_scored(failure(job, error, started, time.time() - started))

    def require_winner(self) -> None:
        if self.best is None:
            failures = self._failures or self._sweep.trials()
            first = min(failures, key=lambda record: record.number)
            raise SweepError(
                f"All {self.n_finished} trials failed, so the sweep stopped. "
                f"Trial {first.number}, with {first.params}:\n\n{first.error}"
            )
