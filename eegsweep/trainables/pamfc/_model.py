"""PAMFC-InfoNet: a short sequence through parallel branches, their fusion and a classifier."""

from collections.abc import Sequence
from math import ceil

import torch
from torch import Tensor, nn

from eegsweep.trainables._nn.fusion import Fusion
from eegsweep.trainables._nn.layers import ClassifyingNetwork
from eegsweep.trainables._nn.options import FusionKind
from eegsweep.trainables.pamfc._scaling import PreEmphasis, Rescale

_CLASSIFIER = ((128, 0.5), (64, 0.3), (32, 0.2))  # each layer's width and dropout
_NORM_ROWS = 256


class PamfcNetwork(ClassifyingNetwork):
    """Each of `branches` maps (batch, length) to (batch, `spans`, `width`)."""

    spans = 1  # for a network that an earlier release pickled

    def __init__(
        self,
        scaling: PreEmphasis | Rescale,
        branches: Sequence[nn.Module],
        n_classes: int,
        width: int,
        fusion: FusionKind,
        spans: int = 1,
        heads: int = 1,
    ) -> None:
        super().__init__()
        self.scaling, self.spans = scaling, spans
        self.branches = nn.ModuleList(branches)
        self.fusion = Fusion(fusion, len(branches), width, heads)
        inputs = len(branches) * width if fusion == "dynamic" else self.fusion.out_width
        self.classifier = nn.Sequential()
        for outputs, dropout in _CLASSIFIER:
            self.classifier.extend([_dense(inputs, outputs), nn.ReLU(), nn.Dropout(dropout)])
            inputs = outputs
        self.classifier.append(_dense(inputs, n_classes))

    def prepare(self, sample: Sequence[Tensor]) -> None:
        (sequences,) = sample
        self.scaling.fit(sequences)
        # Batch norm's running variances start at 1, far above the true ones, and early stopping
        # would judge the first epochs by them.
        spaced = sequences[:: ceil(len(sequences) / _NORM_ROWS)]
        torch.optim.swa_utils.update_bn([spaced], self)

    def forward(self, sequences: Tensor) -> Tensor:
        return self.classifier(self.fuse(self.encode(sequences)))

    def encode(self, sequences: Tensor) -> list[Tensor]:
        scaled = self.scaling(sequences)
        return [branch(scaled, self.spans) for branch in self.branches]

    def fuse(self, vectors: Sequence[Tensor]) -> Tensor:
        if self.fusion.kind != "dynamic":
            return self.fusion(vectors)
        # The paper sets the weighted vectors side by side, where `Fusion` would add them.
        return (self.fusion.weights(vectors)[..., None] * torch.cat(list(vectors), 1)).flatten(1)

    def fusion_weights(self, sequences: Tensor) -> Tensor:
        return self.fusion.weights(self.encode(sequences))


def _dense(inputs: int, outputs: int) -> nn.Linear:
    # Under torch's own initialisation the signal fades over four layers, and training starts late.
    layer = nn.Linear(inputs, outputs)
    nn.init.kaiming_uniform_(layer.weight, nonlinearity="relu")
    nn.init.zeros_(layer.bias)
    return layer
