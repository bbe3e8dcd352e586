"""How far each searched parameter of the papers' spaces moves the score, beside the seed.

python -m benchmarks.parameters [SPACE...]. One parameter at a time goes over its range, with the
others as in the space's first setting.
"""

import sys
import tempfile
from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from itertools import combinations
from pathlib import Path

import numpy as np

from benchmarks.posing import pose, worker_for
from benchmarks.race import ONE_THREAD
from eegsweep._environment import environment
from eegsweep.search import Job, Scored
from eegsweep.search_spaces import Setting, Space, is_number, requirements, setting_with, show
from eegsweep.store import Home

BONN, CLIPS = "bonn.zip", "chbmit-clips"
DATA = {"mmff": BONN, "transformer_lstm": BONN, "pamfc": CLIPS, "tsfa": CLIPS, "cnn_lstm": CLIPS}
OVERRIDES = {"split.by": "record", "split.folds": 2, "test": "none", "augment.share": 0}
SEEDS = (0, 1, 2)


def contrasts(space: Space) -> Iterator[tuple[str, list[Setting]]]:
    """For each searched parameter, a setting for each end of its range, or for each choice."""
    for name, needed in requirements(space.params).items():
        if len(values := space.params[name].extremes()) > 1:
            values = [min(values), max(values)] if all(map(is_number, values)) else values
            held = space.first_setting() | {parent: own[0] for parent, own in needed.items()}
            yield name, [setting_with(space.params, held | {name: value}) for value in values]


def row(name: str, values: str, trials: list[Scored]) -> str:
    scores = [100 * each.record.score for each in trials]
    calls = [each.predictions.probabilities.argmax(axis=1) for each in trials]
    changed = 100 * max(np.mean(one != other) for one, other in combinations(calls, 2))
    return f"| {name} | {values} | {max(scores) - min(scores):.1f} | {changed:.0f} |"


def print_rows(name: str, home: Home) -> None:
    problem = pose(name, [DATA[name]], home, OVERRIDES)
    worker, known = cache(lambda seed: worker_for(replace(problem, seed=seed), home)), {}

    def trial(setting: Setting, seed: int = 0) -> Scored:
        if (key := (repr(sorted(setting.items())), seed)) not in known:
            *_, known[key] = worker(seed).run_trial(Job(0, setting))
        return known[key]

    seeded = [trial(problem.space.first_setting(), seed) for seed in SEEDS]
    print(f"{name} on {DATA[name]}: its first setting scores {100 * seeded[0].record.score:.1f}")
    print(row("**the seed**", "0, 1, 2", seeded), flush=True)
    for parameter, settings in contrasts(problem.space):
        values = ", ".join(show(each[parameter]).strip("'\"") for each in settings)
        print(row(f"`{parameter}`", values, [*map(trial, settings)]), flush=True)


def main(names: list[str]) -> None:
    with tempfile.TemporaryDirectory() as scratch, environment(ONE_THREAD):
        for name in names:
            print_rows(name, Home(Path(scratch)))


if __name__ == "__main__":
    main(sys.argv[1:] or list(DATA))
