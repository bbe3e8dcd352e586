"""Noise is no finding, and an effect is one. The scores are made up."""

from dataclasses import replace

import numpy as np
import pytest

from eegsweep.report._findings import findings
from eegsweep.report._importance import importance
from eegsweep.report._reference import find_reference
from eegsweep.report._ties import Ties
from eegsweep.search_spaces._load import load_space
from tests.made_up_scores import made_up_sweep, made_up_trial


def real(space, records):
    return {name for name, own in importance(space, records, "").items() if own["beyond_noise"]}


def own_space(**params):
    return load_space({"trainable": "own.py:build", "params": params})


def test_of_100_null_sweeps_under_tpe_and_pruning_few_find_anything():
    sweeps = [made_up_sweep(seed) for seed in range(100)]
    assert sum(bool(real(*each)) for each in sweeps) <= 10
    assert sum(len(ties.numbers) < len(ties.leads) for ties in (Ties(*s) for s in sweeps)) <= 10


def test_of_100_sweeps_most_find_an_effect_of_twice_the_noise_and_few_another():
    keys = {"sampler": "random", "pruner": "none"}
    found = [real(*made_up_sweep(n, lambda p: 2 * p["centred"], 24, **keys)) for n in range(100)]
    assert sum("centred" in each for each in found) >= 80
    assert sum(bool(each - {"centred"}) for each in found) <= 10


def test_a_value_whose_trials_were_all_pruned_is_still_found():
    space, records = made_up_sweep(0, lambda params: -15 * (params["fusion"] == "mean"), 30)
    records = [r for r in records if r.params["fusion"] != "mean" or r.state == "pruned"]
    assert real(space, records) == {"fusion"}


def test_a_parameter_that_only_moved_with_the_real_one_gets_no_credit():
    rng, unit = np.random.default_rng(0), {"low": 0.0, "high": 1.0}
    settings = [{"real": x, "follower": x + rng.normal(0, 0.1)} for x in rng.random(60)]
    records = [
        made_up_trial(rng, n, each, each["real"] / 2, of_both=0.01)
        for n, each in enumerate(settings)
    ]
    found = importance(own_space(follower=unit, real=unit, fixed=1), records, "")
    assert [(k, v["beyond_noise"]) for k, v in found.items()] == [
        ("real", True),
        ("follower", False),
    ]
    assert found["real"]["share"] > 0.9


def test_luck_that_all_trials_of_a_value_share_is_no_effect():
    """As when a parameter only changes the random stream, and the others change nothing."""
    space = own_space(stream=[0, 1], idle=[*range(10)])

    def sweep(seed):
        rng = np.random.default_rng(seed)
        two = [made_up_trial(rng, of_setting=0.02) for _ in range(2)]
        cells = enumerate(space.grid())
        return [replace(two[cell["stream"]], number=n, params=cell) for n, cell in cells]

    assert sum(bool(real(space, sweep(seed))) for seed in range(40)) <= 4


@pytest.mark.parametrize("n", [0, 1, 2, 3, 12])
def test_few_or_equal_scores_tell_nothing(n):
    trial, space = made_up_trial(np.random.default_rng(0)), own_space(x=[*range(12)])
    records = [replace(trial, number=x, params={"x": x}) for x in range(n)]
    assert real(space, records) == set()
    assert Ties(space, records).numbers == [*range(1, n)]


def concluded(means, **noise):
    """Of MMFF, where the first trial has the paper's setting."""
    space, rng = load_space("mmff", {"params.epochs": 2}), np.random.default_rng(0)
    records = [
        made_up_trial(rng, n, space.first_setting() | {"svm_c": 1.0 + n}, mean, **noise)
        for n, mean in enumerate(means)
    ]
    return findings(Ties(space, records), find_reference(space, records), {}, is_leaky=False)


def test_a_lead_within_the_seeds_noise_does_not_beat_the_paper():
    found = concluded([0.8, 0.82, 0.5], seeds=3, of_seed=0.03, of_setting=0.002)
    assert (found["ties"], found["reference"]["is_beaten"]) == ([0], False)
    assert (
        "not shown to beat the paper's setting (trial 0, with epochs=2)" in found["conclusions"][-1]
    )


def test_the_same_lead_beats_the_paper_where_seeds_agree():
    found = concluded([0.8, 0.82, 0.5], seeds=3, of_seed=0.001, of_setting=0.002)
    assert (found["ties"], found["reference"]["is_beaten"]) == ([], True)
    assert "beats the paper's setting" in found["conclusions"][-1]


def test_an_unknown_noise_of_the_seed_is_said():
    assert "--seeds 3" in concluded([0.8, 0.84], of_seed=0.03)["conclusions"][1]


@pytest.mark.parametrize(
    ("name", "overrides", "is_papers"),
    [("mmff", {"params.heads": 4}, False), ("mmff_ablation", {}, True), ("baseline", {}, False)],
)
def test_only_the_papers_values_are_called_the_papers(name, overrides, is_papers):
    space, trial = load_space(name, overrides), made_up_trial(np.random.default_rng(0))
    settings = space.covering_settings()[::-1]
    found = find_reference(space, [replace(trial, params=each) for each in settings])
    assert (found.record.params, found.is_papers) == (space.first_setting(), is_papers)
