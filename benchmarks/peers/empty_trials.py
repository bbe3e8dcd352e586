"""Trials that do nothing, under the stock recipe: FOLDER TRIALS [reuse]."""

import sys
from pathlib import Path

from ray import tune

from benchmarks.peers.stock_recipe import tune_and_log


def objective(config: dict) -> None:
    import sklearn  # noqa: F401 (what any real trial imports)
    import torch  # noqa: F401

    tune.report({"score": 0.5})


if __name__ == "__main__":
    folder, trials, *reuse = sys.argv[1:]
    tune_and_log(objective, {"x": tune.uniform(0, 1)}, int(trials), Path(folder), bool(reuse))
