"""The training loop moves any module's weights as `torch.optim.AdamW` does."""

import numpy as np
import pytest
import torch
from hypothesis import given, settings, strategies as st
from torch import nn
from torch.utils.checkpoint import checkpoint

from eegsweep.trainables._graph.step import Training
from eegsweep.trainables._nn.bare import ScaledModule
from eegsweep.trainables._nn.options import TrainingOptions
from eegsweep.trainables._nn.training import seeded, train

WIDTH, STEPS, RATE = 6, 5, 0.02


class Plain(nn.Linear):
    def __init__(self):
        super().__init__(WIDTH, WIDTH)
        self.calls = 0

    def forward(self, rows):
        self.calls += self.training
        return self.apply_to(rows).tanh() + rows

    def apply_to(self, rows):
        return nn.functional.linear(rows, self.weight, self.bias)


class MaxNorm(Plain):
    def apply_to(self, rows):
        self.weight.data = torch.renorm(self.weight.data, p=2, dim=0, maxnorm=0.5)
        return super().apply_to(rows)


class Transposed(Plain):
    def __init__(self):
        super().__init__()
        self.weight = nn.Parameter(self.weight.detach().T)


class Relaid(Plain):
    """Its weights move into a flat buffer, with other strides at each call."""

    def apply_to(self, rows):
        flat = torch.empty(3 + 2 * WIDTH**2)[3:]
        view = flat[:: 1 + self.calls % 2][: WIDTH**2].view(WIDTH, WIDTH)
        self.weight.data = (view.T if self.calls % 3 else view).copy_(self.weight.data)
        return super().apply_to(rows)


class ChannelsLast(Plain):
    def __init__(self):
        super().__init__()
        self.conv = nn.Conv2d(2, 2, (1, 3), padding=(0, 1)).to(memory_format=torch.channels_last)

    def apply_to(self, rows):
        return self.conv(rows.reshape(-1, 2, 1, 3)).flatten(1)


class Sometimes(Plain):
    def apply_to(self, rows):
        return super().apply_to(rows) if self.calls % 2 else rows


class Thawing(Plain):
    def apply_to(self, rows):
        self.weight.requires_grad_(self.calls > 2)
        return super().apply_to(rows)


class Complex(Plain):
    def __init__(self):
        super().__init__()
        self.gains = nn.Parameter(torch.randn(WIDTH // 2 + 1, dtype=torch.cfloat))

    def apply_to(self, rows):
        return torch.fft.irfft(torch.fft.rfft(rows) * self.gains)


class Double(Plain):
    def __init__(self):
        super().__init__()
        self.double()

    def apply_to(self, rows):
        return super().apply_to(rows.double()).float()


class Tied(Plain):
    def __init__(self):
        super().__init__()
        self.again = nn.Linear(WIDTH, WIDTH)
        self.again.weight = self.weight

    def apply_to(self, rows):
        return self.again(super().apply_to(rows))


class Checkpointed(Plain):
    def apply_to(self, rows):
        if not rows.requires_grad:
            return super().apply_to(rows)
        return checkpoint(super().apply_to, rows, use_reentrant=True)


LAYERS = Plain.__subclasses__()


def assert_trains_as_torch(layers, seed, decay):
    def network():
        with seeded(seed, "cpu"):
            inner = [Plain(), *(layer() for layer in layers), nn.Linear(WIDTH, 2)]
            return ScaledModule(nn.Sequential(nn.Flatten(), *inner), 1, 2)

    windows = np.random.default_rng(seed).normal(size=(8, 1, WIDTH)).astype(np.float32)
    ours, theirs, labels = network(), network(), np.arange(8) % 2
    train(
        ours, [windows], Training(labels, labels, 2, seed), TrainingOptions(STEPS, 8, RATE, decay)
    )

    theirs.prepare([torch.tensor(windows)])
    optimiser = torch.optim.AdamW(theirs.train().parameters(), RATE, weight_decay=decay)
    for _ in range(STEPS):
        optimiser.zero_grad()
        nn.functional.cross_entropy(theirs(torch.tensor(windows)), torch.tensor(labels)).backward()
        optimiser.step()
    torch.testing.assert_close(ours.state_dict(), theirs.state_dict(), atol=2e-4, rtol=0)

    loaded = network()
    loaded.set_arrays(ours.get_arrays())
    for each in (ours, loaded.eval()):
        for own, other in zip(each.modules(), theirs.modules(), strict=True):
            own.calls = getattr(other, "calls", 0)
        np.testing.assert_allclose(each.run([windows]), theirs.eval().run([windows]), atol=1e-3)


@pytest.mark.parametrize("layer", LAYERS)
def test_each_layer(layer):
    assert_trains_as_torch([layer], seed=0, decay=0.1)


@settings(max_examples=20, derandomize=True)
@given(st.lists(st.sampled_from(LAYERS), max_size=4), st.integers(0, 999), st.floats(0, 0.3))
def test_any_stack_of_them(layers, seed, decay):
    assert_trains_as_torch(layers, seed, decay)
