from typing import get_args

import pytest
import torch

from eegsweep.trainables._nn.fusion import Fusion
from eegsweep.trainables._nn.layers import Attention
from eegsweep.trainables._nn.options import FusionKind
from eegsweep.trainables._nn.training import seeded


@pytest.fixture(autouse=True)
def seed():
    with seeded(0, "cpu"):
        yield


@pytest.mark.parametrize("kind", get_args(FusionKind))
@pytest.mark.parametrize("tokens", [(4, 4, 4), (6, 1), (3,)])
def test_an_example_draws_on_all_its_branches_and_on_no_other_example(kind, tokens):
    branches = [torch.randn(2, count, 8, requires_grad=True) for count in tokens]
    fusion = Fusion(kind, len(tokens), width=8, heads=5)
    fused = fusion(branches)
    assert fused.shape == (2, fusion.out_width)
    fused[0].sum().backward()
    for branch in branches:
        assert branch.grad[0].all()
        assert not branch.grad[1].any()


def test_dynamic_fusion_is_a_weighted_mean_that_differs_between_examples():
    low = torch.randn(5, 1, 8)
    share = Fusion("dynamic", 2, 8)([low, low + 1]) - low[:, 0]
    torch.testing.assert_close(share, share[:, :1].expand(5, 8))
    assert ((share > 0) & (share < 1)).all()
    assert share[:, 0].std() > 0.01


def test_attention_equals_torch_multi_head_attention_plus_its_input():
    ours, reference = Attention(12, 3), torch.nn.MultiheadAttention(12, 3, batch_first=True)
    reference.in_proj_weight.data = torch.cat([ours.query.weight, ours.key_value.weight])
    reference.in_proj_bias.data = torch.cat([ours.query.bias, ours.key_value.bias])
    reference.out_proj.load_state_dict(ours.output.state_dict())
    tokens, context = torch.randn(2, 4, 12), torch.randn(2, 7, 12)
    expected = tokens + reference(tokens, context, context)[0]
    torch.testing.assert_close(ours(tokens, context), expected)
