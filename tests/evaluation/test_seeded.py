from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from eegsweep.evaluation._scores.jackknife import metric_jackknife
from eegsweep.evaluation._seeded import seed_noise, seeded_test
from eegsweep.store._records import TrialRecord
from tests.evaluation.test_paired import auc, two_models
from tests.made_up_scores import made_up_trial

NOISES = [{"of_seed": 0.02}, {"of_both": 0.02}, {"of_seed": 0.014, "of_both": 0.014}]


def test_without_seeds_it_is_the_paired_t_test_of_the_groups():
    labels, *models, groups = two_models(0, 9, 30, gain=0.3)
    hits = [(each.argmax(axis=1) == labels).reshape(9, 30).mean(axis=1) for each in models]
    trials = [
        TrialRecord(
            0,
            {},
            seed_scores=[own.mean()],
            jackknives=[metric_jackknife("accuracy", labels, model, groups, 1)],
            is_random=False,
        )
        for model, own in zip(models, hits, strict=True)
    ]
    found, expected = seeded_test(*trials), stats.ttest_rel(hits[1], hits[0])
    assert found.p == pytest.approx(expected.pvalue, rel=1e-3)
    assert found.interval() == pytest.approx(list(expected.confidence_interval()), abs=1e-5)
    assert found.counts_seeds


def test_the_jackknife_of_the_auc_leaves_out_each_group():
    labels, model, _, groups = two_models(0, 5, 20)
    expected = [auc(labels[groups != n], model[groups != n]) for n in range(5)]
    assert metric_jackknife("auc", labels, model, groups, 1) == pytest.approx(expected)


def share_called(noise, gain, seeds, n=300):
    rng = np.random.default_rng(0)
    pairs = (
        [made_up_trial(rng, mean=mean, seeds=seeds, **noise) for mean in (0.7, 0.7 + gain)]
        for _ in range(n)
    )
    return np.mean([seeded_test(*pair, [seed_noise(pair)] * 2).p < 0.05 for pair in pairs])


@pytest.mark.parametrize("noise", NOISES)
def test_other_seeds_are_no_difference_and_twice_their_noise_is(noise):
    assert share_called(noise, 0, seeds=3) <= 0.1
    assert share_called(noise, 0.04, seeds=6) >= 0.8


def test_many_seeds_do_not_average_away_the_noise_of_the_groups():
    assert share_called({"of_setting": 0.02, "of_seed": 0.005}, 0, seeds=10) <= 0.08


def test_it_says_when_the_noise_of_a_seed_is_not_known():
    rng = np.random.default_rng(0)
    single, repeated = (made_up_trial(rng, seeds=n, of_seed=0.02) for n in (1, 3))
    assert not seeded_test(single, repeated).counts_seeds
    assert not seeded_test(replace(single, is_random=None), repeated).counts_seeds
    assert seeded_test(replace(single, is_random=False), repeated).counts_seeds
    assert seeded_test(single, repeated, [seed_noise([repeated])] * 2).counts_seeds


def test_a_score_that_hangs_on_one_group_has_no_test():
    trial = made_up_trial(np.random.default_rng(0))
    assert seeded_test(trial, replace(trial, jackknives=[[None, *trial.jackknives[0][1:]]])) is None
