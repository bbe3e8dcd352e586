"""Tune's view of a schedule: which job starts next, and what became of each."""

import math
import re
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import ray
from ray.tune import Callback
from ray.tune.experiment import Trial
from ray.tune.schedulers import FIFOScheduler
from ray.tune.search import Searcher

from eegsweep.search._driver.schedule import Schedule
from eegsweep.search._problem.messages import Job, Refitted
from eegsweep.search._ray import internals
from eegsweep.search._ray.demand import Demand
from eegsweep.search._ray.resources import Capacity
from eegsweep.search._ray.versions import NodeVersions
from eegsweep.trainables import Trainable

_GRACE_SECONDS = 3  # for a trial that is out of time to notice by itself
_LONGEST_CAUSE = 8000


@dataclass
class _Flight:
    job: Job
    gpus: float
    began: float = math.inf
    actor: Any = None
    stopped_for: str | None = None


class Dispatch:
    def __init__(self, schedule: Schedule, capacity: Capacity, on_look: Callable[[], None]) -> None:
        self.schedule, self._capacity, self._on_look = schedule, capacity, on_look
        self.flights: dict[str, _Flight] = {}
        self.controller: internals.Controller | None = None
        self._versions, self.demand = NodeVersions(), Demand()

    def next_config(self, trial_id: str) -> dict[str, Any] | None:
        capacity, problem = self._capacity, self.schedule.problem
        if len(self.flights) >= capacity.slots() or not (job := self.schedule.next_job(self._fits)):
            return None
        settings = [member["params"] for member in job.members]
        gpus = max(capacity.gpus_for(problem.resolve(each).trainable) for each in settings)
        self.flights[trial_id] = _Flight(job, gpus)
        return {
            "job": job,
            "cpus": capacity.request.cpus,
            "gpus": gpus,
            "unfit": capacity.census.unfit,
        }

    def _fits(self, trainable: Trainable) -> bool:
        """While the GPUs are busy, the CPUs go to families that need none."""
        gpus = self._capacity.gpus_for(trainable)
        on_gpus = sum(flight.gpus > 0 for flight in self.flights.values())
        return not gpus or on_gpus < self._capacity.slots(gpus)

    def tend(self) -> None:
        if not self._capacity.look():
            return
        self._versions.check()
        self._on_look()
        self._stop_overdue()
        self._ask_for_workers()
        if self.controller:
            self.controller.forget_ended_trials()
            if self._capacity.is_shared and len(self.flights) >= self._capacity.slots():
                self.controller.release_idle_actors()  # for the other sweeps

    def _ask_for_workers(self) -> None:
        """Only while all that it has are busy: otherwise more would not help."""
        capacity = self._capacity
        gpus = min((flight.gpus for flight in self.flights.values()), default=0)
        room = capacity.most_workers - len(self.flights)
        is_full = len(self.flights) >= capacity.slots(gpus)
        count = int(min(room, self.schedule.unstarted_trials())) if is_full and room > 0 else 0
        self.demand.keep(count, capacity.request.cpus, gpus)

    def _stop_overdue(self) -> None:
        """From outside, because code that hangs cannot stop itself."""
        limit = self.schedule.problem.space.trial_time or math.inf
        for flight in self.flights.values():
            seconds = time.monotonic() - flight.began
            is_late = seconds > 0 and self.schedule.seconds_left(flight.job) < -_GRACE_SECONDS
            is_overdue = is_late or seconds > limit
            if is_overdue and not flight.job.refit and not flight.stopped_for:
                flight.stopped_for = "trial_time" if seconds > limit else "time"
                ray.kill(flight.actor)


class JobSearcher(Searcher):
    def __init__(self, dispatch: Dispatch) -> None:
        super().__init__(metric="training_iteration", mode="max")
        self._dispatch = dispatch

    def suggest(self, trial_id: str) -> Any:
        if config := self._dispatch.next_config(trial_id):
            return config
        is_over = self._dispatch.schedule.finished and not self._dispatch.flights
        return Searcher.FINISHED if is_over else None

    def on_trial_complete(self, trial_id: str, result: Any = None, error: bool = False) -> None:
        self._dispatch.flights.pop(trial_id, None)

    def save(self, checkpoint_path: str) -> None:
        """Tune asks at the end, but the study keeps itself."""


class ResultScheduler(FIFOScheduler):
    def __init__(self, dispatch: Dispatch) -> None:
        super().__init__()
        self._dispatch, self._schedule = dispatch, dispatch.schedule

    def on_trial_add(self, tune_controller: Any, trial: Trial) -> None:
        self._dispatch.controller = internals.Controller(tune_controller)

    def on_trial_result(self, tune_controller: Any, trial: Trial, result: dict[str, Any]) -> str:
        job = self._dispatch.flights[trial.trial_id].job
        for contents in result["envelope"].take():
            if isinstance(contents, OSError):
                raise contents
            if isinstance(contents, Refitted):
                self._schedule.on_refitted(job, contents)
                return self.STOP
            if self._schedule.on_scored(job, contents):
                return self.STOP
        return self.CONTINUE

    def on_trial_error(self, tune_controller: Any, trial: Trial) -> None:
        flight = self._dispatch.flights[trial.trial_id]
        if flight.stopped_for:
            self._schedule.on_overdue(flight.job, is_hung=flight.stopped_for == "trial_time")
        else:
            self._schedule.on_lost(flight.job, _cause(trial))


class TuneWatch(Callback):
    def __init__(self, dispatch: Dispatch) -> None:
        self._dispatch = dispatch

    def on_trial_start(self, iteration: int, trials: list[Trial], trial: Trial, **_: Any) -> None:
        flight = self._dispatch.flights[trial.trial_id]
        flight.began, flight.actor = time.monotonic(), internals.actor_of(trial)

    def on_step_end(self, iteration: int, trials: list[Trial], **_: Any) -> None:
        self._dispatch.tend()


def _cause(trial: Trial) -> str:
    with suppress(OSError, TypeError):
        text = Path(trial.error_file).read_text(errors="replace")
        return re.sub(r"\x1b\[[\d;]*m", "", text.partition("\n")[2]).strip()[:_LONGEST_CAUSE]
    return "The worker ended without a result."
