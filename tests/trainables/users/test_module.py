"""A bare PyTorch module is scaled, trained and stored by eegsweep."""

import shutil

import numpy as np
import pytest
from torch import nn

import eegsweep
from eegsweep.search._problem.preflight import check
from eegsweep.search._ray.devices import gives_module
from eegsweep.store._records import Winner
from eegsweep.store._undertrained import undertrained
from eegsweep.trainables._fitted.model import Model
from eegsweep.trainables._graph.step import EDITION, Training
from eegsweep.trainables._nn.convergence import is_still_improving
from eegsweep.trainables._nn.options import TrainingOptions
from eegsweep.trainables._users.module import Loop
from tests.support import run_trial, two_rhythms, worker_for
from tests.trainables.users.support import posed, refitted, served

BLOCKS = """
import numpy as np
import torch
from torch import nn

class Power(nn.Module):
    def __init__(self, channels, filters, outputs):
        super().__init__()
        self.filters = nn.utils.parametrizations.weight_norm(nn.Conv1d(channels, filters, 15))
        self.frozen = nn.Parameter(torch.ones(filters), requires_grad=False)
        self.constant = torch.tensor(np.random.rand(filters), dtype=torch.float32)
        self.head = nn.Sequential(nn.BatchNorm1d(filters), nn.LazyLinear(outputs))

    def forward(self, windows):
        power = self.filters(windows).square().mean(-1).log()
        return self.head(power * self.frozen) + self.constant[0]
"""


def problem_of(folder, result="Power(n_channels, filters, n_classes)", before="", **keys):
    head = "def build(n_channels, n_classes, filters=8)"
    code = f"from blocks import *\n{before}\n{head}:\n return {result}"
    return posed(folder, {"mine.py": code, "blocks.py": BLOCKS}, **keys)


@pytest.mark.parametrize("outputs", ["n_classes", "1"])
def test_it_learns_with_the_loops_parameters_and_reports_its_epochs(tmp_path, outputs):
    problem = problem_of(tmp_path, f"Power(n_channels, filters, {outputs})")
    setting = {"filters": 6, "epochs": 25, "learning_rate": 0.05}
    record = run_trial(worker_for(problem, tmp_path), setting).record
    assert (record.error, record.score > 0.9, len(record.epochs[0])) == (None, True, 25)
    assert gives_module(problem, [setting])


def test_a_small_set_gets_more_epochs_unless_the_space_or_an_earlier_sweep_says():
    def epochs(edition=EDITION, **params):
        step, seen = (
            Loop(**params).step(lambda _: nn.Sequential(nn.Flatten(), nn.Linear(2, 2)), edition),
            [],
        )
        labels = np.arange(20) % 2
        step.fit(
            [np.eye(2)[labels, None]], Training(labels, labels, 2, 0, report_epoch=seen.append)
        )
        return len(seen)

    assert epochs(batch_size=4) == 400 / 5
    assert (epochs(epochs=20), epochs(edition=2)) == (20, 20)


def test_a_winner_that_was_still_improving_is_said_to_be(tmp_path):
    worker = worker_for(problem_of(tmp_path), tmp_path)

    def notices(**setting):
        record = run_trial(worker, setting).record
        return undertrained([record], Winner(0, None, 1, [], None, [1, None]))

    (notice,) = notices(epochs=6, batch_size=8)
    assert notice.startswith("Trial 0 was still improving when its 6 epochs ended")
    assert notices(epochs=25, learning_rate=0.05) == []


@pytest.mark.parametrize(
    ("losses", "key", "anneal", "expected"),
    [
        ([0.667, 0.58, 0.535, 0.521], "loss", True, True),
        ([0.7, 0.6, 0.51, 0.509], "loss", True, True),
        ([0.7, 0.6, 0.51, 0.509], "loss", False, False),
        ([0.7, 0.3, 0.1, 0.05], "loss", True, False),
        ([0.7, 0.5, 0.4, 0.45], "held_out_loss", False, False),
        ([0.7, 0.6, 0.5], "held_out_loss", False, False),
    ],
)
def test_which_curves_are_still_improving(losses, key, anneal, expected):
    epochs = [{"loss": 1 - n / 5, key: loss} for n, loss in enumerate(losses)]
    assert is_still_improving(epochs, TrainingOptions(4, 8, 0.1, anneal=anneal)) == expected


def test_its_weights_are_stored_as_arrays_and_load_without_its_files(tmp_path):
    stored = refitted(problem_of(tmp_path), tmp_path, epochs=2).model
    shutil.rmtree(tmp_path / "code")
    state = stored.members[0].state
    assert state["estimator/module.weights.module.frozen"].tolist() == [1] * 8
    expected = Model(stored).predict_proba(two_rhythms(4)[0])
    np.testing.assert_allclose(served(stored, tmp_path), expected, atol=1e-6)


@pytest.mark.parametrize(
    ("result", "before", "remedy"),
    [
        ("nn.Sequential(Power(1, 4, 2), nn.Softmax(1))", "", "Remove its softmax"),
        ("Power(1, 4, 3)", "", "Let your function take n_classes"),
    ],
)
def test_a_module_that_would_mislead_fails_the_trial(tmp_path, result, before, remedy):
    worker = worker_for(problem_of(tmp_path, result, before), tmp_path)
    assert remedy in run_trial(worker, {"epochs": 1}).record.error


@pytest.mark.parametrize(
    ("params", "cause"), [({"epoch": 3}, "Did you mean 'epochs'"), ({"epochs": 0}, "epochs = 0")]
)
def test_a_wrong_parameter_is_refused_before_any_trial(tmp_path, params, cause):
    with pytest.raises(eegsweep.InputError, match=cause):
        check(problem_of(tmp_path, params=params))


def test_an_estimator_that_takes_any_parameter_still_gets_the_loops_names(tmp_path):
    code = """
    import numpy as np  # and torch

    class Own:
        def __init__(self, epochs=0): self.epochs = epochs
        def fit(self, windows, labels): pass

    def answer(self, x): return np.tile([self.epochs / 8, 1 - self.epochs / 8], (len(x), 1))
    setattr(Own, "predict" + "_proba", answer)  # as if it came from a library

    def build(n_samples=7, **params):
        assert n_samples == 7
        return Own(**params)
    """
    scored = run_trial(worker_for(posed(tmp_path, {"mine.py": code}), tmp_path), {"epochs": 2})
    assert scored.predictions.probabilities[0, 0] == 0.25
