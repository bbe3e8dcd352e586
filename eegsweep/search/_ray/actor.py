"""The Ray actor that runs job after job, keeping its imports, kernels and window tables."""

import math
import os
import sys
import time
from collections.abc import Iterator
from copy import deepcopy
from dataclasses import dataclass, replace
from typing import Any

import ray
from ray import tune
from threadpoolctl import threadpool_limits

from eegsweep._environment import collect_less_often
from eegsweep._files import is_disk_full
from eegsweep.search._problem.messages import FittedMember, Job, Refitted, Scored
from eegsweep.search._problem.problem import Problem
from eegsweep.search._ray.signal_transfer import DriverHome
from eegsweep.search._trial.cache import StepCache, size_limit
from eegsweep.search._trial.worker import Worker
from eegsweep.store import RUNNING, Home

_THREAD_VARIABLES = (
    "OMP_NUM_THREADS",
    "MKL_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "NUMBA_NUM_THREADS",
    "LOKY_MAX_CPU_COUNT",
)
_SECONDS_BETWEEN_REPORTS = 0.1  # a report costs more than a quicker fold that it could spare

# An OSError is the node's fault and not the setting's, so it stops the sweep and fails no trial.
Result = Scored | FittedMember | Refitted | OSError


@dataclass(frozen=True, eq=False)
class Assignment:
    """A sweep's problem and where its signals are, which each node is sent once."""

    problem: Problem
    driver_home: DriverHome


class Envelope:
    """Carries a worker's results through Tune.

    Tune copies and keeps every result, so the driver takes the contents out.
    """

    def __init__(self, contents: list[Result]) -> None:
        self._contents = contents

    def take(self) -> list[Result]:
        contents, self._contents = self._contents, []
        return contents


class TrialActor(tune.Trainable):
    """A worker. Its first step only says that it is ready."""

    @classmethod
    def default_resource_request(cls, config: dict[str, Any]) -> tune.PlacementGroupFactory:
        bundles, options = [{"CPU": config["cpus"], "GPU": config["gpus"]}], dict[str, Any]()
        if config["gpus"] and config["unfit"]:
            elsewhere = {"ray.io/node-id": f"!in({','.join(config['unfit'])})"}
            options["bundle_label_selector"] = [elsewhere]
        return tune.PlacementGroupFactory(bundles, **options)

    def setup(self, config: dict[str, Any], assignment: Assignment) -> None:  # type: ignore[override]
        collect_less_often()
        _limit_threads(max(1, math.floor(config["cpus"])))
        self._worker: Worker | OSError
        try:
            home = Home(assignment.driver_home.local_home())
            cache = StepCache(home.cache, size_limit())
            self._worker = Worker(assignment.problem, home.signals, cache, _device())
        except OSError as error:
            self._worker = _on_this_node(error)
        self._node = ray.get_runtime_context().get_node_id()
        self._results = self._run(None)

    def train(self, *given: Job | None) -> dict[str, Any]:
        """Goes on with its job, unless it is given another. None asks only for a sign of life."""
        if given:
            self._results = self._run(*given)
        return super().train()

    def step(self) -> dict[str, Any]:
        try:
            results = next(self._results)
        except OSError as error:
            if not is_disk_full(error):
                raise
            results = [_on_this_node(error)]
        return {"envelope": Envelope(results), "node": self._node}

    def _run(self, job: Job | None) -> Iterator[list[Result]]:
        if isinstance(self._worker, OSError):
            yield [self._worker]
        elif job is None:
            yield []
        elif job.refit or job.share is not None:
            yield [*self._worker.run(job)]
        else:
            yield from reports(self._worker.run_trial(job))


def reports(progress: Iterator[Scored]) -> Iterator[list[Result]]:
    """Quick folds travel together. Each is still judged in turn, so pruning does not change."""
    unsent: list[Result] = []
    sent = time.monotonic()
    for scored in progress:
        if scored.record.state != RUNNING:
            yield [*unsent, scored]
        else:
            unsent.append(replace(scored, record=deepcopy(scored.record)))
            if time.monotonic() - sent > _SECONDS_BETWEEN_REPORTS:
                yield unsent
                unsent, sent = [], time.monotonic()


def _on_this_node(error: OSError) -> OSError:
    return OSError(f"{error}, on the worker at {ray.util.get_node_ip_address()}")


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
        os.environ["CUDA_VISIBLE_DEVICES"] = ""  # or it would see those of other trials
        return "cpu"
    import torch

    return "cuda" if torch.cuda.is_available() else "cpu"  # the record says which
