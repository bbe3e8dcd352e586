"""What a fitted model costs to keep and to run."""

import time
from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np

from eegsweep.trainables._graph.step import FittedStep, Step

_REPEATS = 3


class Cost(NamedTuple):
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
    """The least of a few timings, which other trials on the machine disturb least."""
    timings = []
    for _ in range(_REPEATS):
        began = time.perf_counter()
        call()
        timings.append(time.perf_counter() - began)
    return 1000 * min(timings)


def total(costs: Iterable[Cost]) -> Cost:
    return Cost(*map(sum, zip(*costs, strict=True)))
