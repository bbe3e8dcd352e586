"""TSFA's network: a temporal and a spatial branch, fused, into a linear classifier."""

from collections.abc import Sequence

import torch
from torch import Tensor, nn

from eegsweep.trainables._nn.fusion import Fusion
from eegsweep.trainables._nn.layers import ClassifyingNetwork, Whiten
from eegsweep.trainables._nn.options import FusionKind

_RIDGE = 0.5
_FILTERS = 16


class LocalAttention(nn.Module):
    """Each of (batch, steps, width) attends to the `size` steps around it. Added to its input."""

    def __init__(self, width: int, size: int) -> None:
        super().__init__()
        self.size = size
        self.project = nn.Linear(width, 3 * width, bias=False)

    def forward(self, steps: Tensor) -> Tensor:
        query, key, value = self.project(steps).chunk(3, dim=-1)
        weights = self._weights(query, key)
        return steps + (weights[..., None] * self._around(value)).sum(dim=1)

    def received(self, steps: Tensor) -> Tensor:
        """The (batch, steps) share of all attention that each step gets."""
        query, key, _ = self.project(steps).chunk(3, dim=-1)
        weights, reach = self._weights(query, key), self.size // 2
        # What rolls round an end is the zero weight of a neighbour that does not exist.
        given = [weights[:, place].roll(place - reach, dims=1) for place in range(self.size)]
        return torch.stack(given).sum(dim=0) / steps.shape[1]

    def _weights(self, query: Tensor, key: Tensor) -> Tensor:
        """(batch, size, steps). Only neighbours are scored, so the cost is linear in the steps."""
        scores = (query[:, None] * self._around(key)).sum(dim=-1) * query.shape[-1] ** -0.5
        exists = self._around(torch.ones_like(key[:1, :, :1]))[..., 0]
        return (scores + exists.log()).softmax(dim=1)

    def _around(self, values: Tensor) -> Tensor:
        """(batch, size, steps, width): each step's neighbours, with zeros beyond the ends."""
        reach, steps = self.size // 2, values.shape[1]
        padded = nn.functional.pad(values, (0, 0, reach, reach))
        return torch.stack([padded[:, at : at + steps] for at in range(self.size)], dim=1)


class SampleReader(nn.Module):
    """Standardises each channel. A run of samples then passes through learnt filters."""

    scale: Tensor

    def __init__(self, channels: int, samples: int) -> None:
        super().__init__()
        self.register_buffer("scale", torch.ones(channels, 1))
        self.filters = nn.Linear(samples, _FILTERS, bias=False) if samples > 1 else None
        self.out_width = channels if samples == 1 else (channels + 2) * _FILTERS

    def fit(self, sample: Tensor) -> None:
        deviation = sample.std(dim=(0, 1, 3), correction=0)[:, None]
        self.scale = torch.where(deviation > 1e-3, deviation, 1.0)

    def forward(self, steps: Tensor) -> Tensor:
        steps = steps / self.scale
        if self.filters is None:
            return steps.flatten(2)
        # Magnitudes: an LSTM takes very long to learn that a rhythm's phase does not matter.
        return _with_summary((self.filters(steps).abs() + 0.1).log() + 1)


class SpectrumReader(nn.Module):
    """Standardises band powers, and embeds them alike in every channel."""

    def __init__(self, channels: int, bands: int) -> None:
        super().__init__()
        self.whiten = Whiten(bands, _RIDGE)
        self.embed = nn.Linear(bands, _FILTERS)
        self.out_width = (channels + 2) * _FILTERS

    def fit(self, sample: Tensor) -> None:
        self.whiten.fit(sample)

    def forward(self, steps: Tensor) -> Tensor:
        return _with_summary(nn.functional.gelu(self.embed(self.whiten(steps))))


def _with_summary(features: Tensor) -> Tensor:
    """Every channel's features, with their mean and maximum, which hold wherever a seizure is."""
    own = features.flatten(2) * features.shape[2] ** -0.5
    return torch.cat([own, features.mean(dim=2), features.amax(dim=2)], dim=-1)


class TemporalBranch(nn.Module):
    """(batch, steps, channels, features) to (batch, steps, width)."""

    def __init__(self, reader: SampleReader | SpectrumReader, hidden: int, size: int) -> None:
        super().__init__()
        self.reader = reader
        self.lstm = nn.LSTM(reader.out_width, hidden, batch_first=True, bidirectional=True)
        self.attention = LocalAttention(2 * hidden, size)

    def forward(self, steps: Tensor) -> Tensor:
        return self.attention(self.states(steps))

    def states(self, steps: Tensor) -> Tensor:
        return self.lstm(self.reader(steps))[0]


class SpatialBranch(nn.Module):
    """(batch, channels, channels) correlations to a token for each channel."""

    def __init__(self, channels: int, width: int) -> None:
        super().__init__()
        self.query = nn.Linear(channels, width, bias=False)
        self.key = nn.Linear(channels, width, bias=False)
        self.embed = nn.Linear(channels, width)

    def forward(self, correlations: Tensor) -> Tensor:
        # Centred, or the one half that every weight starts from would drown their differences.
        return nn.functional.gelu(self.embed(2 * self.weights(correlations) - 1))

    def weights(self, correlations: Tensor) -> Tensor:
        """The paper's Z_s: how much each channel attends to each, from 0 to 1."""
        query, key = self.query(correlations), self.key(correlations)
        return (query @ key.mT * query.shape[-1] ** -0.5).sigmoid()


class TsfaNetwork(ClassifyingNetwork):
    """Takes the steps, then the correlations, leaving out that of a branch that is absent."""

    def __init__(
        self,
        temporal: TemporalBranch | None,
        spatial: SpatialBranch | None,
        n_classes: int,
        *,
        width: int,
        fusion: FusionKind,
        heads: int,
        dropout: float,
    ) -> None:
        super().__init__()
        self.temporal, self.spatial = temporal, spatial
        self.fusion = Fusion(fusion, len(self._branches()), width, heads)
        self.dropout = nn.Dropout(dropout)
        self.head = nn.Linear(self.fusion.out_width, n_classes)

    def prepare(self, sample: Sequence[Tensor]) -> None:
        if self.temporal:
            self.temporal.reader.fit(sample[0])

    def forward(self, *inputs: Tensor) -> Tensor:
        return self.head(self.dropout(self.fusion(self.tokens(*inputs))))

    def tokens(self, *inputs: Tensor) -> list[Tensor]:
        return [branch(rows) for branch, rows in zip(self._branches(), inputs, strict=True)]

    def _branches(self) -> list[nn.Module]:
        return [branch for branch in (self.temporal, self.spatial) if branch]
