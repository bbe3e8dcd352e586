"""The network that reads each channel with the same weights."""

from collections.abc import Sequence

import torch
from torch import Tensor, nn

from eegsweep.trainables._nn.layers import ClassifyingNetwork

_FARTHEST = 5.0  # deviations; an artefact must not outweigh all else
_DROPOUT = 0.2


class ChannelwiseNetwork(ClassifyingNetwork):
    """A network that reads each channel with the same weights, and pools the readings.

    Takes groups of (batch, channels, features).
    """

    mean: Tensor
    scale: Tensor

    def __init__(self, features: int, n_classes: int, width: int, noise: float) -> None:
        super().__init__()
        self.noise = noise
        self.register_buffer("mean", torch.zeros(features))
        self.register_buffer("scale", torch.ones(features))
        self.read = nn.Sequential(
            nn.Linear(2 * features, width), nn.GELU(), nn.Linear(width, width), nn.GELU()
        )
        self.head = nn.Sequential(nn.Dropout(_DROPOUT), nn.Linear(2 * width, n_classes))

    def prepare(self, sample: Sequence[Tensor]) -> None:
        deviation, self.mean = torch.std_mean(torch.cat([*sample], -1), dim=(0, 1), correction=0)
        self.scale = torch.where(deviation > 1e-5, deviation, 1.0)

    def forward(self, *groups: Tensor) -> Tensor:
        features = ((torch.cat(groups, -1) - self.mean) / self.scale).clamp(-_FARTHEST, _FARTHEST)
        if self.training and self.noise:
            noise = torch.randn_like(features) + torch.randn_like(features[:, :1])
            features = features.add(noise, alpha=self.noise)
        read = self.read(torch.cat([features, features - features.mean(1, keepdim=True)], -1))
        return self.head(torch.cat([read.mean(1), read.amax(1)], -1))
