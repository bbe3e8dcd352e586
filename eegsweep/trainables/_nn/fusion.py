"""Join the branches of a network into one vector for each example."""

from collections.abc import Sequence

import torch
from torch import Tensor, nn

from eegsweep.trainables._nn.layers import Attention
from eegsweep.trainables._nn.options import FusionKind


class Fusion(nn.Module):
    """Branches of (batch, tokens, width) to (batch, `out_width`), averaged over tokens.

    Branches share a width but may differ in tokens; a vector is a branch of one token.

    - concat: side by side.
    - mean: their average.
    - dynamic: their average under softmax weights, computed for each example from all branches.
    - self_attention: side by side in each token, then multi-head attention across tokens.
      Shorter branches are stretched to the longest.
    - cross_attention: the first branch's tokens attend to those of the others, or to their own
      if there are no others.
    """

    def __init__(self, kind: FusionKind, branches: int, width: int, heads: int = 1) -> None:
        super().__init__()
        self.kind = kind
        self.out_width = branches * width if kind in ("concat", "self_attention") else width
        if kind == "dynamic":
            self.gate = nn.Linear(branches * width, branches)
        elif kind in ("self_attention", "cross_attention"):
            self.attention = Attention(self.out_width, heads)

    def forward(self, branches: Sequence[Tensor]) -> Tensor:
        if self.kind == "self_attention":
            tokens = max(branch.shape[1] for branch in branches)
            joined = torch.cat([_stretch(branch, tokens) for branch in branches], dim=-1)
            return self.attention(joined).mean(dim=1)
        if self.kind == "cross_attention":
            first, *others = branches
            return self.attention(first, torch.cat(others, dim=1) if others else None).mean(dim=1)
        pooled = _pool(branches)
        if self.kind == "dynamic":
            return (self._gates(pooled)[..., None] * pooled).sum(dim=1)
        return pooled.flatten(1) if self.kind == "concat" else pooled.mean(dim=1)

    def weights(self, branches: Sequence[Tensor]) -> Tensor:
        """Each branch's (batch, branches) share: its gate if `dynamic`, else by its size."""
        pooled = _pool(branches)
        if self.kind == "dynamic":
            return self._gates(pooled)
        return nn.functional.normalize(pooled.norm(dim=-1), p=1, dim=1)

    def _gates(self, pooled: Tensor) -> Tensor:
        return self.gate(pooled.flatten(1)).softmax(dim=1)


def _pool(branches: Sequence[Tensor]) -> Tensor:
    return torch.stack([branch.mean(dim=1) for branch in branches], dim=1)


def _stretch(branch: Tensor, tokens: int) -> Tensor:
    own = branch.shape[1]
    if own == tokens:
        return branch
    return branch[:, torch.arange(tokens, device=branch.device) * own // tokens]
