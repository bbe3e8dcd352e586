"""What a trial costs that learns nothing, with its parameters, scores and files in MLflow.

The pace is that at which ended runs reach MLflow's database, once the first quarter is there.
"""

import os
import sqlite3
import statistics
import subprocess
import sys
import tempfile
import time
from collections import defaultdict
from collections.abc import Callable
from contextlib import closing, suppress
from functools import partial
from pathlib import Path

from benchmarks.measure import EEGSWEEP
from benchmarks.race import ONE_THREAD, print_row, race

MODEL = """
import numpy as np, sklearn, torch

class Empty:
    def __init__(self, x):
        pass

    def fit(self, windows, labels):
        pass

    def predict_proba(self, windows):
        return np.full((len(windows), 2), 0.5)
"""
SPACE = "{trainable: 'model.py:Empty', params: {x: {low: 0.0, high: 1}}}"
Command = Callable[[Path, int], list[object]]
first_logged: dict[str, list[float]] = defaultdict(list)


def ours(folder: Path, trials: int) -> list[object]:
    (folder / "model.py").write_text(MODEL)
    (folder / "space.yaml").write_text(SPACE)
    run = "run", folder / "space.yaml", "--data", "simulated"
    return [*EEGSWEEP, *run, "--trials", trials, "--home", folder]


def peer(*options: str) -> Command:
    module = sys.executable, "-m", "benchmarks.peers.empty_trials"
    return lambda folder, trials: [*module, folder, trials, *options]


def ended_runs(database: Path) -> int:
    with (
        suppress(sqlite3.Error),
        closing(sqlite3.connect(f"{database.as_uri()}?mode=ro", uri=True)) as link,
    ):
        return link.execute("SELECT count(*) FROM runs WHERE status = 'FINISHED'").fetchone()[0]
    return 0


def seconds_a_trial(name: str, command: Command, trials: int) -> float:
    with tempfile.TemporaryDirectory() as scratch:
        words, began = list(map(str, command(Path(scratch), trials))), time.perf_counter()
        marks = []
        with subprocess.Popen(words, env=os.environ | ONE_THREAD, stdout=subprocess.DEVNULL) as run:
            for wanted in (1, trials // 4, trials):
                while (ended := ended_runs(Path(scratch, "mlflow.db"))) < wanted:
                    if run.poll() is not None:
                        raise SystemExit(f"{name} logged {ended} trials of {trials}.")
                    time.sleep(0.1)
                marks.append((time.perf_counter() - began, min(ended, trials)))
    (first, _), (early, few), (last, every) = marks
    first_logged[name].append(first)
    return (last - early) / (every - few)


def main() -> None:
    rivals = {"ours": (ours, 400), "reused actors": (peer("reuse"), 120), "defaults": (peer(), 8)}
    seconds = race({name: partial(seconds_a_trial, name, *r) for name, r in rivals.items()}, 3)
    for name in ("reused actors", "defaults"):
        print_row(f"an empty trial, against {name}", seconds["ours"], seconds[name])
    for name, firsts in first_logged.items():
        print(f"{name}: the first trial is logged after {statistics.median(firsts):.0f} s")


if __name__ == "__main__":
    main()
