"""Large clusters in the replay: python -m benchmarks.replay.cluster [grid] [auto] [budget].

Unlike the rest of the replay, it has one driver that deals out the jobs in turn. A worker is not
busy while it waits for that. All workers share one cache, as on one node.
SEEDS and TASKS in the environment shorten it.
"""

import math
import os
import sys
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import chain

import numpy as np

from benchmarks.replay.__main__ import row, starts_for, table_of
from benchmarks.replay.record import Recording
from benchmarks.replay.simulation import JOB_SECONDS, STARTUP_SECONDS, Outcome, Simulation, Table
from benchmarks.replay.tasks import REAL
from eegsweep.api._sweeping.budget import default_trials
from eegsweep.evaluation import Predictions
from eegsweep.search import Job
from eegsweep.search._policy.config import PolicyConfig
from eegsweep.search._problem.messages import Fit, Scored
from eegsweep.search_spaces import Setting, Space, load_space
from eegsweep.trainables.mmff import Mmff

DRIVER_SECONDS = 0.01  # for a job; `benchmarks.workers` measures it
TRIALS_A_WORKER = 20
RECORDED_EPOCHS = Mmff().epochs  # where a setting names none
SEEDS = range(int(os.environ.get("SEEDS", 3)))
TASKS = os.environ.get("TASKS", " ".join(REAL)).split()


class Cluster(Simulation):
    _driver_is_free = 0.0

    def _results(self, job: Job) -> Iterator[tuple[float, Scored]]:
        now = self._now
        self._now = self._driver_is_free = max(now, self._driver_is_free) + DRIVER_SECONDS
        self._busy -= self._now - now + JOB_SECONDS
        first = next(results := super()._results(job))
        self._now = now
        yield first
        yield from results


@dataclass(frozen=True)
class _Aliased(Recording):
    recorded: Callable[[Setting], Setting]

    def of(self, setting: Setting, rung: int | None = None) -> list[Fit]:
        return super().of(self.recorded(setting), rung)


class Widened(Table):
    """A recording with too few settings for a cluster, times the values of one more parameter.

    They change no score, and the seconds only if they are `epochs`.
    """

    def __init__(self, table: Table, name: str, values: list[float], **keys: object) -> None:
        self._narrow, space = table, table.problem.space.to_dict() | keys
        held = table.problem.space.params.get(name)
        for lane in space["families"].values() or [space]:
            lane["params"] = lane["params"] | {name: values}

        def recorded(setting: Setting) -> Setting:
            others = {key: value for key, value in setting.items() if key != name}
            return others | ({name: held.default()} if held else {})

        problem = replace(table.problem, space=Space.from_dict(space))
        super().__init__(_Aliased(problem, table.recording.fits, recorded))

    def scored(self, setting: Setting, *where: int | None) -> tuple[list[float], Predictions]:
        return self._narrow.scored(self.recording.recorded(setting), *where)

    def step_seconds(self, setting: Setting, rung: int | None = None) -> dict[str, list[float]]:
        recorded, steps = self.recording.recorded(setting), self.problem.steps(setting)
        times = setting.get("epochs", RECORDED_EPOCHS) / recorded.get("epochs", RECORDED_EPOCHS)
        return {
            name: [fit * (times if steps[name].is_network else 1), transform]
            for name, (fit, transform) in self._narrow.step_seconds(recorded, rung).items()
        }


def busy(outcome: Outcome, workers: int) -> float:
    """From the first job to the end of the last."""
    return outcome.busy / workers / (outcome.seconds - STARTUP_SECONDS)


def reached(outcome: Outcome) -> float:
    """The seconds from the first job until all the members of the winners had been scored."""
    ends = [
        record.started + record.seconds
        for outer, members in outcome.members.items()
        for record in outcome.trials[outer]
        if record.params in members
    ]
    return max(ends) - STARTUP_SECONDS


def grid() -> None:
    row("workers", "epochs", "trials", "seconds a trial", "busy")
    mmff = table_of("mmff")
    for workers in (256, 1024):
        for fewest in (RECORDED_EPOCHS, 10 * RECORDED_EPOCHS):
            count = math.ceil(TRIALS_A_WORKER * workers / mmff.problem.space.size())
            keys = {"sampler": "grid", "pruner": "none", "first": None}
            table = Widened(mmff, "epochs", [*range(fewest, fewest + count)], **keys)
            outcome = Cluster(table, table.problem, workers, PolicyConfig()).run()
            trials = len(outcome.trials[None])
            seconds = f"{outcome.busy / trials:.1f}"
            row(f"{workers:,}", fewest, f"{trials:,}", seconds, f"{busy(outcome, workers):.0%}")


def summary(outcomes: list[Outcome], workers: int) -> list[str]:
    return [
        f"{np.mean([*map(reached, outcomes)]):.0f}",
        f"{np.mean([each.seconds for each in outcomes]) - STARTUP_SECONDS:.0f}",
        f"{np.mean([busy(each, workers) for each in outcomes]):.0%}",
        f"{100 * np.mean([each.test for each in outcomes]):.1f}",
    ]


def sweeps(table: Table, starts: list[Setting], workers: int, **budget: float) -> list[Outcome]:
    problems = [replace(table.problem, seed=seed, starts=starts) for seed in SEEDS]
    return [Cluster(table, each, workers, PolicyConfig()).run(**budget) for each in problems]


def auto() -> None:
    """With half an hour, as the mean of the real tasks."""
    row("workers", "seconds to its score", "to its end", "busy", "test")
    for workers in (2, 16, 256, 1024):
        found = [sweeps(table_of(t), starts_for(t), workers, seconds=1800) for t in TASKS]
        row(f"{workers:,}", *summary([*chain(*found)], workers))


def budget() -> None:
    """With no limit of time: the space's own trials, and the default for that many workers."""
    row("workers", "trials", "seconds to its score", "to its end", "busy", "test")
    # A trace of noise makes each setting new to the cache, as most are in `auto`'s own space.
    traces = [n * 1e-9 for n in range(20)]
    tables = {task: Widened(table_of(task), "noise", traces) for task in TASKS}
    starts = {task: [each | {"noise": 0.0} for each in starts_for(task)] for task in TASKS}
    for workers in (48, 256):
        for trials in (default_trials(load_space("auto"), each) for each in (1, workers)):
            found = [sweeps(tables[t], starts[t], workers, trials=trials) for t in TASKS]
            row(str(workers), trials, *summary([*chain(*found)], workers))


if __name__ == "__main__":
    for part in (grid, auto, budget):
        if part.__name__ in sys.argv[1:] or not sys.argv[1:]:
            part()
