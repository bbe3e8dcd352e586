"""Trials whose scores are made up, so that what is real in them is known."""

import numpy as np

from eegsweep.search._optuna.study import Study
from eegsweep.search_spaces._load import load_space
from eegsweep.store._records import COMPLETE, PRUNED, TrialRecord


def made_up_trial(rng, number=0, params=None, mean=0.7, seeds=1, groups=12, **noise):
    """Each noise is a deviation of the score.

    `of_setting` differs from group to group and is the same for every seed, `of_seed` moves all
    groups together, and `of_both` is new for each seed and group.
    """
    sizes = {"of_setting": 0.0, "of_seed": 0.0, "of_both": 0.0} | noise
    by_group = (
        mean
        + np.linspace(-0.1, 0.1, groups)
        + rng.normal(0, sizes["of_setting"] * groups**0.5, groups)
        + rng.normal(0, sizes["of_seed"], (seeds, 1))
        + rng.normal(0, sizes["of_both"] * groups**0.5, (seeds, groups))
    )
    score = float(by_group.mean())
    return TrialRecord(
        number,
        params or {},
        COMPLETE,
        score=score,
        fold_scores=[score],
        seed_scores=by_group.mean(axis=1).tolist(),
        jackknives=((by_group.sum(axis=1, keepdims=True) - by_group) / (groups - 1)).tolist(),
        is_random=bool(sizes["of_seed"] or sizes["of_both"]),
    )


SIX_PARAMETERS = {
    "rate": {"low": 0.001, "high": 1.0, "log": True},
    "sigma": {"low": 1.0, "high": 10.0},
    "width": [8, 16, 32, 64],
    "fusion": ["attention", "concat", "mean"],
    "heads": {"choices": [2, 4, 8], "when": {"fusion": "attention"}},
    "centred": [True, False],
}
NOISE = 0.02


def made_up_sweep(seed, effect=lambda params: 0, trials=20, folds=5, **keys):
    """The real sampler and pruner on scores of pure noise, plus an `effect` in deviations of it."""
    space = load_space({"trainable": "own.py:build", "params": SIX_PARAMETERS} | keys)
    study, rng, records = Study(space, None, seed, []), np.random.default_rng(seed), []
    for _ in range(trials):
        number, params = study.ask()
        mean = 0.7 + NOISE * effect(params)
        record = made_up_trial(rng, number, params, mean, groups=4 * folds, of_both=NOISE)
        left_out = np.array(record.jackknives[0])
        by_group = len(left_out) * record.score - (len(left_out) - 1) * left_out
        record.fold_scores = [by_group[: 4 * n].mean() for n in range(1, folds + 1)]
        for fold, score in enumerate(record.fold_scores[:-1]):
            if study.report(number, fold, score):
                record.state, record.score, record.jackknives = PRUNED, score, []
                del record.fold_scores[fold + 1 :]
                break
        study.tell(record)
        records.append(record)
    return space, records
