"""What a fitted model costs to keep and to run."""

import resource
import time
from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np

from eegsweep.trainables._graph.step import FittedStep, Step

_REPEATS = 3


class Cost(NamedTuple):
    """A fitted model's size, and the time that it takes to predict."""

    parameters: int = 0
    model_bytes: int = 0
    predict_ms: float = 0.0  # for one window alone


def step_cost(step: Step, window: list[np.ndarray]) -> Cost:
    """`window` holds one row of each of the step's inputs."""
    milliseconds = fastest_ms(lambda: step.transform(*window))
    if not isinstance(step, FittedStep):
        return Cost(predict_ms=milliseconds)
    size = sum(array.nbytes for array in step.get_state().values())
    return Cost(step.count_parameters(), size, milliseconds)


def fastest_ms(call: Callable[[], object]) -> float:
    """The least of a few timings, without the time that other processes held the core."""
    timings = []
    for _ in range(_REPEATS):
        waits, began, used = _waits(), time.perf_counter(), time.thread_time()
        call()
        used, passed = time.thread_time() - used, time.perf_counter() - began
        # A call that waited for a GPU or for threads of its own took more than its core's time.
        timings.append(used if waits is not None and waits == _waits() and used else passed)
    return 1000 * min(timings)


def _waits() -> int | None:
    """How often this thread has given up its core by itself. Only Linux says."""
    thread = getattr(resource, "RUSAGE_THREAD", None)
    return None if thread is None else resource.getrusage(thread).ru_nvcsw


def total(costs: Iterable[Cost]) -> Cost:
    return Cost(*map(sum, zip(*costs, strict=True)))
