"""Blending, on probabilities whose right blend is known."""

from dataclasses import replace

import numpy as np
import pytest

from eegsweep.evaluation._blending import MOST_MEMBERS, fit_blend
from eegsweep.features._calibration import fit_temperature, temper
from eegsweep.search._loop.ensemble import choose_ensemble
from eegsweep.store._records import COMPLETE, TrialRecord
from tests.support import pose, segments, two_rhythms


def opinions(labels, skill, rng):
    """Calibrated: the log odds of a unit-variance score whose classes lie `skill` apart."""
    odds = np.exp(skill * (skill * (labels - 0.5) + rng.normal(size=len(labels))))
    return np.column_stack([np.ones_like(odds), odds]) / (1 + odds[:, None])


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
    blend = fit_blend(candidates, labels, np.ones(len(labels)), np.arange(len(labels)))
    assert sorted(blend.members) == [1, 2]
    assert blend.weights == pytest.approx([0.5, 0.5], abs=0.06)
    many = [opinions(labels, 1, rng) for _ in range(20)]
    assert (
        len(fit_blend(many, labels, np.ones(len(labels)), np.arange(len(labels))).members)
        == MOST_MEMBERS
    )


@pytest.mark.parametrize(("skill", "joins"), [(0, False), (2.5, True)])
def test_tuned_trials_join_a_trusted_blend_only_for_a_real_gain(skill, joins):
    rng, labels = np.random.default_rng(0), np.arange(200) % 2
    tuned = [
        opinions(labels, skill, rng) if skill else rng.dirichlet([9, 9], 200) for _ in range(30)
    ]
    given = [opinions(labels, 0.8, rng), *tuned], labels, np.ones(200), np.arange(200)
    assert max(fit_blend(*given).members) > 0
    assert (max(fit_blend(*given, [True] + [False] * 30).members) > 0) == joins


def test_with_a_handful_of_groups_the_blend_is_nearly_even():
    rng, labels = np.random.default_rng(0), np.arange(2000) % 2
    candidates = [opinions(labels, skill, rng) for skill in (2, 1, 1, 1)]
    few, many = (
        fit_blend(candidates, labels, np.ones(2000), np.arange(2000) % n) for n in (5, 500)
    )
    assert max(few.weights) < 0.45 < 0.6 < max(many.weights)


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
