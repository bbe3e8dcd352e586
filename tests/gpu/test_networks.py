"""The shipped networks, and the precision at which any network trains."""

import numpy as np
import pytest
from torch import nn

from eegsweep import SweepError
from eegsweep.search._machine.network_check import fault_of, shipped_networks
from eegsweep.trainables._catalog.registry import get_method
from eegsweep.trainables._catalog.trainable import Trainable
from eegsweep.trainables._graph.step import EDITION, Training
from eegsweep.trainables._nn.adamw import AdamW
from eegsweep.trainables._users.module import Loop
from tests.trainables.test_contract import SPEC, fit, rhythms


@pytest.mark.parametrize("name", shipped_networks())
def test_a_network_trains_as_on_a_cpu_and_its_stored_weights_agree(name):
    assert fault_of(name, "cuda") is None


@pytest.mark.parametrize("name", shipped_networks())
def test_a_step_neither_copies_nor_waits(name, counts, monkeypatch):
    step, seen = AdamW.step, []

    def counted(*arguments):
        step(*arguments)
        seen.append((counts["kernels"], counts["h2d"], counts["d2h"], counts["sync"]))

    monkeypatch.setattr(AdamW, "step", counted)
    method = get_method(name)(epochs=1, patience=None, batch_size=8)
    fit(method, SPEC, *rhythms(SPEC, 0, each=8), device="cuda")
    kernels, *traffic = np.subtract(seen[2], seen[1])
    assert (kernels > 0, traffic, counts["bf16"]) == (True, [0, 0, 0], 0)


class Recurrent(nn.LSTM):
    def forward(self, windows):
        return super().forward(windows)[0][:, -1]


def dense(width):
    return nn.Sequential(nn.Flatten(), nn.Linear(4, width), nn.Linear(width, 2))


def train(module, edition=EDITION, **params):
    labels = np.arange(8) % 2
    windows = np.random.default_rng(0).normal(size=(8, 1, 4)).astype(np.float32)
    step = Loop(epochs=1, **params).step(lambda _: module, edition)
    step.fit([windows], Training(labels, labels, 2, 0, "cuda"))


@pytest.mark.parametrize(
    ("width", "edition", "params", "expected"),
    [
        (30_000, EDITION, {}, False),
        (3, EDITION, {"bfloat16": True}, True),
        (30_000, 3, {}, True),
        (3, 3, {}, False),
    ],
)
def test_bfloat16_is_a_setting_and_a_stored_sweep_keeps_its_own(
    counts, width, edition, params, expected
):
    train(dense(width), edition, **params)
    assert (counts["bf16"] > 0) == expected


def test_a_shipped_method_has_the_same_setting():
    def setting(edition, **params):
        return Trainable("pamfc", edition=edition).training_options(params).bfloat16

    assert [setting(EDITION), setting(EDITION, bfloat16=True), setting(3)] == [False, True, None]


def test_bfloat16_is_refused_where_it_would_not_act():
    with pytest.raises(SweepError, match=r"recurrent layer.*bfloat16=false"):
        train(Recurrent(4, 2, batch_first=True), bfloat16=True)
