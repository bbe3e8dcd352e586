"""Best validation score against time: TPE with pruning beside random search, over ten seeds.

The schedule and the worker are the ones that `eegsweep run` uses, in one process. The clock is the
processor time that they use, sampling included, so other work on the machine does not count. The
features are computed beforehand. Needs EEGSWEEP_TEST_DATA.
"""

import tempfile
import time
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits

from benchmarks.race import real_data
from eegsweep.data._open import open_dataset
from eegsweep.search._driver.schedule import Schedule
from eegsweep.store._records import Status
from eegsweep.store._sweep import Sweep
from tests.support import pose, run_trial, worker_for

MOMENTS = (1, 2, 4, 8)  # seconds
SEEDS = 10
# Wide ranges, as for new data, and no first setting to start from.
SPACE = {
    "trainable": "baseline",
    "params": {
        "classifier": ["svm", "extra_trees"],
        "svm_c": {"low": 1e-2, "high": 1e4, "log": True, "when": {"classifier": "svm"}},
        "svm_gamma": {"low": 1e-3, "high": 1e2, "log": True, "when": {"classifier": "svm"}},
        "min_leaf": {"low": 1, "high": 50, "log": True, "when": {"classifier": "extra_trees"}},
        "max_features": {"low": 0.05, "high": 1.0, "when": {"classifier": "extra_trees"}},
    },
}
SEARCHES = {"TPE with pruning": {}, "random": {"sampler": "random", "pruner": "none"}}


def best_over_time(dataset: object, folder: Path, overrides: dict, seed: int) -> list[float]:
    problem = pose(dataset, folder, SPACE, overrides, seed=seed)
    worker, found = worker_for(problem, folder), [(0.0, 0.2)]
    run_trial(worker, {"classifier": "svm"})
    began, status = time.process_time(), Status("running", None, None, 1, None)
    sweep = Sweep(Path(tempfile.mkdtemp(dir=folder)))
    schedule = Schedule(sweep, problem, status, lambda: 0, lambda *_: None)
    while found[-1][0] < MOMENTS[-1] and (job := schedule.next_job()):
        next(scored for scored in worker.run_trial(job) if schedule.on_scored(job, scored))
        found.append((time.process_time() - began, schedule.current.best.score))
    return [max(score for at, score in found if at <= moment) for moment in MOMENTS]


def main() -> None:
    dataset = open_dataset(real_data("bonn.zip"))
    scores: dict[str, list[list[float]]] = {name: [] for name in SEARCHES}
    with tempfile.TemporaryDirectory() as folder, threadpool_limits(1):
        for seed in range(SEEDS):
            for name, overrides in SEARCHES.items():
                scores[name].append(best_over_time(dataset, Path(folder), overrides, seed))
    print("| search |", " | ".join(f"{moment} s" for moment in MOMENTS), "|")
    print("|---" * (len(MOMENTS) + 1) + "|")
    for name, curves in scores.items():
        quartiles = 100 * np.percentile(curves, [50, 25, 75], axis=0).T
        print(
            f"| {name} |",
            " | ".join("{:.1f} ({:.1f} to {:.1f})".format(*q) for q in quartiles),
            "|",
        )


if __name__ == "__main__":
    main()
