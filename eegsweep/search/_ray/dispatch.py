"""The backend on Ray: it takes jobs from a sweep's loop to its workers, and results back."""

import math
import time
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from eegsweep.search._loop.loop import Loop
from eegsweep.search._problem.messages import Scored
from eegsweep.search._ray import internals
from eegsweep.search._ray.actor import Result
from eegsweep.search._ray.demand import Demand
from eegsweep.search._ray.devices import Devices
from eegsweep.search._ray.locality import CacheLocality
from eegsweep.search._ray.pool import Flight, Pool, PooledWorker
from eegsweep.search._ray.resources import Capacity
from eegsweep.search._ray.versions import NodeVersions
from eegsweep.search_spaces import Setting

_GRACE_SECONDS = 3  # for a trial that is out of time to notice by itself
_TRUSTED_SECONDS = 1  # a worker that was idle for longer must first show that it lives


class Dispatch:
    """Keeps as many jobs in flight as the cluster has room for. Each worker is a trial of Tune."""

    controller: internals.Controller  # from when Tune has its first trial

    def __init__(
        self,
        loop: Loop,
        capacity: Capacity,
        on_look: Callable[[], None],
        warn: Callable[[str], None],
    ) -> None:
        self.loop, self._capacity, self._on_look, self._warn = loop, capacity, on_look, warn
        self.pool, self.demand = Pool(), Demand()
        self._versions, self._locality = NodeVersions(), CacheLocality(loop.problem)
        self._devices, self._has_warned = Devices(loop.problem, capacity, warn), False

    def next_worker(self, name: str) -> dict[str, Any] | None:
        """The configuration of one that should start."""
        if not self.pool.workers:  # Tune then waits for one, and calls nothing else
            self._take_jobs()
        if (gpus := self.pool.shape_to_start()) is None:
            return None
        self.pool.workers[name] = PooledWorker(name, gpus, time.monotonic())
        capacity = self._capacity
        return {"cpus": capacity.request.cpus, "gpus": gpus, "unfit": capacity.census.unfit}

    def on_results(self, name: str, node: str, results: list[Result]) -> bool:
        """Returns whether the worker should go on with its job. With no job, it is only ready."""
        worker = self.pool.workers[name]
        worker.node, worker.since, worker.has_room = node, time.monotonic(), True
        for result in results:
            if isinstance(result, OSError):
                raise result
            if not (flight := worker.flight):
                break
            if isinstance(result, Scored) and result.fit and self._capacity.census.ids[1:]:
                self._locality.note(flight.job, node, result.fit)
            if self.loop.on_result(flight.job, result):
                worker.flight = None
        if worker.is_killed and not worker.flight:  # its job ended just in time
            return True  # to learn of its death
        if worker.flight and not results:
            self._send(worker, worker.flight)
        return bool(worker.flight and results)

    def on_lost(self, name: str, cause: str) -> None:
        if not (worker := self.pool.workers.pop(name, None)):
            return
        if not (flight := worker.flight):
            if not worker.node:
                self._on_failed_start(worker, cause)
        elif flight.began == math.inf:  # it had died while it was idle
            self.pool.waiting.insert(0, flight)
        elif flight.stopped_for:
            self.loop.on_overdue(flight.job, is_hung=flight.stopped_for == "trial_time")
        else:
            self.loop.on_lost(flight.job, cause)

    def _on_failed_start(self, worker: PooledWorker, cause: str) -> None:
        """If no worker of its shape can start, the jobs must fail, or they would wait for ever."""
        if not any(each.node and each.gpus == worker.gpus for each in self.pool.workers.values()):
            if flight := next((f for f in self.pool.waiting if f.gpus == worker.gpus), None):
                self.pool.waiting.remove(flight)
                self.loop.on_lost(flight.job, cause)
        elif not self._has_warned:
            self._has_warned, last_line = True, cause.rpartition("\n")[2]
            self._warn(
                f"A worker could not start ({last_line}). The sweep goes on with the others, and "
                "keeps trying. `eegsweep doctor` checks each node."
            )

    def tend(self) -> None:
        """After each of Tune's events."""
        capacity = self._capacity
        if capacity.look():
            self._look()
        self._take_jobs()
        if self.loop.finished:
            self._dismiss_all()
            return
        now = time.monotonic()
        for worker in self.pool.release(now, capacity.slots(), capacity.slots_by_node):
            self.controller.stop(worker.name)
        for worker in self.pool.assign(self._locality.best):
            if worker.flight and now - worker.since < _TRUSTED_SECONDS:
                self._send(worker, worker.flight)
            else:
                self.controller.send(worker.name, None)

    def _dismiss_all(self) -> None:
        while self.pool.workers:
            name, worker = self.pool.workers.popitem()
            if not worker.is_idle:  # or Tune would wait for it
                self.controller.kill(name)
            self.controller.stop(name)

    def _take_jobs(self) -> None:
        slots = self._capacity.slots()
        for _ in range(slots - len(self.pool.flights)):
            if not (job := self.loop.next_job(slots, self._can_run)):
                return
            self.pool.waiting.append(self._devices.place(job, self.pool.flights))

    def _can_run(self, setting: Setting) -> bool:
        return self._devices.can_run(setting, self.pool.flights)

    def _send(self, worker: PooledWorker, flight: Flight) -> None:
        flight.began, job = time.monotonic(), flight.job
        if not job.refit:  # it may have waited
            job = replace(job, seconds=self.loop.seconds_left(job))
        self.controller.send(worker.name, job)

    def _look(self) -> None:
        self._versions.check()
        self._on_look()
        self._stop_overdue()
        self._ask_for_workers()
        for worker in self.pool.workers.values():
            worker.has_room = bool(worker.node) or self.controller.is_placed(worker.name)

    def _ask_for_workers(self) -> None:
        """Only while all that it has are busy: otherwise more would not help."""
        capacity, flights = self._capacity, self.pool.flights
        gpus = min((each.gpus * each.job.uses_gpu for each in flights), default=0)
        room = capacity.most_workers - len(flights)
        is_full = len(flights) >= capacity.slots(gpus)
        count = int(min(room, self.loop.unstarted_trials())) if is_full and room > 0 else 0
        self.demand.keep(count, capacity.request.cpus, gpus)

    def _stop_overdue(self) -> None:
        """From outside, because code that hangs cannot stop itself."""
        limit = self.loop.problem.space.trial_time or math.inf
        for worker in self.pool.workers.values():
            if not (flight := worker.flight) or flight.job.refit or flight.stopped_for:
                continue
            seconds = time.monotonic() - flight.began
            is_late = seconds > 0 and self.loop.seconds_left(flight.job) < -_GRACE_SECONDS
            if is_late or seconds > limit:
                flight.stopped_for = "trial_time" if seconds > limit else "time"
                worker.is_killed = True
                self.controller.kill(worker.name)
