"""A short search of 48 simulated hours, and how well its lowest rung ranks settings."""

import sys
import tempfile
from collections import Counter
from pathlib import Path

from scipy.stats import spearmanr

import eegsweep
from benchmarks.race import ONE_THREAD
from eegsweep._environment import environment
from eegsweep.search import Job, Problem, StepCache, Worker
from eegsweep.search_spaces import Space
from eegsweep.store import Home


def search(home: Home, data: Path) -> None:
    summary = eegsweep.run("auto", data, name="long", time="5m", home=home.folder)
    records, metric = home.open("long").trials(), summary["metric"]
    families = Counter(record.params["family"] for record in records)
    best = summary["best"] and summary["best"]["validation"][metric]
    print(f"{len(records)} trials in {summary['seconds']:.0f} s, on the rungs {summary['rungs']}")
    print(
        f"and {sum(len(each.trials()) for each in home.open('long').outer_folds())} in outer folds"
    )
    print(f"of {len(families)} families: {dict(families)}")
    print(f"validation {best}, test {summary['test'] and summary['test']['scores'][metric]}")


def ranking(home: Home, data: Path) -> None:
    """Of 30 random settings of `baseline`, which share their features."""
    overrides = {"sampler": "random", "params.window": 4}
    eegsweep.run("baseline", data, name="ranks", trials=30, overrides=overrides, home=home.folder)
    sweep = home.open("ranks")
    problem = Problem.from_dict(sweep.problem(), Space.from_dict(sweep.definition.space), 0)
    worker = Worker(problem, home.signals, StepCache(home.cache, 10**10), "cpu")

    def score(params: dict, rung: int | None) -> float | None:
        *_, scored = worker.run_trial(Job(0, params, rung=rung))
        return scored.record.score

    pairs = [(score(each.params, 0), score(each.params, None)) for each in sweep.trials()]
    print(f"rank correlation of {len(pairs)} settings: {spearmanr(pairs).statistic:.2f}")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch, environment(ONE_THREAD):
        eegsweep.simulate(folder := Path(scratch, "data"), hours=8)
        for part in (search, ranking):
            if part.__name__ in sys.argv[1:] or not sys.argv[1:]:
                part(Home(Path(scratch, part.__name__)), folder)
