"""The real policy, replayed on a made-up recording."""

from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

from benchmarks.replay import peers
from benchmarks.replay.simulation import STARTUP_SECONDS
from eegsweep.search._problem.rungs import Rung
from eegsweep.store._records import COMPLETE, TrialRecord
from tests.search.policy.made_up import FAMILIES, posed, run, table_of


@pytest.fixture(scope="module")
def nested(tmp_path_factory):
    return posed(tmp_path_factory.mktemp("nested"))


@pytest.fixture(scope="module")
def holdout(tmp_path_factory):
    return posed(tmp_path_factory.mktemp("holdout"), test="holdout")


@pytest.fixture(scope="module")
def table(nested):
    return table_of(nested)


def families(records):
    return Counter(record.params["family"] for record in records)


def test_it_beats_the_fixed_blend_and_random_search_and_more_time_does_no_harm(nested):
    scores = []
    for seed in range(3):
        table = table_of(nested, seed)
        firsts = [family.first_setting() for family in nested.space.lanes().values()]
        records = [TrialRecord(n, setting, COMPLETE) for n, setting in enumerate(firsts)]
        fixed = table.score([peers.blend(table, records, n, True) for n in table.searches])
        runs = peers.search(table, "random search", seed, 120, 2)
        ours = [run(table, seconds, seed=seed).test for seconds in (120, 1200)]
        scores.append([fixed, max(peers.scores_at(table, runs, np.inf)), *ours])
    fixed, random, short, long = np.mean(scores, axis=0)
    assert short > max(fixed, random) + 0.01
    assert long > short - 0.005


def test_no_family_starves_the_rest_and_it_ends_when_nothing_is_left_to_gain(table):
    outcome = run(table, 3600)
    for records in outcome.trials.values():
        assert families(records[:4]).keys() == FAMILIES.keys()
        assert all(record.state == COMPLETE for record in records[:4])
        assert families(records)["peak"] == 4
        assert families(records)["plateau"] < 30
        assert families(records)["useless"] < 12
    assert outcome.seconds < 300


@pytest.mark.parametrize(
    "budget", [{"seconds": 48}, {"seconds": 70}, {"seconds": 600}, {"trials": 14}], ids=str
)
def test_an_outer_folds_labels_change_no_choice_that_is_made_for_it(nested, table, budget):
    def choices(outcome, outer):
        trials = sorted(
            (each.number, str(each.params), each.state) for each in outcome.trials[outer]
        )
        return trials, outcome.members[outer]

    before, after = run(table, **budget), run(table_of(nested, relabelled=1), **budget)
    assert choices(after, 1) == choices(before, 1)
    assert choices(after, 0) != choices(before, 0)


def test_a_setting_costs_a_nested_sweep_fifteen_fits_and_its_features_once(table):
    assert len(table.problem.split.fits) == 15
    work = sum(features + 15 * fit for _, features, fit, _ in FAMILIES.values())
    assert work < run(table, trials=4, workers=1).busy < work + 2


@pytest.mark.parametrize("seconds", [30, 45, 60])
@pytest.mark.parametrize("workers", [1, 2, 16])
def test_time_is_the_most_that_it_takes(table, seconds, workers):
    assert run(table, seconds, workers=workers).seconds < seconds


def test_more_workers_end_sooner(table):
    two, sixteen = (run(table, trials=10, workers=n).seconds - STARTUP_SECONDS for n in (2, 16))
    assert sixteen < 0.8 * two


def test_trials_are_counted_in_each_search_and_never_cut_short(table):
    assert {len(records) for records in run(table, trials=40).trials.values()} == {40}


def test_a_family_beyond_the_limits_does_not_take_the_time(holdout):
    limited = replace(
        holdout, space=holdout.space.model_copy(update={"limits": {"parameters": 50}})
    )
    table = table_of(limited, cost=lambda setting: 99 if setting["family"] == "plateau" else 1)
    outcome = run(table, 1800)
    assert families(outcome.trials[None])["plateau"] <= 5
    assert "plateau" not in {each["family"] for each in outcome.members[None]}


def test_the_leader_of_a_cheap_rung_is_scored_in_full_if_there_is_time(holdout):
    table = table_of(replace(holdout, rungs=[Rung(0.02, 0.02, 1), Rung(0.2, 0.2, 1)]))
    for seconds in (60, 600):
        records = run(table, seconds).trials[None]
        tried = [each for each in records if each.rungs and each.rungs[0]["is_whole"]]
        assert max(tried, key=lambda each: each.rungs[0]["score"]).state == COMPLETE
        assert any(each.state != COMPLETE for each in tried)
    hurried = run(table, STARTUP_SECONDS + 1).trials[None]
    assert [each.params["family"] for each in hurried if each.state == COMPLETE] == ["plateau"]


def test_outer_folds_climb_through_the_portfolio_together(nested):
    outcome = run(table_of(replace(nested, rungs=[Rung(0.02, 0.02, 1)])), 70)
    for records in outcome.trials.values():
        assert (
            families(each for each in records if each.state == COMPLETE).keys() == FAMILIES.keys()
        )
    assert outcome.seconds < 70


def test_a_leaders_last_step_is_varied_before_new_features_are_computed(tmp_path):
    params = {"window": [1, 0.5, 0.25], "classifier": "svm", "svm_c": [1, 2]}
    keys = {"families": {"dear": {"trainable": "baseline", "params": params}}}
    table = table_of(posed(tmp_path, test="holdout", **keys))
    for seed in range(4):
        first, second, *_ = run(table, 600, workers=1, seed=seed).trials[None]
        assert second.params == first.params | {"svm_c": 2}
