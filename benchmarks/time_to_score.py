"""The best validation score so far, against the clock, for eegsweep and three other tuners.

python -m benchmarks.time_to_score [CONTEST...]. Each search has one core to itself and a new home,
and its clock starts with its process. SEARCH_SECONDS and SEEDS change the defaults.
Finished runs are kept in EEGSWEEP_HOME, so an interrupted benchmark goes on.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from queue import SimpleQueue
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from benchmarks.contests import CONTESTS
from benchmarks.measure import EEGSWEEP
from benchmarks.race import ONE_THREAD, real_data
from eegsweep.store import COMPLETE, Home

SECONDS, SEEDS = int(os.environ.get("SEARCH_SECONDS", 90)), int(os.environ.get("SEEDS", 5))
PEERS = {"tune": "Ray Tune, ASHA", "optuna": "Optuna, Hyperband", "flaml": "FLAML, BlendSearch"}
TOOLS = {"eegsweep": "eegsweep"} | PEERS
CLOCK = np.arange(SECONDS + 1)
PICTURE = Path("docs/images/time-to-score.png")
Run = dict[str, Any]  # `trials` as (seconds, score), and `test`


def command(tool: str, name: str, seed: int, began: float, folder: Path) -> list[object]:
    if tool in PEERS:
        peer = sys.executable, "-m", "benchmarks.peers.tuners"
        return [*peer, tool, name, seed, began + SECONDS, folder]
    _, space, sets, overrides = CONTESTS[name]
    if not isinstance(space, str):
        (folder / "space.yaml").write_text(json.dumps(space))
    options = [f"--data={real_data(each)}" for each in sets]
    options += [f"--set={key}={json.dumps(value)}" for key, value in overrides.items()]
    options += ["--name=s", f"--seed={seed}", f"--time={SECONDS}", f"--home={folder}"]
    return [*EEGSWEEP, "run", space if isinstance(space, str) else folder / "space.yaml", *options]


def search(tool: str, name: str, seed: int, core: int) -> Run:
    with tempfile.TemporaryDirectory() as scratch:
        folder, began = Path(scratch), time.time()
        words = ["taskset", "-c", core, *command(tool, name, seed, began, folder)]
        done = subprocess.run([*map(str, words)], env=os.environ | ONE_THREAD, capture_output=True)
        if done.returncode:
            raise SystemExit(f"{tool} failed:\n{done.stderr.decode()}")
        if tool in PEERS:
            lines = (folder / "trials.jsonl").read_text().splitlines()
            trials = [json.loads(line)[:2] for line in lines]
            test = json.loads((folder / "test.json").read_text())
        else:
            sweep = Home(folder).open("s")
            complete = [each for each in sweep.trials() if each.state == COMPLETE]
            trials = [(each.started + each.seconds, each.score) for each in complete]
            test = sweep.final_winner().test["scores"][sweep.definition.space["metric"]]
    seconds = time.time() - began
    return {"trials": [(at - began, score) for at, score in trials], "test": test, "all": seconds}


def all_runs(names: list[str]) -> dict[tuple[str, str, int], Run]:
    kept, cores = Home.find(None).folder / "time-to-score", SimpleQueue[int]()
    kept.mkdir(parents=True, exist_ok=True)
    for core in os.sched_getaffinity(0):
        cores.put(core)

    def run(key: tuple[str, str, int]) -> Run:
        if not (file := kept / "{}-{}-{}-{}.json".format(*key, SECONDS)).exists():
            core = cores.get()
            try:
                file.write_text(json.dumps(search(*key, core)))
            finally:
                cores.put(core)
        return json.loads(file.read_text())

    keys = [(tool, name, seed) for seed in range(SEEDS) for name in names for tool in TOOLS]
    with ThreadPoolExecutor(cores.qsize()) as pool:
        return dict(zip(keys, pool.map(run, keys), strict=True))


def curve(run: Run) -> list[float]:
    return [max((s for at, s in run["trials"] if at <= now), default=0) for now in CLOCK]


def print_rows(name: str, runs: dict[str, list[Run]]) -> None:
    medians = {tool: np.median([*map(curve, own)], axis=0) for tool, own in runs.items()}
    goal = max(medians[tool][-1] for tool in PEERS)
    print(f"{CONTESTS[name].title}: validation, seconds to {100 * goal:.1f}, and test")
    for tool, own in runs.items():
        reached = CLOCK[medians[tool] >= goal]
        test = np.median([run["test"] or 0 for run in own])
        cells = f"{100 * medians[tool][-1]:.1f}", next(iter(reached), "never"), f"{100 * test:.1f}"
        print("| {} | {} | {} | {} |".format(TOOLS[tool], *cells))


def plot(axes: Any, name: str, runs: dict[str, list[Run]]) -> None:
    for tool, own in runs.items():
        quartiles = 100 * np.quantile([*map(curve, own)], [0.25, 0.5, 0.75], 0, method="nearest")
        low, middle, high = np.where(quartiles > 0, quartiles, np.nan)
        axes.step(CLOCK, middle, where="post", label=TOOLS[tool])
        axes.fill_between(CLOCK, low, high, step="post", alpha=0.15)
    axes.set(title=CONTESTS[name].title, xlabel="seconds", xlim=(0, SECONDS))
    axes.set_ylabel("best validation balanced accuracy, %")
    axes.legend(loc="best", fontsize="small")


def main(names: list[str]) -> None:
    found, figure = all_runs(names), Figure((5 * len(names), 3.8), layout="constrained")
    for axes, name in zip(figure.subplots(1, len(names), squeeze=False)[0], names, strict=True):
        runs = {tool: [found[tool, name, seed] for seed in range(SEEDS)] for tool in TOOLS}
        print_rows(name, runs)
        plot(axes, name, runs)
    figure.savefig(PICTURE, dpi=100)


if __name__ == "__main__":
    main(sys.argv[1:] or list(CONTESTS))
