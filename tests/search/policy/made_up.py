"""A small recording that is made up, so that the best that a search can do is known."""

from dataclasses import replace

import numpy as np

from benchmarks.replay.record import Recording, key_of, settings_of
from benchmarks.replay.simulation import Simulation, Table
from eegsweep.evaluation._predictions import Predictions
from eegsweep.search._policy.config import PolicyConfig
from eegsweep.search._problem.messages import Fit
from tests.support import pose, segments, two_rhythms

N = 300
# By family: the window that its features are cached under, their seconds, those of a fit, and its
# skill by `svm_c`. The plateau is cheap and leads at first, and the peak's first setting is poor.
FAMILIES = {
    "plateau": (0.25, 0.5, 0.01, dict.fromkeys(range(1, 41), 1.3)),
    "peak": (0.5, 4, 0.1, {1: 0.8, 2: 1.2, 3: 1.9, 4: 1.7}),
    "dear": (0.75, 20, 0.5, {1: 1.3, 2: 1.3}),
    "useless": (1, 1, 0.2, dict.fromkeys(range(1, 21), 0)),
}


def space(**keys):
    families = {
        name: {
            "trainable": "baseline",
            "params": {"window": window, "classifier": "svm", "svm_c": list(skills)},
        }
        for name, (window, _, _, skills) in FAMILIES.items()
    }
    return {"families": families, "ensemble": True, "test": "nested"} | keys


def posed(folder, **keys):
    return pose(segments(*two_rhythms(N, 128)), folder, space(**keys))


def table_of(problem, seed=0, relabelled=None, cost=lambda setting: 1):
    """With an outer fold `relabelled`, every model that trained on it is another model."""
    split, ranges = problem.split, problem.corpus.ranges
    labels = truth = problem.corpus.labels_at_middle(ranges)
    changed = set() if relabelled is None else set(split.folds[relabelled].scored)
    if changed:
        labels = np.where(split.within(ranges, sorted(changed)), 1 - truth, truth)
    folds, fits = [*split.fits, *[split.final] * (not split.outer)], {}
    for number, setting in enumerate(settings_of(problem)):
        _, features, fitting, skills = FAMILIES[family := setting["family"]]
        shared = np.random.default_rng([seed, [*FAMILIES].index(family)]).normal(size=N)
        rungs = []
        for size in [*(rung.size for rung in problem.rungs), 1]:
            seconds = {"features": [0, features * size], "classifier": [fitting * size, 0]}
            rungs.append([])
            for place, fold in enumerate(folds):
                is_other = bool(changed & set(fold.train))
                noise = np.random.default_rng([seed, number, place, is_other]).normal(size=N)
                skill = skills[setting["svm_c"]] * (-1 if is_other and family == "plateau" else 1)
                odds = np.exp(skill * (truth - 0.5) + 0.95 * shared + 0.3 * noise)
                probabilities = np.column_stack([np.ones(N), odds]) / (1 + odds[:, None])
                found = Predictions(ranges, labels, probabilities)
                own = found.take(split.within(ranges, fold.scored))
                rungs[-1].append(Fit(place, own, seconds, cost={"parameters": cost(setting)}))
        fits[key_of(setting)] = rungs
    return Table(Recording(problem, fits))


def run(table, seconds=None, trials=None, workers=2, seed=0, **changes):
    problem = replace(table.problem, seed=seed)
    return Simulation(table, problem, workers, PolicyConfig(**changes)).run(seconds, trials)
