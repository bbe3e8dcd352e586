"""Trials that sleep for a second, under the stock recipe: FOLDER TRIALS WORKERS CPUS_PER_TRIAL."""

import sys
from pathlib import Path

from ray import tune

from benchmarks.peers.stock_recipe import tune_and_log
from benchmarks.sleeper import sleep


def objective(config: dict) -> None:
    sleep(1)
    tune.report({"score": -abs(config["x"] - 0.3) - config["y"]})


if __name__ == "__main__":
    folder, trials, workers, cpus = sys.argv[1:]
    space = {"x": tune.uniform(0, 1), "y": tune.uniform(0, 1)}
    trainable = tune.with_resources(objective, {"cpu": float(cpus)})
    tune_and_log(trainable, space, int(trials), Path(folder), True, workers=int(workers))
