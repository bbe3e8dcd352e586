"""The parameters that a trial logs."""

from types import SimpleNamespace

import pytest

from eegsweep.search._problem.problem import divide, find_trainables
from eegsweep.search_spaces._load import load_space
from eegsweep.tracking._in_force import InForce
from eegsweep.trainables._graph.step import EDITION
from tests.report.sweeps import spread


def in_force(space):
    trainables = find_trainables(space)
    stored = {"edition": EDITION, "defaults": {n: t.defaults() for n, t in trainables.items()}}
    sweep = SimpleNamespace(definition=SimpleNamespace(space=space.to_dict(), seed=7))
    return InForce(sweep, stored, SimpleNamespace(highpass=0.5)), trainables


@pytest.mark.parametrize("name", ["auto", "transformer_lstm", "tsfa", "pamfc", "cnn_lstm"])
def test_a_trial_logs_what_its_method_is_built_with(name):
    logged, trainables = in_force(space := load_space(name))
    for lane in space.lanes().values():
        for setting in lane.covering_settings():
            options, own = divide({"highpass": 0.5} | setting)
            family = {"family": own.pop("family")} if space.families else {}
            built = trainables[lane.trainable].with_defaults(own) | options.model_dump() | family
            assert logged(setting) == {"trainable": lane.trainable, "seed": 7, **built}


def test_the_papers_budget_logs_the_epochs_that_it_trains_for():
    logged, _ = in_force(load_space("transformer_lstm"))
    found = logged({"budget": "paper", "epochs": 25})
    assert (found["epochs"], found["epoch_windows"]) == (400, None)


def test_a_function_logs_the_defaults_of_its_signature():
    logged, _ = in_force(load_space(spread(power=[1, 3])))
    found = logged({"power": 3})
    assert [found[name] for name in ("power", "pause", "fault", "overlap")] == [3, 0.0, None, 0.0]
