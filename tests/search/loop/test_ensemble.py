"""Blending, on probabilities whose right blend is known."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.special import softmax

from eegsweep.evaluation._blending import MOST_MEMBERS, BlendTruth, fit_blend
from eegsweep.features._calibration import fit_biases, fit_temperature, temper
from eegsweep.search._loop.ensemble import choose_ensemble
from eegsweep.store._records import COMPLETE, TrialRecord
from tests.support import pose, segments, two_rhythms


def opinions(labels, skill, rng):
    """Calibrated: the log odds of a unit-variance score whose classes lie `skill` apart."""
    odds = np.exp(skill * (skill * (labels - 0.5) + rng.normal(size=len(labels))))
    return np.column_stack([np.ones_like(odds), odds]) / (1 + odds[:, None])


def truth(labels, n_groups=None, is_uneven=False):
    groups = np.arange(len(labels)) % (n_groups or len(labels))
    return BlendTruth(labels, np.ones(len(labels)), groups, is_uneven)


@pytest.mark.parametrize("shift", [[2.0, -2.0], [1.5, 0.0, -1.5]], ids=len)
def test_a_bias_that_every_group_shows_is_undone(shift):
    rng, labels = np.random.default_rng(0), np.arange(3000) % len(shift)
    right = softmax(2 * (2 * np.eye(len(shift))[labels] + rng.normal(size=(3000, len(shift)))), 1)
    leaning = temper(right, 1.0, shift)
    plain, mended = (fit_blend([leaning], truth(labels, 7, uneven)) for uneven in (False, True))
    assert plain.calibrations[0].biases is None
    assert mended.calibrations[0].biases == pytest.approx(-np.array(shift), abs=0.3)
    assert (mended.apply([leaning]).argmax(1) == right.argmax(1)).mean() > 0.98


def test_a_bias_that_is_only_the_groups_own_is_mostly_left():
    labels, groups, found = np.arange(1400) % 2, np.arange(1400) % 7, []
    for rng in map(np.random.default_rng, range(30)):
        odds = 3 * (labels - 0.5) + rng.normal(size=1400) + rng.normal(0, 1.5, 7)[groups]
        given = softmax(np.column_stack([0 * odds, odds]), 1), labels, np.ones(1400)
        found.append([fit_biases(*given, each) for each in (groups, np.arange(1400))])
    by_group, by_row = (sum(each is not None for each in own) for own in zip(*found, strict=True))
    assert by_group <= 14 < 25 <= by_row


def test_the_temperature_undoes_overconfidence_and_keeps_the_leading_class():
    rng = np.random.default_rng(0)
    labels = rng.integers(2, size=4000)
    sharpened = temper(opinions(labels, 1, rng), 0.5)
    temperature = fit_temperature(sharpened, labels, np.ones(len(labels)))
    assert temperature == pytest.approx(2, rel=0.1)
    np.testing.assert_array_equal(temper(sharpened, temperature).argmax(1), sharpened.argmax(1))


def test_a_blend_shares_its_weight_among_the_skilled():
    rng = np.random.default_rng(0)
    labels = rng.integers(2, size=4000)
    candidates = [opinions(labels, skill, rng) for skill in (0.01, 1.5, 1.5)]
    blend = fit_blend(candidates, truth(labels))
    assert sorted(blend.members) == [1, 2]
    assert blend.weights == pytest.approx([0.5, 0.5], abs=0.06)
    many = [opinions(labels, 1, rng) for _ in range(20)]
    assert len(fit_blend(many, truth(labels)).members) == MOST_MEMBERS


@pytest.mark.parametrize(("skill", "joins"), [(0, False), (2.5, True)])
def test_tuned_trials_join_a_trusted_blend_only_for_a_real_gain(skill, joins):
    rng, labels = np.random.default_rng(0), np.arange(200) % 2
    tuned = [
        opinions(labels, skill, rng) if skill else rng.dirichlet([9, 9], 200) for _ in range(30)
    ]
    given = [opinions(labels, 0.8, rng), *tuned], truth(labels)
    assert max(fit_blend(*given).members) > 0
    assert (max(fit_blend(*given, [True] + [False] * 30).members) > 0) == joins


def test_with_a_handful_of_groups_the_blend_is_nearly_even_but_for_what_is_surely_worse():
    rng, labels = np.random.default_rng(0), np.arange(2000) % 2
    skills = np.array([2.5, 1, 2.5, 1, 2.5])[np.arange(2000) % 5]
    others = [opinions(labels, np.roll(skills, 1) - 0.3, rng) for _ in range(3)]
    candidates = [opinions(labels, skills, rng), *others, opinions(labels, 0.1 * skills, rng)]
    few = fit_blend(candidates, truth(labels, 5))
    assert sorted(few.members) == [0, 1, 2, 3]
    assert max(few.weights) < 0.36 < max(fit_blend(candidates, truth(labels)).weights)


@pytest.fixture(scope="module")
def problem(tmp_path_factory):
    dataset = segments(*two_rhythms(400, samples=8))
    return pose(dataset, tmp_path_factory.mktemp("blend"), "baseline", {"test": "none"})


def choose(problem, skills, seed=0):
    rng, ranges = np.random.default_rng(seed), problem.corpus.ranges
    labels, stored, records = problem.corpus.labels_at_middle(ranges), [], []
    for number, skill in enumerate(skills):
        probabilities = opinions(labels, skill, rng) if skill else rng.dirichlet([1, 1], 400)
        stored.append({"ranges": ranges, "labels": labels, "probabilities": probabilities})
        right = probabilities.argmax(axis=1) == labels
        folds = [right[problem.split.within(ranges, f.scored)].mean() for f in problem.split.folds]
        scores = [{"balanced_accuracy": fold, "auc": fold} for fold in folds]
        record = TrialRecord(number, {}, COMPLETE, score=right.mean(), folds=scores)
        record.cost = {"parameters": 10}
        records.append(record)
    return choose_ensemble(problem, records, stored.__getitem__), max(r.score for r in records)


def test_independent_errors_make_an_ensemble_that_is_kept(problem):
    ensemble, best = choose(problem, [1.5] * 4)
    assert ensemble["kept"]
    assert ensemble["validation"]["balanced_accuracy"] > best + 0.05
    assert sum(member["weight"] for member in ensemble["members"]) == pytest.approx(1)


def test_an_ensemble_beyond_the_limits_is_not_kept(problem):
    limited = replace(
        problem, space=problem.space.model_copy(update={"limits": {"parameters": 15}})
    )
    ensemble, _ = choose(limited, [1.5] * 4)
    assert not ensemble["kept"]
    assert len(ensemble["members"]) == 1


def test_cross_fitting_finds_nothing_in_noise(problem):
    found = [choose(problem, [0] * 30, seed) for seed in range(6)]
    scores = [ensemble["validation"]["balanced_accuracy"] for ensemble, _ in found]
    assert np.mean(scores) == pytest.approx(0.5, abs=0.025)
    rivals = [ensemble["best_trial"]["balanced_accuracy"] for ensemble, _ in found]
    assert np.mean(rivals) == pytest.approx(0.5, abs=0.03)
    assert np.mean([best for _, best in found]) > 0.54
