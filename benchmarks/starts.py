"""Find the settings that `auto` tries first, and print the content of `_starts.json`.

Settings of the classical families are scored on the validation folds of each real set. The list
then grows by the setting that most raises the best score so far, averaged over all those folds.
"""

import json
import sys
import tempfile
from pathlib import Path

import numpy as np

from benchmarks.posing import CLASSICAL, FOUR_SETS, pose, scored, worker_for
from benchmarks.race import ONE_THREAD
from eegsweep._environment import environment
from eegsweep.search_spaces import FAMILY, Known, Setting, Space, load_space, setting_from
from eegsweep.store import COMPLETE, Home

SETS = [("bonn.zip",), ("chbmit-clips",), ("siena-clips",), FOUR_SETS]
OVERRIDES = {"families": CLASSICAL, "test": "holdout", "split.folds": 3}
COUNT = 4
MOST_SECONDS = 15  # a slower setting is a poor start, whatever its score


def candidates(space: Space) -> list[Known]:
    """Each family's first setting with each window, and two of them with random other values."""
    rng, found = np.random.default_rng(0), []
    for family, lane in space.families.items():
        windows = lane.params["window"].extremes()
        settings = [lane.first_setting() | {"window": each} for each in windows if each != 2]
        others = lane.covering_settings()[1:]
        for place in rng.permutation(len(others))[:2]:
            settings.append(others[place] | {"window": windows[rng.integers(3, len(windows))]})
        found += [Known(family, lane.trainable, each) for each in settings]
    return found


def fold_scores(sets: tuple[str, ...], known: list[Known], home: Home) -> np.ndarray:
    """A row for each candidate: its seconds, then its scores. One that did not run has chance."""
    problem = pose("auto", sets, home, OVERRIDES)
    worker, metric = worker_for(problem, home), problem.space.metric
    rows = np.full((len(known), 1 + len(problem.split.folds)), 1 / len(problem.corpus.classes))
    for row, each in zip(rows, known, strict=True):
        setting: Setting | None = setting_from(each, problem.space)
        if setting and setting[FAMILY] == each.family:
            record = scored(worker, setting, seconds=MOST_SECONDS)
            row[0] = record.seconds
            if record.state == COMPLETE:
                row[1:] = [fold[metric] for fold in record.folds]
            print(sets[-1], each.family, each.params["window"], row.round(3), file=sys.stderr)
    return rows


def choose(scores: np.ndarray, count: int) -> list[int]:
    chosen, best = [], np.zeros(scores.shape[1])
    for _ in range(count):
        chosen.append(int(np.maximum(scores, best).mean(axis=1).argmax()))
        best = np.maximum(best, scores[chosen[-1]])
        print(f"{len(chosen)} settings: a mean best score of {best.mean():.4f}", file=sys.stderr)
    return chosen


def main() -> None:
    known = candidates(load_space("auto", OVERRIDES))
    with tempfile.TemporaryDirectory() as scratch, environment(ONE_THREAD):
        tables = [fold_scores(sets, known, Home(Path(scratch))) for sets in SETS]
    seconds = sum(table[:, 0] for table in tables)
    chosen = choose(np.hstack([table[:, 1:] for table in tables]), COUNT)
    quickest_first = sorted(set(chosen), key=seconds.__getitem__)
    print(json.dumps([known[place]._asdict() for place in quickest_first], indent=1))


if __name__ == "__main__":
    main()
