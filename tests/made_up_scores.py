"""Trials whose scores are made up, so that what is real in them is known."""

import numpy as np

from eegsweep.store._records import COMPLETE, TrialRecord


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
