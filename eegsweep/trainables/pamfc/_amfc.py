"""The AMFC branch: channel attention, convolutions at several scales, feature correlation.

Maps are (channels, batch, length), so that a convolution is one matrix product for the whole
batch. With so few channels, that is much faster on a CPU than torch's own convolutions.
"""

from collections.abc import Iterable

import torch
from torch import Tensor, nn

from eegsweep.trainables.pamfc._readout import Readout

_SLOPE = 0.1
_REDUCTION = 8
_SCALES = (2, 4, 8, 16)
_CORRELATED = 16
_BLOCKS = 3


class AmfcBranch(nn.Module):
    """(batch, length) to (batch, spans, width)."""

    def __init__(self, length: int, width: int) -> None:
        super().__init__()
        self.attention = _ChannelAttention(1)
        self.scales = nn.ModuleList(SeparableBlock(channels // 2) for channels in _SCALES)
        sizes = [sum(_SCALES[1:])] + [_CORRELATED] * (_BLOCKS - 1)
        self.correlations = nn.ModuleList(CorrelationBlock(size, _CORRELATED) for size in sizes)
        self.output = Readout(_BLOCKS * _CORRELATED, length, width)

    def forward(self, sequences: Tensor, spans: int = 1) -> Tensor:
        scales = _each_output(self.scales, self.attention(sequences[None]))
        correlated = _each_output(self.correlations, torch.cat(scales[1:]))
        return self.output(torch.cat([maps.transpose(0, 1) for maps in correlated], 1), "cl", spans)


class _ChannelAttention(nn.Module):
    def __init__(self, channels: int) -> None:
        super().__init__()
        hidden = max(1, channels // _REDUCTION)
        self.gate = nn.Sequential(
            nn.Linear(channels, hidden), nn.ReLU(), nn.Linear(hidden, channels), nn.Sigmoid()
        )

    def forward(self, maps: Tensor) -> Tensor:
        return maps * self.gate((maps.mean(dim=2) + maps.amax(dim=2)).T).T[..., None]


class SeparableBlock(nn.Module):
    """Doubles the channels. Its depthwise and pointwise kernels are applied as their product."""

    def __init__(self, inputs: int) -> None:
        super().__init__()
        # Starts near a pass-through: the whole branch sees the signal through its first filter.
        self.depthwise = nn.Parameter(_kernel(1, inputs, 3).detach() / 2)
        nn.init.constant_(self.depthwise[..., 1], 0.5)
        # Filters start in opposite pairs. Random signs can leave the first block's two channels
        # the same, and its rectifier then loses half of the wave.
        half = _kernel(inputs, inputs, 1).detach()
        self.pointwise = nn.Parameter(torch.cat([half, -half]))
        self.norm = nn.BatchNorm1d(2 * inputs)

    def forward(self, maps: Tensor) -> Tensor:
        kernel = self.pointwise * self.depthwise.transpose(0, 1)
        return _activate(_normalise(_convolve(maps, kernel), self.norm))


class CorrelationBlock(nn.Module):
    """Two convolutions and a shortcut.

    The paper's are 3 × 3 over maps one row high, where only the middle row meets any data.
    """

    def __init__(self, inputs: int, outputs: int) -> None:
        super().__init__()
        self.first, self.first_norm = _kernel(inputs, outputs, 3), nn.BatchNorm1d(outputs)
        self.second, self.second_norm = _kernel(outputs, outputs, 3), nn.BatchNorm1d(outputs)
        self.shortcut = None if inputs == outputs else _kernel(inputs, outputs, 1)

    def forward(self, maps: Tensor) -> Tensor:
        body = _activate(_normalise(_convolve(maps, self.first), self.first_norm))
        body = _normalise(_convolve(body, self.second), self.second_norm)
        return _activate(body + (maps if self.shortcut is None else _convolve(maps, self.shortcut)))


def _kernel(inputs: int, outputs: int, size: int) -> nn.Parameter:
    return nn.Parameter(nn.Conv1d(inputs, outputs, size).weight.detach())


def _convolve(maps: Tensor, kernel: Tensor) -> Tensor:
    """`kernel` is (outputs, inputs, 1 or 3). Zeros pad the maps, which keep their length."""
    if kernel.shape[-1] == 3:
        earlier, later = nn.functional.pad(maps, (1, -1)), nn.functional.pad(maps, (-1, 1))
        maps = torch.cat([earlier, maps, later])
    return (kernel.mT.flatten(1) @ maps.flatten(1)).unflatten(1, maps.shape[1:])


def _normalise(maps: Tensor, norm: nn.BatchNorm1d) -> Tensor:
    return norm(maps.flatten(1)[None]).view_as(maps)


def _activate(maps: Tensor) -> Tensor:
    return nn.functional.leaky_relu(maps, _SLOPE)


def _each_output(blocks: Iterable[nn.Module], maps: Tensor) -> list[Tensor]:
    outputs = []
    for block in blocks:
        maps = block(maps)
        outputs.append(maps)
    return outputs
