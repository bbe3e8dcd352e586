"""Show an autoscaler the trials that a sweep could run if it had more workers.

They are shown as tasks that do nothing, and wait while the cluster is full. Ray's
`request_resources` would replace every other program's request, and outlast a killed driver.
"""

from typing import Any

import ray


def _nothing() -> None:
    pass


class Demand:
    """Tasks that wait for a worker, which an autoscaler reads as a request for more."""

    def __init__(self) -> None:
        self._shape: tuple[float, float] | None = None
        self._waiting: list[Any] = []
        self._task = ray.remote(_nothing)

    def keep(self, count: int, cpus: float = 0, gpus: float = 0) -> None:
        """So many wait from now on."""
        if self._waiting:
            _, self._waiting = ray.wait(self._waiting, num_returns=len(self._waiting), timeout=0)
        kept = max(0, count) if self._shape == (cpus, gpus) else 0
        for task in self._waiting[kept:]:
            ray.cancel(task)
        self._shape, self._waiting = (cpus, gpus), self._waiting[:kept]
        while len(self._waiting) < count:
            self._waiting.append(self._task.options(num_cpus=cpus, num_gpus=gpus).remote())
