"""Budgets, on a clock that the test turns."""

import pytest

from eegsweep import SweepError
from eegsweep.search._schedule import Schedule
from eegsweep.store._records import Status
from eegsweep.store._sweep import Sweep
from tests.support import pose, segments, two_rhythms, worker_for, write_space

POWERS = {"power": {"low": 0.5, "high": 3.0}}


def sweep_through(folder, params, trials=None, seconds=None, **keys):
    """Each fold takes a second."""
    problem = pose(segments(*two_rhythms()), folder, write_space(folder, params=params, **keys))
    sweep, worker, now = Sweep(folder / "sweep"), worker_for(problem, folder), 0
    sweep.folder.mkdir(exist_ok=True)
    status = Status("running", trials, seconds, 1, None)
    schedule = Schedule(sweep, problem, status, lambda: now, lambda record: None)
    while job := schedule.next_job():
        if job.refit:
            now += 1
            schedule.on_refitted(job, worker.refit(job))
            continue
        for scored in worker.run_trial(job):
            now += 1
            scored.record.seconds = len(scored.record.folds)
            if schedule.on_scored(scored):
                break
    assert schedule.finished
    schedule.require_winner()
    return sweep, now


def test_a_time_limit_leaves_room_for_the_refit(tmp_path):
    sweep, now = sweep_through(tmp_path, POWERS, seconds=60, pruner="none")
    assert 54 <= now <= 60
    assert sweep.winner().test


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
