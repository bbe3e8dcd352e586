"""Tokens to (batch, tokens, width) vectors, and their positions."""

import torch
from torch import Tensor, nn

from eegsweep.features import FLOOR
from eegsweep.trainables._nn.layers import Whiten

_RIDGE = 0.05
_LIMIT = 6.0  # deviations; an artefact then looks like the most extreme EEG


class FeatureEmbedding(nn.Module):
    """Scales (batch, features, values) tokens, and gives each feature its own linear map."""

    unit: Tensor

    def __init__(self, features: int, values: int, width: int, noise: float) -> None:
        super().__init__()
        self.noise = noise
        self.register_buffer("unit", torch.ones(features, values))
        self.whiten = Whiten(features * values, _RIDGE)
        self.weight = nn.Parameter(torch.randn(features, values, width) / values**0.5)

    def fit(self, sample: Tensor) -> None:
        sizes = sample.abs()
        typical = sizes.quantile(0.5, dim=0).maximum(0.01 * sizes.mean(dim=0))
        # Far above its unit, asinh is a log, and whitening can then form ratios of amplitudes.
        keeps_sign = sample.sign().mean(dim=0).abs() > 0.9
        self.unit = torch.where(keeps_sign, typical / 20, typical) + FLOOR
        # With few rows for each value, the weak directions are chance, and must not be amplified.
        self.whiten.ridge = _RIDGE + 10 * self.unit.numel() / len(sample)
        self.whiten.fit(self._compressed(sample))

    def forward(self, tokens: Tensor) -> Tensor:
        scaled = self.whiten(self._compressed(tokens)).clamp(-_LIMIT, _LIMIT).view(tokens.shape)
        if self.training and self.noise:
            scaled = scaled.add(torch.randn_like(scaled), alpha=self.noise)
        return torch.einsum("bfv,fvw->bfw", scaled, self.weight)

    def _compressed(self, tokens: Tensor) -> Tensor:
        """Like a log for amplitudes, which span decades, but signed and linear near zero."""
        return (tokens / self.unit).asinh().flatten(1)


class RawEmbedding(nn.Module):
    """Maps each channel of (batch, tokens, channels, samples) alike, and averages the channels."""

    unit: Tensor

    def __init__(self, samples: int, width: int) -> None:
        super().__init__()
        self.register_buffer("unit", torch.ones(1))
        self.linear = nn.Linear(samples, width)

    def fit(self, sample: Tensor) -> None:
        self.unit = sample.abs().mean().reshape(1) + FLOOR

    def forward(self, tokens: Tensor) -> Tensor:
        # Rectified first, or channels of opposite phase would cancel.
        return self.linear((tokens / self.unit).asinh()).abs().mean(dim=2)


def sinusoidal_positions(tokens: int, width: int) -> Tensor:
    """(tokens, width): sines in the even columns and cosines in the odd."""
    columns = torch.arange(width)
    angles = torch.arange(tokens)[:, None] / 10000 ** (2 * (columns // 2) / width)
    return torch.where(columns % 2 == 0, angles.sin(), angles.cos())
