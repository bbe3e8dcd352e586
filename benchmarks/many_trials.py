"""5,000 short trials in one sweep: whether the driver slows down or grows."""

import subprocess
import tempfile
import time
from itertools import pairwise
from pathlib import Path

import psutil

from benchmarks.measure import EEGSWEEP, anonymous_megabytes, measure

TRIALS, STEP = 5000, 1000
MODEL = """
import numpy as np

class Guess:
    def __init__(self, x):
        self.x = x

    def fit(self, windows, labels):
        pass

    def predict_proba(self, windows):
        seizure = np.abs(windows[:, 0, :8]).mean(axis=1) > self.x
        return np.column_stack([~seizure, seizure])
"""
SPACE = """
trainable: model.py:Guess
split: {folds: 2}
pruner: none
channels: [F7-T7]
params: {x: {low: 0.0, high: 100}}
"""


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        Path(scratch, "model.py").write_text(MODEL)
        Path(scratch, "space.yaml").write_text(SPACE)
        run = ["run", f"{scratch}/space.yaml", "--data", "simulated", "--trials", str(TRIALS)]
        marks, began = [], time.perf_counter()
        with subprocess.Popen(
            [*EEGSWEEP, *run, "--name", "s", "--home", scratch], stdout=subprocess.DEVNULL
        ) as driver:
            for number in (0, *range(STEP - 1, TRIALS, STEP)):
                while not Path(scratch, f"sweeps/s/trials/{number:05}.json").exists():
                    if driver.poll() is not None:
                        raise SystemExit("The sweep ended early.")
                    time.sleep(0.1)
                loop = psutil.Process(driver.pid).threads()[0]
                usage = loop.user_time + loop.system_time, anonymous_megabytes(driver.pid)
                marks.append((time.perf_counter(), *usage))
        ended = time.perf_counter()
        print(
            "| trials | seconds | the driver's loop, ms a trial | driver, MB |\n|---|---|---|---|"
        )
        for number, (before, after) in enumerate(pairwise(marks), start=1):
            seconds, loop_ms = after[0] - before[0], 1000 * (after[1] - before[1]) / STEP
            print(f"| to {number * STEP:,} | {seconds:.0f} | {loop_ms:.1f} | {after[2]:.0f} |")
        print(f"In all {ended - began:.0f} s, {ended - marks[-1][0]:.0f} s of it after the trials.")
        for command in (["show", "s"], ["report", "s", "--out", f"{scratch}/report.html"]):
            print(f"{command[0]}: {measure(*EEGSWEEP, *command, '--home', scratch).seconds:.1f} s")


if __name__ == "__main__":
    main()
