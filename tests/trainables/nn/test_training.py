from dataclasses import dataclass, replace

import numpy as np
import pytest
import torch

from eegsweep._errors import SweepError
from eegsweep.trainables._graph.balancing import held_out_rows
from eegsweep.trainables._graph.step import Training
from eegsweep.trainables._nn import training
from eegsweep.trainables._nn.layers import Network
from eegsweep.trainables._nn.network import NetworkStep
from eegsweep.trainables._nn.options import TrainingOptions

OPTIONS = TrainingOptions(epochs=5, batch_size=16, learning_rate=0.05)
LABELS = np.arange(80) // 4 % 2
GROUPS = np.arange(80) // 4
NOISE = np.random.default_rng(0).normal(size=(80, 60)).astype(np.float32)


class Linear(Network):
    def __init__(self, features, classes):
        super().__init__()
        self.layer = torch.nn.Linear(features, classes)
        self.seen = {True: set(), False: set()}  # first features, by whether it was training

    def forward(self, rows):
        return self.layer(rows).softmax(dim=1)

    def losses(self, inputs, labels):
        self.seen[self.training].update(inputs[0][:, 0].tolist())
        return torch.nn.functional.cross_entropy(self.layer(inputs[0]), labels, reduction="none")


@dataclass
class LinearStep(NetworkStep):
    def build(self, shapes, n_classes):
        self.network = Linear(shapes[0][0], n_classes)
        return self.network


def fit(rows=NOISE, labels=LABELS, seed=0, **changes):
    step, epochs = LinearStep(replace(OPTIONS, **changes)), []
    step.fit([rows], Training(labels, GROUPS, 2, seed, report_epoch=epochs.append))
    return step, epochs


def test_each_epoch_reports_its_loss():
    _, epochs = fit()
    assert len(epochs) == 5
    assert epochs[-1]["loss"] < epochs[0]["loss"] / 2


def test_the_seed_matters_and_the_global_stream_is_left_alone():
    before = torch.get_rng_state()
    step, epochs = fit(seed=1)
    LinearStep(OPTIONS).set_state(step.get_state())
    assert torch.equal(torch.get_rng_state(), before)
    assert epochs != fit(seed=2)[1]


def test_streamed_rows_train_the_same_network_and_are_never_read_whole(monkeypatch):
    class Large:
        shape = NOISE.shape

        def __getitem__(self, rows):
            assert len(NOISE[rows]) <= 16
            return NOISE[rows]

    resident = fit()[0].transform(NOISE)
    monkeypatch.setattr(training, "_RESIDENT_VALUES", 1000)
    monkeypatch.setattr(training, "_SAMPLE_VALUES", 500)
    np.testing.assert_array_equal(fit(Large())[0].transform(NOISE), resident)


def test_early_stopping_watches_other_groups_and_keeps_the_best_epoch():
    step, epochs = fit(epochs=200, patience=3)
    best = np.argmin([epoch["held_out_loss"] for epoch in epochs]) + 1
    assert len(epochs) == best + 3
    stopped_at_best, _ = fit(epochs=best, patience=3)
    np.testing.assert_array_equal(step.transform(NOISE), stopped_at_best.transform(NOISE))
    trained, watched = (
        set(GROUPS[np.isin(NOISE[:, 0], list(step.network.seen[mode]))]) for mode in (True, False)
    )
    assert len(watched) == 2
    assert trained == set(GROUPS) - watched


def test_the_only_group_of_a_class_is_never_held_out():
    labels, groups = np.array([0, 0, 0, 1]), np.array([5, 6, 7, 8])
    held = held_out_rows(labels, groups, 1.0, np.random.default_rng(0))
    assert sorted(labels[~held]) == [0, 1]


def test_classes_count_equally():
    constant, rare = np.ones((80, 1)), (np.arange(80) < 8).astype(int)
    step, _ = fit(constant, rare, epochs=100, batch_size=80, anneal=True)
    np.testing.assert_allclose(step.transform(constant), 0.5, atol=0.02)


def test_an_epoch_can_be_limited():
    step, _ = fit(epochs=1, epoch_windows=20)
    assert len(step.network.seen[True]) == 20


def test_divergence_is_an_error():
    with pytest.raises(SweepError, match="diverged in epoch 1"):
        fit(NOISE * np.inf)
