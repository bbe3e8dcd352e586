"""A sweep that is stopped, or given settings by hand."""

from dataclasses import replace
from itertools import count
from unittest.mock import patch

import pytest
from hypothesis import given, settings, strategies as st

import eegsweep
from eegsweep import InputError
from eegsweep.search._loop.loop import Loop
from eegsweep.search._problem.rungs import Rung
from eegsweep.search_spaces._typed import parse_setting, parse_values
from eegsweep.store._home import Home
from tests.report.sweeps import in_process, spread, witnesses
from tests.support import ESTIMATORS, run_loop, two_rhythms, worker_for

POWERS = spread(
    power={"low": 0.5, "high": 3.0},
    fault=[None, "none"],
    ballast={"choices": [1, 2], "when": {"fault": "none"}},
) | {"split": {"folds": 3}, "first": {"fault": None}}


def steered(function, *arguments, home, at=None, then=Loop.stop, **options):
    """Each fit takes a second, and `then` is done to the loop after `at` of them."""

    def drive(home, sweep, problem, status, *_):
        fits, status.state = count(1), "running"
        loop = Loop(sweep, problem, status, lambda: status.elapsed)
        if sweep.is_asked_to_stop:
            loop.stop()

        def on_result(result):
            status.elapsed += 1
            sweep.save_status(status)
            if next(fits) == at:
                then(loop)

        run_loop(loop, worker_for(problem, home.folder), on_result)
        sweep.save_status(replace(status, state="finished"))

    with in_process(), patch("eegsweep.api._run.drive", drive):
        return function(*arguments, home=home, quiet=True, **options)


def start(home, space=POWERS, **options):
    return steered(eegsweep.run, space, two_rhythms(), sfreq=128, name="s", home=home, **options)


def interrupt(loop):
    raise KeyboardInterrupt


def test_a_stopped_sweep_ends_its_trial_and_goes_on_only_with_a_new_budget(tmp_path):
    stopped = start(tmp_path, POWERS | {"pruner": "none"}, trials=5, at=4)
    assert stopped["trials"] == {"complete": 2, "pruned": 0, "failed": 0}
    assert (stopped["ended_early"], bool(stopped["test"])) == ("It was stopped by hand.", True)
    assert steered(eegsweep.resume, "s", home=tmp_path)["trials"]["complete"] == 2
    more = steered(eegsweep.resume, "s", home=tmp_path, trials=5)
    assert (more["trials"]["complete"], more["ended_early"]) == (5, None)


@pytest.mark.parametrize("test", ["holdout", "nested"])
def test_a_sweep_stopped_on_a_cheap_rung_still_has_a_winner(tmp_path, test):
    with patch("eegsweep.api._run.plan_rungs", lambda *_: [Rung(1, 1, 1 / 3)]):
        stopped = start(tmp_path, POWERS | {"test": test}, trials=50, at=1)
    assert stopped["trials"] == {"complete": 1, "pruned": 0, "failed": 0}
    assert stopped["test"]["protocol"] == test


def test_stop_finishes_an_interrupted_sweep_with_no_new_trial(tmp_path):
    with pytest.raises(KeyboardInterrupt):
        start(tmp_path, trials=50, at=8, then=interrupt)
    stopped = steered(eegsweep.stop, "s", home=tmp_path)
    assert (stopped["state"], sum(stopped["trials"].values())) == ("finished", 2)


@pytest.mark.parametrize(("test", "rungs"), [("holdout", []), ("nested", [Rung(1, 1, 1 / 3)])])
def test_a_setting_by_hand_runs_alone_and_in_full_though_the_time_is_spent(tmp_path, test, rungs):
    with patch("eegsweep.api._run.plan_rungs", lambda *_: rungs):
        before = start(tmp_path, POWERS | {"test": test}, time=5)
    with pytest.raises(KeyboardInterrupt):
        steered(eegsweep.resume, "s", home=tmp_path, tries="power=3", at=1, then=interrupt)
    after, sweep = steered(eegsweep.resume, "s", home=tmp_path), Home(tmp_path).open("s")
    assert sum(after["trials"].values()) == sum(before["trials"].values()) + 1
    for search in (sweep, *sweep.outer_folds()):
        added = search.trials()[-1]
        assert (added.params, added.state) == (before["best"]["params"] | {"power": 3}, "complete")
    assert any("chosen by hand" in notice for notice in after["notices"])
    assert steered(eegsweep.resume, "s", home=tmp_path, tries=[{"power": 3.0}]) == after


def test_a_setting_by_hand_is_not_pruned_and_can_win(tmp_path):
    space = {"trainable": f"{ESTIMATORS}:one_channel", "params": {"channel": [2, 1, 0]}}
    options = {"name": "s", "trials": 1, "sfreq": 16, "home": tmp_path}
    steered(eegsweep.run, space | {"first": {}}, witnesses(), **options)
    with patch("eegsweep.search._optuna.study.Study.report", lambda *_: True):
        after = steered(eegsweep.resume, "s", home=tmp_path, tries=["channel=0", "channel=1"])
    assert after["trials"] == {"complete": 3, "pruned": 0, "failed": 0}
    assert (after["best"]["params"], after["extended"]) == ({"channel": 0}, True)


def test_a_setting_that_the_sweep_cannot_take_is_refused_with_the_remedy(tmp_path):
    start(tmp_path, trials=1)
    for text, words in {
        "powr=1": "Did you mean 'power'",
        "power=9": "Give a number from 0.5 to 3.0",
        "power=1,5": "with a point in decimals",
        "power=1 ballast=2": "not PARAM=VALUE",
        "power=1,power=2": "power twice",
        "ballast=2": "not active",
        "": "not PARAM=VALUE",
    }.items():
        with pytest.raises(InputError, match=words):
            eegsweep.resume("s", tries=text, home=tmp_path)
    assert Home(tmp_path).open("s").status().tries == []


VALUES = st.recursive(
    st.integers(-9, 9) | st.floats(-9, 9) | st.sampled_from(["concat", "a,b", "[", "x=1"]),
    lambda inner: st.lists(inner, max_size=2),
    max_leaves=3,
)


@settings(max_examples=40, derandomize=True, deadline=None)
@given(st.lists(VALUES, min_size=1, max_size=3), st.sampled_from([",", ", ", " , "]))
def test_typed_values_are_read_as_they_were_meant(values, comma):
    setting = {f"p{n}": value for n, value in enumerate(values)}
    assert parse_setting(comma.join(f"{k}={v!r}" for k, v in setting.items()), "--try") == setting
    assert parse_values("p=" + comma.join(map(repr, values)), "--vary") == ("p", values)
