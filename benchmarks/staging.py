"""Stage 100 hours of 18 channels on one core and on two, and see what `resume` copies.

It needs 7 GB of disk. Four hours are simulated, and each is linked under many names. HOURS=N
changes their number, and the argument `cores` leaves `resume` out.
"""

import os
import shutil
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any

from benchmarks.measure import EEGSWEEP
from benchmarks.race import print_row, race, timed, timed_command
from eegsweep.api._sweeping.staging import label
from eegsweep.data import Task, open_data, stage_corpus, write_simulated_recordings
from eegsweep.search_spaces import load_space

HOURS, PATIENTS = int(os.environ.get("HOURS") or 100), 4
GUESS = """from sklearn.dummy import DummyClassifier
def build(strategy): return DummyClassifier(strategy=strategy)
"""
SPACE = (
    "trainable: guess.py:build\nparams: {strategy: [prior, uniform]}\ntest: none\nsplit: {folds: 2}"
)


def write_hours(folder: Path) -> Path:
    truth = write_simulated_recordings(folder / "few", n_patients=PATIENTS, hours=1, seizures=1)
    (data := folder / "data").mkdir()
    rows, hours = ["file,patient,onset,offset"], sorted(folder.glob("few/*/*.edf"))
    for number in range(HOURS):
        hour = hours[number % PATIENTS]
        (data / f"{number}.edf").hardlink_to(hour)
        [(onset, offset)] = truth[hour.stem]
        rows.append(f"{number}.edf,{hour.parent.name},{onset},{offset}")
    (data / "recordings.csv").write_text("\n".join(rows))
    return data


def seconds_to_stage(task: Task, folder: Path, n_cores: int) -> float:
    allowed = os.sched_getaffinity(0)
    os.sched_setaffinity(0, sorted(allowed)[:n_cores])
    try:
        return timed(lambda: stage_corpus(task, folder))
    finally:
        os.sched_setaffinity(0, allowed)
        shutil.rmtree(folder)


def watch_resume(folder: Path, data: Path) -> None:
    (folder / "guess.py").write_text(GUESS)
    (space := folder / "space.yaml").write_text(SPACE)
    home = folder / "home"
    timed_command(*EEGSWEEP, "run", space, "--data", data, "--name=a", "--trials=1", "--home", home)

    def files() -> set[Any]:
        return {(each.name, each.inode()) for each in os.scandir(home / "signals")}

    [copy] = (home / "signals").iterdir()
    before, written, seen = files(), copy.stat().st_mtime_ns, set[Any]()
    with ThreadPoolExecutor() as threads:
        resumed = threads.submit(timed_command, *EEGSWEEP, "resume", "a", "--home", home)
        while not resumed.done():
            seen |= files()
            time.sleep(0.1)
    n_written = len((seen | files()) - before) + (copy.stat().st_mtime_ns != written)
    print(f"`resume` took {resumed.result():.0f} s, and wrote {n_written} files of signals.")


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        data = write_hours(Path(scratch))
        task = label(open_data(data, None, None), None, load_space("baseline"))
        task.labelled[0][0].signal.read(0, 1)  # imports MNE
        stage = partial(seconds_to_stage, task, Path(scratch, "signals"))
        seconds = race({"one": partial(stage, 1), "two": partial(stage, 2)}, rounds=3)
        print("| work | rounds | two cores | one core | ratio |\n|---|---|---|---|---|")
        print_row(f"staging {HOURS} hours", seconds["two"], seconds["one"])
        if "cores" not in sys.argv:
            watch_resume(Path(scratch), data)


if __name__ == "__main__":
    main()
