"""What every shipped space must do."""

import random
from functools import cache

import numpy as np
import pytest

from eegsweep._digest import digest
from eegsweep.search._problem.problem import divide
from eegsweep.search_spaces._conditions import requirements, setting_with, settings
from eegsweep.search_spaces._load import load_space, shipped_spaces
from eegsweep.trainables._catalog.registry import get_method
from eegsweep.trainables._catalog.trainable import Trainable
from eegsweep.trainables._graph.step import SignalSpec, identity
from tests.trainables.test_contract import fit, rhythms

SPEC = SignalSpec(128.0, ("FP1-F7", "F7-T7", "FP2-F8", "F8-T8"), 512)
SPACES = [name for name in shipped_spaces() if not load_space(name).families]


def probabilities(name, params):
    method = get_method(name)
    brief = {"epochs": 2} if "epochs" in method.model_fields else {}
    windows, labels = rhythms(SPEC, 0, each=6)
    noisy = windows + np.random.default_rng(0).normal(0, 60, windows.shape).astype(np.float32)
    pipeline = fit(method(**params | brief), SPEC, noisy, labels)
    return pipeline.predict_proba(rhythms(SPEC, 1, each=2)[0])


def graph(name, params):
    nodes = Trainable(name).nodes(params, SPEC)
    return digest([[identity(node.step), node.inputs] for node in nodes])


@pytest.mark.parametrize("name", SPACES)
def test_every_parameter_changes_what_is_computed(name):
    space, idle = load_space(name), []
    computed = cache(lambda items: probabilities(space.trainable, dict(items)).tobytes())
    for parameter, needed in requirements(space.params).items():
        if space.params[parameter].count() == 1:
            continue
        held = space.first_setting() | {parent: values[0] for parent, values in needed.items()}
        ends = [
            divide(setting_with(space.params, held | {parameter: value}))
            for value in space.params[parameter].extremes()
        ]
        # Two epochs cannot show what a budget changes, so that is read from the graph.
        if parameter in ("epochs", "epoch_windows", "patience", "batch_size"):
            results = [graph(space.trainable, own) for _, own in ends]
        else:
            results = [(common, computed(hashable(own))) for common, own in ends]
        if len(set(results)) < len(ends):
            idle.append(parameter)
    assert idle == []


@pytest.mark.parametrize("name", SPACES)
def test_random_draws_fit(name):
    space, rng = load_space(name), random.Random(0)
    for _ in range(3):
        setting = next(settings(space.params, lambda n: [rng.choice(space.params[n].extremes())]))
        drawn = probabilities(space.trainable, divide(setting)[1])
        np.testing.assert_allclose(drawn.sum(axis=1), 1)


def hashable(params):
    return tuple((k, tuple(v) if isinstance(v, list) else v) for k, v in params.items())
