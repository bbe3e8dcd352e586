"""Rungs on simulated stays: python -m benchmarks.rungs [search] [ranking] [first_result]."""

import os
import signal
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import psutil
from scipy.stats import spearmanr

import eegsweep
from benchmarks.measure import EEGSWEEP, anonymous_megabytes
from benchmarks.posing import SMALL_MONTAGE, pose, scored, stays, worker_for
from benchmarks.race import ONE_THREAD
from eegsweep._environment import environment
from eegsweep.cli._summary import winner_of
from eegsweep.search import plan_rungs
from eegsweep.search._optuna.study import Study
from eegsweep.store import Home


def search(home: Home) -> None:
    """With a holdout and three seeds, each in a home of its own, so that no step is cached."""
    for seed in range(3):
        options = {"seed": seed, "overrides": {"test": "holdout"}, "home": home.folder / str(seed)}
        summary = eegsweep.run("auto", stays(Home.find(None), 8), time="5m", **options)
        scores = winner_of(summary)["validation"], summary["test"]["scores"]
        cells = [seed, f"{summary['seconds']:.0f} s", summary["rungs"]]
        cells += [f"{100 * each[summary['metric']]:.1f}" for each in scores]
        print(f"| {' | '.join(map(str, cells))} |", flush=True)


def ranking(home: Home) -> None:
    """Of 30 random settings of `baseline`, with three windows."""
    overrides = {"sampler": "random", "params.window": [4, 8, 16]}
    problem = pose("baseline", [stays(Home.find(None), 8)], home, overrides)
    worker = worker_for(replace(problem, rungs=plan_rungs(problem, None)), home)
    study = Study(problem.space, home.folder / "study.log", 0, [])
    settings = [study.ask()[1] for _ in range(30)]
    pairs = [[scored(worker, each, rung=rung).score for rung in (0, None)] for each in settings]
    print(f"rank correlation of {len(pairs)} settings: {spearmanr(pairs).statistic:.2f}")
    print(f"the largest gap between the two scores: {max(abs(a - b) for a, b in pairs):.3f}")


def first_result(home: Home) -> None:
    """From the end of reading to the first trial's record. Four channels keep the files small."""
    for hours in (8, 80):
        own, read, peak = home.folder / str(hours), None, 0.0
        data = stays(Home.find(None), hours, **SMALL_MONTAGE)
        command = *EEGSWEEP, "run", "auto", "--data", data, "--time", "1h", "--home", own
        with subprocess.Popen([*map(os.fspath, command)]) as run:
            while not any(own.glob("sweeps/**/trials/0*.json")) and run.poll() is None:
                if read is None and any(own.glob("signals/[!.]*")):
                    read = time.perf_counter()
                with suppress(psutil.Error):
                    family = [run, *psutil.Process(run.pid).children(recursive=True)]
                    peak = max(peak, sum(anonymous_megabytes(each.pid) for each in family))
                time.sleep(0.25)
            print(f"{6 * hours} hours: {time.perf_counter() - read:.0f} s, {peak:.0f} MB")
            run.send_signal(signal.SIGINT)


if __name__ == "__main__":
    for part in (search, ranking, first_result):
        if part.__name__ in sys.argv[1:] or not sys.argv[1:]:
            with tempfile.TemporaryDirectory() as scratch, environment(ONE_THREAD):
                part(Home(Path(scratch)))
