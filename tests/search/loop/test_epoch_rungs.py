"""Successive halving over a network's epochs."""

from dataclasses import replace

import numpy as np
import pytest

from eegsweep.search._problem.messages import Job
from eegsweep.search._problem.rungs import Rung, plan_rungs
from eegsweep.trainables._nn.adamw import AdamW
from tests.store.old_homes import LABELS, SIGNALS, TINY
from tests.support import pose, segments, worker_for

NETWORKS = {name: params for name, params in TINY if "epochs" in params}


def posed(folder, space):
    return pose(segments(SIGNALS, LABELS, 64.0), folder, space | {"split": {"folds": 2}})


@pytest.mark.parametrize(
    ("space", "count"),
    [
        ({"trainable": "tsfa"}, 1),
        ({"trainable": "tsfa", "params": {"epochs": 3}}, 0),
        ({"trainable": "tsfa", "params": {"anneal": True}}, 0),
        ({"trainable": "tsfa", "pruner": "none"}, 0),
        ({"families": {"baseline": None, "net": {"trainable": "tsfa"}}}, 0),
    ],
)
def test_a_space_of_networks_first_trains_briefly(tmp_path, space, count):
    problem = posed(tmp_path, space)
    problem = replace(problem, rungs=plan_rungs(problem, None))
    assert len(problem.rungs) == count
    if count:
        assert problem.at(0).resolve({}).params == {"epochs": 10}
        assert problem.at(1).resolve({}).params == {}


@pytest.mark.parametrize(
    ("name", "changes", "steps_kept"),
    [(name, {}, True) for name in NETWORKS]
    + [("tsfa", {"anneal": True}, False), ("channelwise", {"relearn": True}, True)],
)
def test_a_climb_goes_on_from_its_weights_and_ends_as_a_plain_trial(
    tmp_path, monkeypatch, name, changes, steps_kept
):
    steps, step = [], AdamW.step
    monkeypatch.setattr(AdamW, "step", lambda *given: steps.append(1) or step(*given))
    setting = NETWORKS[name] | {"epochs": 6, "anneal": False, "patience": 4} | changes

    def climb(folder, rungs):
        problem = replace(posed(folder, {"trainable": name}), rungs=[Rung(1, 1, 1 / 3)])
        for rung in rungs:
            steps.clear()
            *_, scored = worker_for(problem, folder).run_trial(Job(0, setting, rung=rung))
        assert scored.record.error is None
        return scored, len(steps)

    (climbed, few), (plain, every) = climb(tmp_path / "a", [0, 1]), climb(tmp_path / "b", [1])
    np.testing.assert_array_equal(
        climbed.predictions.probabilities, plain.predictions.probabilities
    )
    assert climbed.record.epochs == plain.record.epochs
    assert (few < every) == steps_kept
