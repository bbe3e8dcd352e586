"""Bring (batch, length) sequences to a size that the branches can learn from.

Neither layer normalises an example by itself: a seizure's amplitude is much of the evidence.
"""

import torch
from torch import Tensor, nn

from eegsweep.features import FLOOR
from eegsweep.trainables._nn.layers import Whiten

_RIDGE = 0.03
_PIECES_PER_VALUE = 20  # with fewer, whitening fades out


class Rescale(nn.Module):
    """Divides every sequence by the same factor."""

    scale: Tensor

    def __init__(self) -> None:
        super().__init__()
        self.register_buffer("scale", torch.ones(()))

    def fit(self, sample: Tensor) -> None:
        self.scale = sample.abs().mean().clamp(min=FLOOR)

    def forward(self, sequences: Tensor) -> Tensor:
        return sequences / self.scale


class PreEmphasis(nn.Module):
    """Flattens the training pieces' mean spectrum, and puts each piece's size on a log scale.

    Slow waves hold nearly all the power of raw EEG. A short training sees little else unless
    they are turned down.
    """

    def __init__(self, length: int) -> None:
        super().__init__()
        self.whiten = Whiten(length, _RIDGE)
        self.rescale = Rescale()

    def fit(self, sample: Tensor) -> None:
        # From few pieces the weak directions are chance, and new pieces would blow up in them.
        self.whiten.ridge = max(_RIDGE, (_PIECES_PER_VALUE * sample.shape[1] / len(sample)) ** 2)
        shapes = _centre(sample) / _size(sample)  # or the largest pieces would set the filter
        self.whiten.fit(torch.cat([shapes, -shapes]))  # both signs, so that it adds no offset
        self.rescale.fit(self.whiten(_centre(sample)))

    def forward(self, pieces: Tensor) -> Tensor:
        flat = self.rescale(self.whiten(_centre(pieces)))
        size = _size(flat)
        return flat * (torch.log1p(size) / size)


def _centre(pieces: Tensor) -> Tensor:
    return pieces - pieces.mean(dim=1, keepdim=True)


def _size(pieces: Tensor) -> Tensor:
    return pieces.std(dim=1, keepdim=True) + FLOOR
