"""The quick ways to train, against autograd and torch's own optimiser."""

from copy import deepcopy
from typing import get_args

import pytest
import torch
from hypothesis import given, strategies as st

from eegsweep.trainables._nn.adamw import AdamW
from eegsweep.trainables._nn.options import FusionKind
from eegsweep.trainables._nn.training import autograd, seeded
from eegsweep.trainables.mmff._backprop import QuickMmffNetwork

seeds, sizes = st.integers(0, 999), st.integers(1, 9)


def assert_trains_as_autograd(network, inputs, seed):
    """Over two batches of unequal size, with the weights moved between them."""
    labels, weights = torch.randint(3, (len(inputs[0]),)), torch.rand(len(inputs[0])) + 0.5
    network.prepare(inputs)
    plain = deepcopy(network)
    backprops = network.cpu_backprop(), autograd(plain, "cpu")
    for rows in (slice(None), slice(1, None)):
        losses = []
        for backprop in backprops:
            torch.manual_seed(seed)
            losses.append(backprop([each[rows] for each in inputs], labels[rows], weights[rows]))
        torch.testing.assert_close(*losses, atol=1e-5, rtol=1e-4)
        found, expected = ({n: p.grad for n, p in m.named_parameters()} for m in (network, plain))
        torch.testing.assert_close(found, expected, atol=1e-4, rtol=1e-3)
        torch.testing.assert_close(network.state_dict(), plain.state_dict(), atol=1e-5, rtol=1e-4)
        for own, other in zip(network.parameters(), plain.parameters(), strict=True):
            move = 0.1 * torch.randn_like(own)
            own.data += move
            other.data += move


@pytest.mark.parametrize("fusion", get_args(FusionKind))
@given(seeds, st.lists(sizes, min_size=1, max_size=3), sizes, sizes, sizes, st.booleans())
def test_mmff(fusion, seed, features, tokens, width, heads, is_noisy):
    with seeded(seed, "cpu"):
        options = {"width": 3 * width, "heads": heads, "l1": 0.5, "noise": 0.5 * is_noisy}
        network = QuickMmffNetwork(features, 3, fusion=fusion, y_width=32, **options)
        assert_trains_as_autograd(network, [torch.randn(7, tokens, n) for n in features], seed)


@given(seeds, st.floats(0, 0.3))
def test_adamw(seed, decay):
    with seeded(seed, "cpu"):
        ours = [torch.randn(shape, requires_grad=True) for shape in ((3, 11), (40,), (2,))]
        theirs = deepcopy(ours)
        quick, plain = AdamW(ours, decay), torch.optim.AdamW(theirs, weight_decay=decay, fused=True)
        for rate in (0.1, 0.01, 0.3):
            for own, other in zip(ours, theirs, strict=True):
                own.grad = other.grad = torch.randn_like(own)
            plain.param_groups[0]["lr"] = rate
            quick.step(rate)
            plain.step()
    torch.testing.assert_close(ours, theirs, atol=0, rtol=0)
