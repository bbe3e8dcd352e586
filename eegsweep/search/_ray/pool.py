"""A sweep's workers, and the jobs that wait for one."""

import math
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass

from eegsweep.search._problem.messages import Job

_PATIENCE_SECONDS = 2  # for Ray to find room for a new worker


@dataclass(eq=False)
class Flight:
    """A job that has left the loop."""

    job: Job
    gpus: float
    began: float = math.inf  # when it was sent to a worker
    stopped_for: str | None = None


@dataclass(eq=False)
class PooledWorker:
    """The driver's view of one worker: its node, its GPUs and its job."""

    name: str
    gpus: float  # its shape, since all have the same CPUs
    since: float  # when it was asked for, and later when it last answered
    node: str | None = None  # None until it is ready
    has_room: bool = True  # False while Ray is seen to have none for it
    is_killed: bool = False
    flight: Flight | None = None

    @property
    def is_idle(self) -> bool:
        return self.node is not None and self.flight is None and not self.is_killed


class Pool:
    """Gives each job to a ready worker of its shape, and says which workers to start or release.

    No job belongs to a worker that is starting. So the first to be free takes it, and a slow
    starter joins whenever it is ready.
    """

    def __init__(self) -> None:
        self.workers: dict[str, PooledWorker] = {}
        self.waiting: list[Flight] = []

    @property
    def flights(self) -> list[Flight]:
        return [*(each.flight for each in self.workers.values() if each.flight), *self.waiting]

    def shape_to_start(self) -> float | None:
        """That of a waiting job for which no worker is on its way."""
        return next(iter(+self._shortfall()), None) if self.waiting else None

    def assign(self, best_node: Callable[[Job, Sequence[str]], str]) -> Iterator[PooledWorker]:
        """The workers that now have a job. `best_node` gets the nodes with most idle ones first."""
        idle = [each for each in self.workers.values() if each.is_idle] if self.waiting else []
        # The latest to be free first, so that a small load keeps to the same warm workers.
        idle.sort(key=lambda each: -each.since)
        for flight in list(self.waiting) if idle else ():
            if not (fitting := [each for each in idle if each.gpus == flight.gpus]):
                continue
            nodes = [node for node, _ in Counter(str(each.node) for each in fitting).most_common()]
            node = best_node(flight.job, nodes) if nodes[1:] else nodes[0]
            idle.remove(worker := next(each for each in fitting if each.node == node))
            self.waiting.remove(flight)
            worker.flight = flight
            yield worker

    def release(
        self, now: float, slots: int, slots_by_node: Callable[[float], Mapping[str, int]]
    ) -> Iterator[PooledWorker]:
        """Takes out those beyond the sweep's `slots`, and those in the way of another shape."""
        for new in [each for each in self.workers.values() if not each.has_room]:
            if now - new.since < _PATIENCE_SECONDS:
                continue
            if self._shortfall()[new.gpus] < 0:
                yield self.workers.pop(new.name)
            elif other := self._in_the_way(new.gpus, slots_by_node(new.gpus)):
                new.since = now
                yield self.workers.pop(other.name)
        ready = [each for each in self.workers.values() if each.node]
        if len(ready) > slots:
            for worker in [each for each in ready if each.is_idle][: len(ready) - slots]:
                yield self.workers.pop(worker.name)

    def _shortfall(self) -> Counter[float]:
        """By shape, the waiting jobs less the workers that are idle or starting."""
        shortfall = Counter(flight.gpus for flight in self.waiting)
        shortfall.subtract(each.gpus for each in self.workers.values() if not each.flight)
        return shortfall

    def _in_the_way(self, gpus: float, slots: Mapping[str, int]) -> PooledWorker | None:
        """An idle worker of another shape, on a node that could hold one more of this shape."""
        workers = self.workers.values()
        alike = Counter(each.node for each in workers if each.gpus == gpus)
        others = [each for each in workers if each.is_idle and each.gpus != gpus]
        # One with a GPU first: releasing any other may not free what is lacking.
        others.sort(key=lambda each: -each.gpus)
        return next(
            (each for each in others if alike[each.node] < slots.get(str(each.node), 0)), None
        )
