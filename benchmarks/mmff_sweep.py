"""40 fixed MMFF settings on Bonn: eegsweep on two workers and on one, and two plain searches.

Each time is of a whole command, in a new home. Only eegsweep also refits, tests and reports.
"""

import json
import sys
import tempfile
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.measure import EEGSWEEP
from benchmarks.race import print_row, race, real_data, timed_command
from eegsweep.data._open import open_dataset
from eegsweep.store._home import Home
from tests.support import pose, worker_for

TRIALS = 40
# The paper's grid. Seeded random draws from it are the same on every run.
SPACE = {
    "trainable": "mmff",
    "sampler": "random",
    "pruner": "none",
    "params": {
        "gpca_sigma": list(range(1, 11)),
        "stft_window": [32, 64, 128, 256],
        "stft_step": [4, 8, 16],
        "sampen_window": [32, 64, 128, 256],
        "sampen_overlap": [0.6, 0.7, 0.8, 0.9],
        "sampen_r": [0.1, 0.15, 0.2, 0.25],
        "heads": [4, 5, 6, 7, 8],
        "l1": [0.03125, 0.0625, 0.125],
    },
}
TOLERANCE = 0.0025  # a record in 400, on average: rounding grows during training


def development_records(folder: Path) -> dict[str, np.ndarray]:
    problem = pose(open_dataset(real_data("bonn.zip")), folder, SPACE)
    prepared = worker_for(problem, folder)._rungs[-1].windows({})
    folds = np.full(len(prepared.raw), -1)
    for number, fold in enumerate(problem.split.folds):
        folds[prepared.examples.scored_rows(fold)] = number
    rows = np.flatnonzero(folds >= 0)
    labels = prepared.examples.labels[rows].astype(np.int64)
    return {"signals": prepared.raw[rows][:, 0], "labels": labels, "folds": folds[rows]}


class Contest:
    def __init__(self, scratch: Path) -> None:
        self._scratch, self._records = scratch, development_records(scratch)
        self._space = scratch / "space.yaml"
        self._space.write_text(json.dumps(SPACE))
        self._trials = []

    def ours(self, cpus_per_trial: float, trials: int = TRIALS, **variables: str) -> float:
        home = tempfile.mkdtemp(dir=self._scratch)
        run = "run", self._space, "--data", real_data("bonn.zip"), "--name", "s", "--home", home
        budget = "--trials", trials, "--cpus-per-trial", cpus_per_trial
        seconds = timed_command(*EEGSWEEP, *run, *budget, **variables)
        self._trials = Home(Path(home)).open("s").trials()
        print(f"eegsweep: {seconds:.0f} s, {sum(t.seconds for t in self._trials):.0f} s of trials")
        return seconds

    def peer(self, engine: str) -> float:
        folder = Path(tempfile.mkdtemp(dir=self._scratch))
        np.savez(folder / "bonn.npz", **self._records)
        (folder / "settings.json").write_text(json.dumps([t.params for t in self._trials]))
        seconds = timed_command(
            sys.executable, "-m", "benchmarks.peers.mmff_search", folder, engine
        )
        scores = json.loads((folder / "scores.json").read_text())
        gaps = np.abs(np.subtract(scores, [trial.score for trial in self._trials]))
        equal = (gaps < 1e-9).sum()
        print(f"{engine}: {seconds:.0f} s, {equal} equal scores, largest gap {gaps.max():.4f}")
        if gaps.mean() > TOLERANCE:
            raise SystemExit("The peer's scores differ from eegsweep's.")
        return seconds


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        contest = Contest(Path(scratch))
        compiled = {"NUMBA_CACHE_DIR": f"{scratch}/numba"}
        cold, warm = (contest.ours(1, trials=2, **compiled) for _ in range(2))
        print(f"Compiling the kernels adds {cold - warm:.0f} s to the first sweep.")
        rivals = {
            "ours": partial(contest.ours, 1, **compiled),
            "the stock recipe": partial(contest.peer, "tune"),
            "plain Optuna": partial(contest.peer, "optuna"),
            # Two cores hold one such trial, and it gets one thread.
            "one worker": partial(contest.ours, 1.5, **compiled),
        }
        seconds = race(rivals, rounds=3)
    for peer in list(rivals)[1:]:
        print_row(f"{TRIALS} MMFF settings, against {peer}", seconds["ours"], seconds[peer])


if __name__ == "__main__":
    main()
