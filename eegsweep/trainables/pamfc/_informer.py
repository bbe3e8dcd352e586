"""The Informer branch: one encoder layer with ProbSparse attention (Zhou et al., 2021)."""

from math import ceil, log

import torch
from torch import Tensor, nn

from eegsweep.trainables._nn.layers import Attention
from eegsweep.trainables.pamfc._readout import Readout

_EXPANSION = 2  # of the feed-forward layer


class ProbSparseAttention(Attention):
    """Only the queries whose scores are least uniform attend. The others get the mean value.

    Uniformity is judged on a sample of the keys, drawn afresh for each training batch. Prediction
    uses one stored sample, so that it repeats.
    """

    sample: Tensor

    def __init__(self, width: int, heads: int, length: int, factor: int) -> None:
        super().__init__(width, heads)
        self.kept = min(length, factor * ceil(log(length)))
        self.register_buffer("sample", torch.randperm(length)[: self.kept])

    def forward(self, tokens: Tensor, context: Tensor | None = None) -> Tensor:
        query, key, value = self._project(tokens, context)
        places = self._active(query, key)[..., None].expand(-1, -1, -1, query.shape[-1])
        attended = nn.functional.scaled_dot_product_attention(query.gather(2, places), key, value)
        mixed = value.mean(dim=2, keepdim=True).expand_as(query).scatter(2, places, attended)
        return tokens + self.output(mixed.transpose(1, 2).flatten(2))

    def _active(self, query: Tensor, key: Tensor) -> Tensor:
        """The (batch, heads, kept) places of the queries that attend."""
        length, sample = key.shape[2], self.sample
        if self.training:
            sample = torch.randperm(length, device=key.device)[: self.kept]
        scores = key.detach()[:, :, sample] @ query.detach().mT
        sparsity = scores.amax(dim=2) - scores.sum(dim=2) / length
        return sparsity.topk(self.kept, sorted=False).indices


class InformerBranch(nn.Module):
    """(batch, length) to (batch, spans, width). Each value is a token, with no position code."""

    def __init__(self, length: int, width: int, heads: int, factor: int) -> None:
        super().__init__()
        self.embed = nn.Linear(1, width)
        self.attention = ProbSparseAttention(width, heads, length, factor)
        self.attention_norm = nn.LayerNorm(width)
        # Linear maps of each token: the same as convolutions with a kernel of 1.
        self.feed_forward = nn.Sequential(
            nn.Linear(width, _EXPANSION * width), nn.ReLU(), nn.Linear(_EXPANSION * width, width)
        )
        self.feed_forward_norm = nn.LayerNorm(width)
        self.output = Readout(width, length, width)

    def forward(self, sequences: Tensor, spans: int = 1) -> Tensor:
        tokens = self.attention_norm(self.attention(self.embed(sequences[..., None])))
        return self.output(self.feed_forward_norm(tokens + self.feed_forward(tokens)), "lc", spans)
