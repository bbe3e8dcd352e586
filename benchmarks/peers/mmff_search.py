"""Score fixed settings with the plain pipeline: FOLDER tune|optuna.

The folder holds `settings.json` and `bonn.npz`, and gets `scores.json`, in the settings' order.
"""

import json
import multiprocessing
import sys
from functools import partial
from pathlib import Path

import numpy as np
import optuna
from optuna.storages.journal import JournalFileBackend, JournalStorage

Scored = list[tuple[dict, float]]


def score(folder: Path, setting: dict) -> float:
    from benchmarks.peers.plain_mmff import cross_validate

    return cross_validate(**np.load(folder / "bonn.npz"), **setting)


def with_tune(folder: Path, grid: dict[str, list], settings: list[dict]) -> Scored:
    from ray import tune

    from benchmarks.peers.stock_recipe import tune_and_log

    def objective(config: dict) -> None:
        tune.report({"score": score(folder, config)})

    space = {name: tune.choice(values) for name, values in grid.items()}
    results = tune_and_log(objective, space, len(settings), folder, True, settings)
    return [(result["config"], result["score"]) for result in results]


def open_study(folder: Path) -> optuna.Study:
    optuna.logging.set_verbosity(optuna.logging.WARNING)
    storage = JournalStorage(JournalFileBackend(str(folder / "study.log")))
    return optuna.create_study(storage=storage, study_name="peer", load_if_exists=True)


def work(folder: Path, grid: dict[str, list], _: int) -> None:
    def objective(trial: optuna.Trial) -> float:
        return score(folder, {name: trial.suggest_categorical(name, grid[name]) for name in grid})

    open_study(folder).optimize(objective, n_trials=1)


def with_optuna(folder: Path, grid: dict[str, list], settings: list[dict]) -> Scored:
    study = open_study(folder)
    for setting in settings:
        study.enqueue_trial(setting)
    with multiprocessing.Pool(2) as pool:
        pool.map(partial(work, folder, grid), range(len(settings)), chunksize=1)
    return [(trial.params, trial.value) for trial in study.trials]


def main(folder: Path, engine: str) -> None:
    settings = json.loads((folder / "settings.json").read_text())
    grid = {name: sorted({each[name] for each in settings}) for name in settings[0]}
    scored = {"tune": with_tune, "optuna": with_optuna}[engine](folder, grid, settings)
    scored.sort(key=lambda pair: settings.index(pair[0]))
    (folder / "scores.json").write_text(json.dumps([value for _, value in scored]))


if __name__ == "__main__":
    main(Path(sys.argv[1]), sys.argv[2])
