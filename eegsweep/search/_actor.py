"""The Ray actor that runs job after job, keeping its imports, kernels and window tables."""

import math
import os
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import ray
from ray import tune
from threadpoolctl import threadpool_limits

from eegsweep.search._cache import StepCache
from eegsweep.search._jobs import Job, Refitted, Scored
from eegsweep.search._problem import Problem
from eegsweep.search._worker import Worker
from eegsweep.store._records import RUNNING

_THREAD_VARIABLES = (
    "OMP_NUM_THREADS",
    "MKL_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "NUMBA_NUM_THREADS",
    "LOKY_MAX_CPU_COUNT",
)


@dataclass(frozen=True, eq=False)
class Assignment:
    """Sent once to each actor."""

    problem: Problem
    signals: Path
    cache: StepCache
    cpus: float
    reports_folds: bool


class Envelope:
    """Tune keeps every trial's last result for ever, so the driver takes the contents out."""

    def __init__(self, contents: Scored | Refitted) -> None:
        self._contents = [contents]

    def take(self) -> Scored | Refitted:
        return self._contents.pop()


class TrialActor(tune.Trainable):
    def setup(self, config: dict[str, Any], assignment: Assignment) -> None:  # type: ignore[override]
        _limit_threads(max(1, math.floor(assignment.cpus)))
        self._worker = Worker(assignment.problem, assignment.signals, assignment.cache, _device())
        self._reports_folds = assignment.reports_folds
        self.reset_config(config)

    def reset_config(self, new_config: dict[str, Any]) -> bool:
        self._results = self._run(new_config["job"])
        return True

    def step(self) -> dict[str, Any]:
        return {"envelope": Envelope(next(self._results))}

    def _run(self, job: Job) -> Iterator[Scored | Refitted]:
        if job.refit:
            yield self._worker.refit(job)
            return
        for scored in self._worker.run_trial(job):
            if self._reports_folds or scored.record.state != RUNNING:
                yield scored


def _limit_threads(count: int) -> None:
    """The variables reach libraries that load later, whatever the user's shell had set."""
    if "numba" in sys.modules:  # it refuses a changed variable once it has read one
        os.environ.update({n: str(count) for n in _THREAD_VARIABLES if not n.startswith("NUMBA")})
    else:
        os.environ.update(dict.fromkeys(_THREAD_VARIABLES, str(count)))
    threadpool_limits(count)
    if torch := sys.modules.get("torch"):
        torch.set_num_threads(count)


def _device() -> str:
    if not ray.get_gpu_ids():
        return "cpu"
    import torch

    return "cuda" if torch.cuda.is_available() else "cpu"
