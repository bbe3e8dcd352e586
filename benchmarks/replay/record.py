"""Record what every setting of a task predicts: python -m benchmarks.replay.record [TASK...].

The recordings go to `replay/` in the home. One that is interrupted goes on where it stopped.
"""

import pickle
import sys
import time
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from unittest import mock

from benchmarks.posing import worker_for
from benchmarks.replay.tasks import TASKS
from eegsweep._digest import digest
from eegsweep._files import atomic_write
from eegsweep.search import Job, Problem, plan_rungs
from eegsweep.search._problem.messages import Fit
from eegsweep.search_spaces import Setting, Space
from eegsweep.store import Home


@dataclass(frozen=True)
class Recording:
    """The fits of each setting, by rung and by place. The last of a holdout's is its test."""

    problem: Problem
    fits: dict[str, list[list[Fit]]]

    @classmethod
    def read(cls, task: str) -> "Recording":
        folder = folder_of(task)
        if not (folder / "problem").exists():
            raise SystemExit(f"Record it first: python -m benchmarks.replay.record {task}")
        space, stored = _load(folder / "problem")
        fits = {path.stem: _load(path) for path in folder.glob("*.fits")}
        return cls(Problem.from_dict(stored, Space.from_dict(space), 0), fits)

    def of(self, setting: Setting, rung: int | None = None) -> list[Fit]:
        return self.fits[key_of(setting)][-1 if rung is None else rung]


def key_of(setting: Setting) -> str:
    return digest(sorted(setting.items()))


def settings_of(problem: Problem) -> Iterator[Setting]:
    return (setting for family in problem.space.lanes().values() for setting in family.grid())


def folder_of(task: str) -> Path:
    return Home.find(None).folder / "replay" / task


def record(task: str) -> None:
    home, folder = Home.find(None), folder_of(task)
    problem = TASKS[task].pose(home)
    problem = replace(problem, rungs=plan_rungs(problem, None))
    _save(folder / "problem", [problem.space.to_dict(), problem.to_dict()])
    split = problem.split
    if not split.outer:  # the test is recorded like one more fold
        problem = replace(problem, split=replace(split, folds=[*split.folds, split.final]))
    worker, places = worker_for(problem, home), range(len(problem.split.fits))
    for setting in settings_of(problem):
        if not (path := folder / f"{key_of(setting)}.fits").exists():
            jobs = [Job(0, setting, rung=rung) for rung in range(len(problem.rungs) + 1)]
            _save(path, [[worker.fit(job, n, measures=not n) for n in places] for job in jobs])


def _save(path: Path, content: object) -> None:
    with atomic_write(path) as file:
        pickle.dump(content, file)


def _load(path: Path) -> list:
    return pickle.loads(path.read_bytes())


if __name__ == "__main__":
    for name in sys.argv[1:] or TASKS:
        # Steps are timed in CPU seconds, so that other work on the machine spoils no recording.
        with mock.patch("time.perf_counter", time.process_time):
            record(name)
        print(f"{name} is recorded.", flush=True)
