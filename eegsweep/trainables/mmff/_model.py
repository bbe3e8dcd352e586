"""MMFF's network: tokens of each modality to the fused features Y."""

from collections.abc import Sequence

import torch
from torch import Tensor, nn

from eegsweep.trainables._nn.fusion import Fusion
from eegsweep.trainables._nn.layers import Attention, Network, Whiten
from eegsweep.trainables._nn.options import FusionKind

_RIDGE = 0.5
_DROPOUT = 0.1


class Branch(nn.Module):
    """One modality's encoder: whitening, an embedding and self-attention."""

    def __init__(self, features: int, width: int, noise: float) -> None:
        super().__init__()
        self.noise = noise
        self.whiten = Whiten(features, _RIDGE)
        self.embed = nn.Linear(features, width)
        self.attention = Attention(width, heads=1)

    def forward(self, tokens: Tensor) -> Tensor:
        return self.attention(self.embedded(tokens))

    def embedded(self, tokens: Tensor) -> Tensor:
        tokens = self.whiten(tokens)
        if self.training and self.noise:
            tokens = tokens.add(torch.randn_like(tokens), alpha=self.noise)
        return nn.functional.gelu(self.embed(tokens))


class MmffNetwork(Network):
    """A branch for each modality, and the fusion of their outputs."""

    def __init__(
        self,
        features: Sequence[int],
        n_classes: int,
        *,
        width: int,
        fusion: FusionKind,
        heads: int,
        y_width: int,
        l1: float,
        noise: float,
    ) -> None:
        super().__init__()
        self.l1 = l1
        self.branches = nn.ModuleList(Branch(count, width, noise) for count in features)
        self.fusion = Fusion(fusion, len(features), width, heads)
        self.dropout = nn.Dropout(_DROPOUT)
        self.to_y = nn.Linear(self.fusion.out_width, y_width)
        self.head = nn.Linear(y_width, n_classes)

    def each_branch(self) -> list[Branch]:
        return [module for module in self.branches if isinstance(module, Branch)]

    def prepare(self, sample: Sequence[Tensor]) -> None:
        for branch, tokens in zip(self.each_branch(), sample, strict=True):
            branch.whiten.fit(tokens)

    def forward(self, *inputs: Tensor) -> Tensor:
        attended = [branch(tokens) for branch, tokens in zip(self.branches, inputs, strict=True)]
        return self.to_y(self.dropout(self.fusion(attended)))

    def attention_over_time(self, *inputs: Tensor) -> Tensor:
        pairs = zip(self.each_branch(), inputs, strict=True)
        return torch.stack([b.attention.weights(b.embedded(tokens)) for b, tokens in pairs]).mean(0)

    def losses(self, inputs: Sequence[Tensor], labels: Tensor) -> Tensor:
        if self.training:
            kept = self.draw_tokens(inputs[0])
            inputs = [tokens.take_along_dim(kept[..., None], dim=1) for tokens in inputs]
        y = self(*inputs)
        errors = self.head(y) - nn.functional.one_hot(labels, self.head.out_features)
        return errors.square().sum(dim=1) + self.l1 * y.abs().sum(dim=1)

    def draw_tokens(self, modality: Tensor) -> Tensor:
        """Half of each example's tokens, the same spans in every modality, against overfitting."""
        examples, tokens = modality.shape[:2]
        order = torch.rand(examples, tokens, device=modality.device).argsort(dim=1)
        return order[:, : max(2, tokens // 2)]
