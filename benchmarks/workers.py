"""Real workers whose trials sleep for a second, each logged to MLflow, beside plain Ray Tune.

python -m benchmarks.workers [WORKERS:TRIALS[:PEER'S TRIALS]]...
"""

import os
import sqlite3
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from contextlib import closing, suppress
from pathlib import Path

import numpy as np
import psutil

from benchmarks.measure import EEGSWEEP
from benchmarks.race import ONE_THREAD
from benchmarks.sleeper import write_task
from eegsweep.search._ray.offer import Offer

SIZES = ("32:3000:1000", "16:10000:600")  # the peer would take most of an hour for as many
COLUMNS = (
    "workers | tuner | trials | joined | all up after | busy once up | busy in all | seconds | "
    "waiting for MLflow | after the last trial | the loop, ms of CPU a trial | the whole driver"
)
Command = Callable[[Path, int, int, float], list[object]]


def ours(folder: Path, trials: int, workers: int, cpus: float) -> list[object]:
    run = write_task(folder, 1, pruner="none")
    return [*EEGSWEEP, *run, "--trials", trials, "--cpus-per-trial", cpus]


def plain_tune(folder: Path, trials: int, workers: int, cpus: float) -> list[object]:
    return [sys.executable, "-m", "benchmarks.peers.sleeping_trials", folder, trials, workers, cpus]


def ended_runs(database: Path) -> int:
    with (
        suppress(sqlite3.Error),
        closing(sqlite3.connect(f"{database.as_uri()}?mode=ro", uri=True)) as link,
    ):
        return link.execute("SELECT count(*) FROM runs WHERE status = 'FINISHED'").fetchone()[0]
    return 0


def watch(driver: subprocess.Popen, database: Path) -> np.ndarray:
    """Rows of the time, the runs that have ended, and the CPU seconds of the loop and of all."""
    marks, process = [], psutil.Process(driver.pid)
    while driver.poll() is None:
        with suppress(psutil.Error):
            [loop] = [each for each in process.threads() if each.id == driver.pid]
            whole = sum(process.cpu_times()[:2])
            marks.append((time.time(), ended_runs(database), sum(loop[1:]), whole))
        time.sleep(0.5)
    return np.array([*marks, (time.time(), ended_runs(database), *marks[-1][2:])])


def measure(command: Command, workers: int, trials: int) -> list[str]:
    cpus = int(1e4 * Offer.here().cpus / workers) / 1e4  # Ray counts in ten-thousandths
    with tempfile.TemporaryDirectory() as scratch:
        words = list(map(str, command(Path(scratch), trials, workers, cpus)))
        log, began = Path(scratch, "sleeps"), time.time()
        variables = os.environ | ONE_THREAD | {"SLEEP_LOG": str(log), "PYTHONPATH": str(Path.cwd())}
        with subprocess.Popen(words, env=variables, stdout=subprocess.DEVNULL) as driver:
            times, logged, *cpu = watch(driver, Path(scratch, "mlflow.db")).T
        if driver.returncode or logged[-1] < trials:
            raise SystemExit(f"{command.__name__} logged {logged[-1]:.0f} trials of {trials}.")
        sleeps = np.loadtxt(log)
    pids, starts, ends = sleeps[: len(sleeps) // trials * trials].T  # without a refit
    up = max(starts[pids == pid].min() for pid in set(pids))
    last, seconds = starts.max(), times[-1] - began
    slept = np.clip(ends, up, last) - np.clip(starts, up, last)
    behind = max(0, times[logged >= trials][0] - ends.max())
    spent = [np.diff(np.interp([up, last], times, each))[0] for each in cpu]
    return [
        f"{trials:,}",
        str(len(set(pids))),
        f"{up - began:.0f} s",
        f"{slept.sum() / workers / (last - up):.0%}",
        f"{(ends - starts).sum() / workers / seconds:.0%}",
        f"{seconds:.0f}",
        f"{behind / seconds:.1%}",
        f"{(times[-1] - ends.max()) / seconds:.1%}",
        *(f"{1000 * each / slept.sum():.1f}" for each in spent),
    ]


def main() -> None:
    print(f"| {COLUMNS} |")
    for size in sys.argv[1:] or SIZES:
        workers, *counts = map(int, size.split(":"))
        for command, trials in ((ours, counts[0]), (plain_tune, counts[-1])):
            if trials:
                cells = [str(workers), command.__name__, *measure(command, workers, trials)]
                print(f"| {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
