"""The time of the quick commands, and the time to predict one window."""

import statistics
import tempfile
from contextlib import redirect_stdout
from functools import partial
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits

import eegsweep
from benchmarks.measure import EEGSWEEP
from benchmarks.race import race, real_data, show_time, timed, timed_command
from eegsweep.data._open import open_dataset
from eegsweep.search._problem.messages import Job
from tests.report.sweeps import full_sweep
from tests.support import pose, worker_for

# The 10 ms of Yuan et al. is for transformer_lstm on Bonn.
METHODS = {"transformer_lstm": "bonn.zip", "mmff": "bonn.zip", "cnn_lstm": "chbmit-clips"}


def commands(home: Path) -> None:
    with redirect_stdout(None):  # its estimator chatters
        full_sweep(home)
    rivals = {
        "--help": partial(timed_command, *EEGSWEEP, "--help"),
        "list": partial(timed_command, *EEGSWEEP, "list", "--home", home),
        "show": partial(timed_command, *EEGSWEEP, "show", "full", "--home", home),
    }
    for command, seconds in race(rivals, rounds=5).items():
        print(f"eegsweep {command}: {show_time(statistics.median(seconds))}")


def one_window(name: str, folder: Path) -> None:
    problem = pose(open_dataset(real_data(METHODS[name])), folder, name)
    job = Job(0, problem.space.first_setting() | {"epochs": 1}, refit=True)
    worker_for(problem, folder).refit(job).model.save(folder / name)
    model = eegsweep.load_model(folder / name)
    shape = 1, len(model.channels), model.window_samples
    predict = partial(model.predict_proba, np.random.default_rng(0).normal(0, 30, shape))
    with threadpool_limits(1):
        milliseconds = statistics.median(1000 * timed(predict) for _ in range(200))
    print(f"{name}: {milliseconds:.1f} ms for one window of {shape[1]} × {shape[2]} samples")


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        commands(Path(scratch))
        for name in METHODS:
            one_window(name, Path(scratch))


if __name__ == "__main__":
    main()
