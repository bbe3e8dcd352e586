"""Tune's view of a sweep's loop: which job starts next, and what became of each."""

import math
import re
import time
from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import ray
from ray.tune import Callback
from ray.tune.experiment import Trial
from ray.tune.schedulers import FIFOScheduler
from ray.tune.search import Searcher

from eegsweep.search._loop.loop import Loop
from eegsweep.search._problem.messages import Job, Scored
from eegsweep.search._ray import internals
from eegsweep.search._ray.actor import Result
from eegsweep.search._ray.demand import Demand
from eegsweep.search._ray.locality import CacheLocality
from eegsweep.search._ray.resources import Capacity
from eegsweep.search._ray.versions import NodeVersions
from eegsweep.search_spaces import Setting

_GRACE_SECONDS = 3  # for a trial that is out of time to notice by itself
_PATIENCE_SECONDS = 10  # for a job to get a worker, before idle ones make room for it
_IDLE_LOOKS = 5  # before an idle worker takes the job of one that is still starting
_LONGEST_CAUSE = 8000


@dataclass
class _Flight:
    job: Job
    gpus: float
    node: str | None  # where it is wanted, and then where it runs
    asked: float = field(default_factory=time.monotonic)
    began: float = math.inf
    actor: Any = None
    stopped_for: str | None = None


class Dispatch:
    """The backend on Ray Tune: each job is one of Tune's trials, on an actor that is reused."""

    def __init__(self, loop: Loop, capacity: Capacity, on_look: Callable[[], None]) -> None:
        self.loop, self._capacity, self._on_look = loop, capacity, on_look
        self.flights: dict[str, _Flight] = {}
        self.controller: internals.Controller | None = None
        self._versions, self.demand = NodeVersions(), Demand()
        self._idle_looks = 0  # in a row, at which a worker was idle
        self._locality = CacheLocality(loop.problem)

    def next_config(self, trial_id: str) -> dict[str, Any] | None:
        capacity, problem = self._capacity, self.loop.problem
        if len(self.flights) >= (slots := capacity.slots()):
            return None
        if not (job := self.loop.next_job(slots, self._can_run)):
            return None
        settings = [member["params"] for member in job.members]
        gpus = max(capacity.gpus_for(problem.trainable_of(each)) for each in settings)
        self.flights[trial_id] = flight = _Flight(job, gpus, self._node_for(job, gpus))
        return {
            "job": job,
            "cpus": capacity.request.cpus,
            "gpus": gpus,
            "unfit": capacity.census.unfit,
            "node": flight.node,
        }

    @property
    def _chooses_nodes(self) -> bool:
        """Beside another sweep, it is not known which are free."""
        return not self._capacity.is_shared and len(self._capacity.slots_by_node()) > 1

    def _node_for(self, job: Job, gpus: float) -> str | None:
        if not self._chooses_nodes:
            return None
        free = Counter(self._capacity.slots_by_node(gpus))
        free -= Counter(flight.node or "" for flight in self.flights.values())
        return self._locality.best(job, [node for node, _ in free.most_common()]) if free else None

    def on_results(self, trial_id: str, node: str, results: list[Result]) -> bool:
        """Returns whether the job is over."""
        flight = self.flights[trial_id]
        flight.node = node
        for result in results:
            if isinstance(result, OSError):
                raise result
            if isinstance(result, Scored) and result.fit and self._chooses_nodes:
                self._locality.note(flight.job, node, result.fit)
            if self.loop.on_result(flight.job, result):
                return True
        return False

    def _can_run(self, setting: Setting) -> bool:
        """While the GPUs are busy, the CPUs go to families that need none."""
        gpus = self._capacity.gpus_for(self.loop.problem.trainable_of(setting))
        on_gpus = sum(flight.gpus > 0 for flight in self.flights.values()) if gpus else 0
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
            self._idle_looks = self._idle_looks + 1 if self.controller.n_idle_actors else 0
            if self._idle_actors_are_in_the_way(self.controller):
                self.controller.release_idle_actors()

    def has_idle_worker(self) -> bool:
        """One that has found no work for seconds, and not one that is between two jobs."""
        return self._idle_looks > _IDLE_LOOKS

    def _idle_actors_are_in_the_way(self, controller: internals.Controller) -> bool:
        """Of another sweep, or of a job that needs another node or a GPU."""
        starting = controller.starting_trials()
        waiting = [f for n, f in self.flights.items() if f.actor is None and n not in starting]
        is_starved = any(time.monotonic() - each.asked > _PATIENCE_SECONDS for each in waiting)
        return is_starved or len(self.flights) + controller.n_idle_actors > self._capacity.slots()

    def _ask_for_workers(self) -> None:
        """Only while all that it has are busy: otherwise more would not help."""
        capacity = self._capacity
        gpus = min((flight.gpus for flight in self.flights.values()), default=0)
        room = capacity.most_workers - len(self.flights)
        is_full = len(self.flights) >= capacity.slots(gpus)
        count = int(min(room, self.loop.unstarted_trials())) if is_full and room > 0 else 0
        self.demand.keep(count, capacity.request.cpus, gpus)

    def _stop_overdue(self) -> None:
        """From outside, because code that hangs cannot stop itself."""
        limit = self.loop.problem.space.trial_time or math.inf
        for flight in self.flights.values():
            seconds = time.monotonic() - flight.began
            is_late = (
                seconds > 0
                and not flight.job.refit
                and self.loop.seconds_left(flight.job) < -_GRACE_SECONDS
            )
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
        is_over = self._dispatch.loop.finished and not self._dispatch.flights
        return Searcher.FINISHED if is_over else None

    def on_trial_complete(self, trial_id: str, result: Any = None, error: bool = False) -> None:
        self._dispatch.flights.pop(trial_id, None)

    def save(self, checkpoint_path: str) -> None:
        """Tune asks at the end, but the study keeps itself."""


class ResultScheduler(FIFOScheduler):
    def __init__(self, dispatch: Dispatch) -> None:
        super().__init__()
        self._dispatch = dispatch

    def on_trial_add(self, tune_controller: Any, trial: Trial) -> None:
        if self._dispatch.controller is None:
            self._dispatch.controller = internals.Controller(tune_controller)
            self._dispatch.controller.keep_idle_actors()

    def on_trial_result(self, tune_controller: Any, trial: Trial, result: dict[str, Any]) -> str:
        is_over = self._dispatch.on_results(
            trial.trial_id, result["node"], result["envelope"].take()
        )
        return self.STOP if is_over else self.CONTINUE

    def on_trial_error(self, tune_controller: Any, trial: Trial) -> None:
        flight = self._dispatch.flights[trial.trial_id]
        if flight.stopped_for:
            self._dispatch.loop.on_overdue(flight.job, is_hung=flight.stopped_for == "trial_time")
        else:
            self._dispatch.loop.on_lost(flight.job, _cause(trial))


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
