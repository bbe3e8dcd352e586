"""Before a search: what a trial's shared features will cost, from a few windows."""

from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from eegsweep._errors import InputError
from eegsweep.data import WindowRows, tile
from eegsweep.search._problem.problem import Problem
from eegsweep.search._trial.cache import room
from eegsweep.trainables import SIGNAL, FittedStep, fastest_ms

_LONG_BYTES = 2 * 10**8  # of signal: three hours of 18 channels
_AMPLE_DISK = 20  # times the signal
_WINDOWS = 8


class _Need(NamedTuple):
    """The seconds and the bytes of cache that one setting's shared features take."""

    name: str
    seconds: float
    size: float


def forecast(problem: Problem, signals: Path, cache: Path | None) -> str | None:
    """None if the search is short. `cache` is None where the workers have their own disks."""
    samples = problem.corpus.open_signals(signals)
    free = room(cache) if cache else np.inf
    if samples.nbytes < min(_LONG_BYTES, free / _AMPLE_DISK):
        return None
    needs = []
    for family, lane in problem.space.lanes().items():
        with suppress(Exception):  # a step that fails is for its trial to report
            needs.append(_need(problem, samples, lane.first_setting(), family or "this space"))
    if not (needs := [each for each in needs if each.size]):
        return None
    largest = max(needs, key=lambda each: each.size)
    if largest.size > free:
        raise InputError(
            f"One trial of {largest.name} caches about {largest.size / 1e9:.2f} GB in {cache}, "
            f"which has room for {free / 1e9:.2f} GB. Make room, give another --home, or search "
            "fewer patients or families."
        )
    seconds = " to ".join(
        dict.fromkeys(f"{end(n.seconds for n in needs):.0f}" for end in (min, max))
    )
    return (
        f"On all the data, a trial's features take about {seconds} s of one core, besides its "
        f"training, and up to {largest.size / 1e9:.2f} GB of disk."
    )


def _need(problem: Problem, samples: np.ndarray, setting: dict[str, Any], name: str) -> _Need:
    trainable, options, _ = problem.resolve(setting)
    length, seconds, size = options.length(problem.corpus), 0.0, 0
    windows = tile(np.array([[0, min(len(samples), _WINDOWS * length)]]), length)
    results = {SIGNAL: WindowRows(samples, windows, length)[:]}
    for node in problem.nodes(setting)[:-1] if trainable.has_steps else ():
        if not isinstance(node.step, FittedStep) and set(node.inputs) <= results.keys():
            transform = partial(node.step.transform, *(results[each] for each in node.inputs))
            results[node.name] = transform()
            seconds += fastest_ms(transform) / 1000
            size += results[node.name].nbytes
    times = len(samples) / length / len(windows)
    return _Need(name, seconds * times, size * times)
