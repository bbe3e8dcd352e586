"""Budgets, on a clock that the test turns."""

import numpy as np
import pytest

from eegsweep import SweepError
from eegsweep.search._loop.loop import Loop
from eegsweep.search._problem.messages import Job
from eegsweep.store._records import Definition, Status, pareto_front, ranked
from eegsweep.store._sweep import Sweep
from tests.support import (
    ESTIMATORS,
    pose,
    run_trial,
    segments,
    two_rhythms,
    worker_for,
    write_space,
)

POWERS = {"power": {"low": 0.5, "high": 3.0}}


def sweep_through(folder, params, trials=None, seconds=None, data=None, stop_at=None, **keys):
    """Each fit takes a second."""
    dataset = segments(*data or two_rhythms())
    problem = pose(dataset, folder, write_space(folder, params=params, **keys))
    sweep, worker, now = Sweep(folder / "sweep"), worker_for(problem, folder), 0
    sweep.define(Definition("", 0, {}, 0, "memory", None, None, {}, {}, [], None, {}), {})
    status = Status("running", trials, seconds, 1, None)
    loop = Loop(sweep, problem, status, lambda: now)
    while job := loop.next_job():
        if stop_at and now > stop_at:
            return sweep, now
        for result in worker.run(job):
            if job.refit or result.fit:
                now += not job.from_fits
            if not job.refit:
                result.record.step_seconds = {"estimator": [1, 0]}
                result.record.scoring_seconds = 0
            if loop.on_result(job, result):
                break
    assert loop.finished
    loop.require_winner()
    return sweep, now


def test_a_time_limit_leaves_room_for_the_refit(tmp_path):
    sweep, now = sweep_through(tmp_path, POWERS, seconds=120, pruner="none")
    assert 108 <= now <= 120
    assert sweep.winner().test


def test_a_search_that_has_nothing_to_gain_ends_early_and_says_why(tmp_path):
    params = {"power": 2, "ballast": {"low": 1, "high": 999}}
    sweep, now = sweep_through(tmp_path, params, seconds=3600, split={"folds": 2})
    assert (len(sweep.trials()), now < 200) == (61, True)
    assert "no more than chance would give on 32 groups" in sweep.winner().ended_early


def test_a_time_limit_too_short_for_one_trial_still_gives_a_winner(tmp_path):
    sweep, _ = sweep_through(tmp_path, POWERS, seconds=0.1)
    assert [record.state for record in sweep.trials()] == ["complete"]


@pytest.mark.parametrize("sampler", ["grid", "tpe", "random"])
def test_a_spent_space_ends_the_sweep_with_no_setting_twice(tmp_path, sampler):
    sweep, _ = sweep_through(tmp_path, {"power": [1, 2, 3]}, trials=10, sampler=sampler)
    assert sorted(record.params["power"] for record in sweep.trials()) == [1, 2, 3]


def test_five_failures_at_the_start_stop_the_sweep_and_show_why(tmp_path):
    with pytest.raises(SweepError, match=r"(?s)All 5 trials failed.*the planted fault"):
        sweep_through(tmp_path, POWERS | {"fault": "raise"}, trials=50)


def test_extending_keeps_the_finished_trials(tmp_path):
    before = sweep_through(tmp_path, POWERS, trials=3)[0].trials()
    after = sweep_through(tmp_path, POWERS, trials=7)[0].trials()
    assert after[:3] == before
    assert [record.number for record in after] == list(range(7))


NESTED = {"test": "nested", "ensemble": True, "split": {"folds": 3}}


def test_a_time_limit_is_shared_among_the_outer_folds(tmp_path):
    sweep, now = sweep_through(tmp_path, POWERS, seconds=200, pruner="none", **NESTED)
    counts = [len(search.trials()) for search in (*map(sweep.outer, range(3)), sweep)]
    assert 150 <= now <= 200
    assert max(counts) - min(counts) <= 2


def test_a_nested_test_pools_every_group_once_and_resumes_to_the_same_result(tmp_path):
    whole, _ = sweep_through(tmp_path, POWERS, trials=4, **NESTED)
    winner = whole.winner()
    assert winner.test["protocol"] == "nested"
    assert np.sum(winner.test["confusion"]) == 40
    (again := tmp_path / "again").mkdir()
    assert sweep_through(again, POWERS, trials=4, stop_at=20, **NESTED)[0].winner() is None
    resumed, _ = sweep_through(again, POWERS, trials=4, **NESTED)
    assert resumed.winner().test["scores"] == winner.test["scores"]


def test_an_outer_folds_search_learns_nothing_from_that_fold(tmp_path):
    signals, labels = two_rhythms()
    sweep, _ = sweep_through(tmp_path, POWERS, trials=8, **NESTED)
    held = sweep.outer(1).test_predictions("winner1")["ranges"][:, 0] // signals.shape[-1]
    signals[held] = 30 * two_rhythms(len(held), seed=1)[0]
    (other := tmp_path / "other").mkdir()
    changed, _ = sweep_through(other, POWERS, trials=8, data=(signals, labels), **NESTED)

    def learnt(search):
        trials = [(each.params, each.state, each.validation) for each in search.trials()]
        return trials, search.winner().ensemble["members"]

    assert learnt(changed.outer(1)) == learnt(sweep.outer(1))
    assert learnt(changed.outer(0)) != learnt(sweep.outer(0))


def test_outer_folds_that_share_fits_score_as_if_each_had_its_own(tmp_path):
    keys = NESTED | {"split": {"folds": 5}, "sampler": "grid"}
    sweep, now = sweep_through(tmp_path, {"power": [1, 3]}, **keys)
    assert now == 2 * 15 + 1
    problem = pose(segments(*two_rhythms()), tmp_path, tmp_path / "space.yaml")
    for outer in range(5):
        worker, search = worker_for(problem.of_search(outer), tmp_path), sweep.outer(outer)
        for record in search.trials():
            alone = run_trial(worker, record.params).record
            assert record.validation == alone.validation
            assert record.cost["model_bytes"] == alone.cost["model_bytes"]
        winner = search.winner()
        refitted = worker.refit(Job(0, {}, True, ensemble=winner.ensemble))
        tested = search.test_predictions(winner.key)["probabilities"]
        np.testing.assert_allclose(tested, refitted.predictions.probabilities, atol=1e-6)


def test_the_test_is_nested_by_default_only_where_a_holdout_would_be_small(tmp_path):
    for n, protocol in ((40, "nested"), (60, "holdout")):
        problem = pose(segments(*two_rhythms(n)), tmp_path, "baseline", {"test": "auto"})
        assert (problem.space.test, bool(problem.split.outer)) == (protocol, protocol == "nested")


SIZES = {"power": {"low": 0.5, "high": 3.0}, "ballast": {"low": 1, "high": 10_000, "log": True}}


def test_trials_beyond_a_limit_cannot_win(tmp_path):
    sweep, _ = sweep_through(tmp_path, SIZES, trials=12, limits={"parameters": 100})
    beyond = {record.number for record in sweep.trials() if record.params["ballast"] > 98}
    assert beyond == {r.number for r in sweep.trials() if r.pruned_for == "limits"} != set()
    assert sweep.winner().trial not in beyond


def test_a_limit_that_nothing_meets_is_explained(tmp_path):
    with pytest.raises(SweepError, match=r"None of the .* trials kept to the limits"):
        sweep_through(tmp_path, SIZES, seconds=30, limits={"parameters": 1})


def test_the_pareto_front_is_what_nothing_beats(tmp_path):
    sweep, _ = sweep_through(
        tmp_path, SIZES, trials=20, objectives=["parameters"], limits={"parameters": 500}
    )
    assert "pruned" in {record.state for record in sweep.trials()[:10]}
    points = {
        record.number: (record.score, -record.cost["parameters"])
        for record in ranked(sweep.trials())
    }
    unbeaten = {
        point
        for point in points.values()
        if not any(p != point and p[0] >= point[0] and p[1] >= point[1] for p in points.values())
    }
    assert {points[r.number] for r in pareto_front(sweep.trials(), ["parameters"])} == unbeaten


def test_families_each_start_from_their_first_setting_and_resume(tmp_path):
    def family(**params):
        return {"trainable": f"{ESTIMATORS}:spread", "params": params}

    families = {"a": family(power=[1, 2, 3]), "b": family(power=POWERS["power"])}
    sweep_through(tmp_path, {}, trials=2, families=families)
    sweep, _ = sweep_through(tmp_path, {}, trials=12, families=families)
    settings = [(r.params["family"], r.params["power"]) for r in sweep.trials()]
    assert settings[:2] == [("a", 1), ("b", 1.75)]
    assert len(set(settings)) == 12
