"""What every shipped space must do."""

import random
from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest

from eegsweep._wording import plain_setting
from eegsweep.data._core.recording import ArraySignal
from eegsweep.data._open import open_dataset
from eegsweep.data._simulate.recordings import write_simulated_recordings
from eegsweep.search._problem.messages import Job
from eegsweep.search._problem.problem import divide
from eegsweep.search_spaces._conditions import requirements, setting_with, settings
from eegsweep.search_spaces._load import load_space, shipped_spaces
from eegsweep.search_spaces._papers import papers
from eegsweep.search_spaces._values import is_number
from eegsweep.trainables._catalog.registry import get_method
from eegsweep.trainables._graph.step import SignalSpec
from tests.support import pose, worker_for
from tests.trainables.test_contract import fit, rhythms

SPEC = SignalSpec(128.0, ("FP1-F7", "F7-T7", "FP2-F8", "F8-T8"), 512)
SPACES = [name for name in shipped_spaces() if not load_space(name).families]
OVERRIDES = {"split.by": "patient", "split.folds": 2, "test": "none", "augment.share": 0}
BRIEF = {"epochs": 3, "epoch_windows": 96}
# pamfc's training soon magnifies rounding, and tsfa's attention is uniform until it has learnt.
OWN_BUDGETS = {
    "pamfc": {"epochs": 1, "epoch_windows": 64, "batch_size": 64},
    "tsfa": {"epochs": 5, "learning_rate": 0.02, "patience": None},
    "cnn_lstm": {"epochs": 8},
    "transformer_lstm": {"epochs": 4},
}
# So brief a training is erratic, and magnifies rounding under some seeds.
SEEDS = {"cnn_lstm": 2, "transformer_lstm": 2}
LEAST_MOVE = 0.002  # of a probability, on average


@pytest.fixture(scope="module")
def stays(tmp_path_factory):
    """Simulated recordings, and the same with every sample rounded differently."""
    folder = tmp_path_factory.mktemp("stays") / "data"
    write_simulated_recordings(
        folder, n_patients=4, hours=0.1, seizures=1, channels=SPEC.channels, sfreq=128
    )
    dataset, rng = open_dataset(folder), np.random.default_rng(0)
    # Off EDF's steps, or samples would tie at the edges of a histogram's bins.
    signals = [each.signal.read(0, each.n_samples) for each in dataset.recordings]
    signals = [each + rng.normal(0, 0.1, each.shape).astype(np.float32) for each in signals]

    def holding(arrays):
        pairs = zip(dataset.recordings, arrays, strict=True)
        return replace(
            dataset, recordings=tuple(replace(r, signal=ArraySignal(a)) for r, a in pairs)
        )

    return holding(signals), holding(np.nextafter(each, 0) for each in signals)


def contrasts(space):
    """For each searched parameter, a setting for each end of its range, or for each choice."""
    for name, needed in requirements(space.params).items():
        if len(values := space.params[name].extremes()) > 1:
            values = [min(values), max(values)] if all(map(is_number, values)) else values
            held = space.first_setting() | {parent: own[0] for parent, own in needed.items()}
            yield name, [setting_with(space.params, held | {name: value}) for value in values]


# The ablation with stages has no class to leave out here: its own test is in test_cnn_lstm.
@pytest.mark.system
@pytest.mark.parametrize("name", [name for name in SPACES if name != "cnn_lstm_postictal"])
def test_every_parameter_moves_the_predictions_far_more_than_rounding(stays, tmp_path, name):
    problems = [pose(each, tmp_path, name, OVERRIDES, seed=SEEDS.get(name, 0)) for each in stays]
    workers, known = [worker_for(each, tmp_path) for each in problems], {}
    space, fields = problems[0].space, get_method(problems[0].space.trainable).model_fields

    budget = BRIEF | OWN_BUDGETS.get(space.trainable, {})

    def predicted(setting, varied=None, worker=0):
        setting = setting | {k: v for k, v in budget.items() if k in fields and k != varied}
        if (key := repr([sorted(setting.items()), worker])) not in known:
            (known[key],) = workers[worker].run_trial(Job(0, setting, share=0))
            assert known[key].record.error is None
        return known[key].fit.predictions.probabilities

    def move(one, other):
        return np.abs(one - other).mean()

    rounding = move(predicted(space.first_setting()), predicted(space.first_setting(), worker=1))
    moves = {}
    for parameter, ends in contrasts(space):
        distinct = {repr(plain_setting(end, "detection")): end for end in ends}.values()
        each = [predicted(end, parameter) for end in distinct]
        pairs = [move(*pair) for pair in combinations(each, 2)]
        # So few epochs cannot tell one patience from another, but only from none.
        moves[parameter] = max(pairs) if parameter == "patience" else min(pairs)
    assert {k: v for k, v in moves.items() if v < max(LEAST_MOVE, 20 * rounding)} == {}, rounding


def noisy_rhythms(seed, each):
    windows, labels = rhythms(SPEC, seed, each=each)
    noise = np.random.default_rng(seed).normal(0, 60, windows.shape)
    return windows + noise.astype(np.float32), labels


def fitted(name, params):
    method = get_method(name)
    brief = {"epochs": 2} if "epochs" in method.model_fields else {}
    return fit(method(**params | brief), SPEC, *noisy_rhythms(0, 6))


def query_weights(network):
    """Torch's own attention stacks its queries', keys' and values' weights."""
    return {
        name: weights.data if "query" in name else weights.data.chunk(3)[0]
        for name, weights in network.named_parameters()
        if name.endswith(("query.weight", "in_proj_weight"))
    }


@pytest.mark.parametrize(
    ("name", "params"),
    [
        (name, {"fusion": fusion})
        for name in papers()
        if "fusion" in get_method(name).model_fields
        for fusion in ("self_attention", "cross_attention")
    ]
    + [("transformer_lstm", {"width": 16})],
    ids=str,
)
def test_every_attention_depends_on_its_queries(name, params):
    pipeline, windows = fitted(name, params), noisy_rhythms(0, 6)[0]
    (network,) = [node.step._network for node in pipeline.nodes if node.name == "network"]
    queries = query_weights(network)
    assert queries
    assert any("fusion" in key for key in queries) == ("fusion" in params)
    before = pipeline.predict_proba(windows)
    for key, weights in queries.items():
        kept = weights.clone()
        weights *= -300
        assert np.abs(pipeline.predict_proba(windows) - before).max() > 1e-4, key
        weights.copy_(kept)


@pytest.mark.parametrize("name", SPACES)
def test_random_draws_fit(name):
    space, rng = load_space(name), random.Random(0)
    for _ in range(3):
        setting = next(settings(space.params, lambda n: [rng.choice(space.params[n].extremes())]))
        pipeline = fitted(space.trainable, divide(setting)[1])
        drawn = pipeline.predict_proba(rhythms(SPEC, 1, each=2)[0])
        np.testing.assert_allclose(drawn.sum(axis=1), 1)
