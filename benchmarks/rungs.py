"""Rungs on simulated stays: python -m benchmarks.rungs [search] [ranking] [first_result]."""

import os
import signal
import subprocess
import sys
import tempfile
import time
from collections import Counter
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import psutil
from scipy.stats import spearmanr

import eegsweep
from benchmarks.measure import EEGSWEEP, anonymous_megabytes
from benchmarks.posing import pose, scored, worker_for
from benchmarks.race import ONE_THREAD
from eegsweep._environment import environment
from eegsweep.data import write_simulated_recordings
from eegsweep.search import plan_rungs
from eegsweep.search._optuna.study import Study
from eegsweep.store import Home

SMALL_MONTAGE = {"channels": ("F7-T7", "T7-P7", "F8-T8", "T8-P8"), "sfreq": 128}


def stays(hours: int, **options: object) -> Path:
    """Of six patients. They are kept in the home, since writing them takes minutes."""
    folder = Home.find(None).folder / f"stays-{hours}-{len(options)}"
    if not folder.exists():
        write_simulated_recordings(folder, n_patients=6, hours=hours, seizures=3, **options)
    return folder


def search(home: Home) -> None:
    summary = eegsweep.run("auto", stays(8), name="long", time="5m", home=home.folder)
    sweep, metric = home.open("long"), summary["metric"]
    families = Counter(record.params["family"] for record in sweep.trials())
    print(f"{families.total()} trials in {summary['seconds']:.0f} s, by rung {summary['rungs']}")
    print(f"and {sum(len(each.trials()) for each in sweep.outer_folds())} in outer folds")
    print(f"of {len(families)} families: {dict(families)}")
    print(f"validation {summary['best']['validation'][metric]}")
    print(f"test {summary['test']['scores'][metric]}")


def ranking(home: Home) -> None:
    """Of 30 random settings of `baseline`, with three windows."""
    overrides = {"sampler": "random", "params.window": [4, 8, 16]}
    problem = pose("baseline", [stays(8)], home, overrides)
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
        data = stays(hours, **SMALL_MONTAGE)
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
