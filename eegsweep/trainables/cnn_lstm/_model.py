"""The CNN-LSTM's network: convolutions along frequency, then an LSTM over time."""

from collections.abc import Sequence

import torch
from torch import Tensor, nn

from eegsweep.trainables._nn.layers import ClassifyingNetwork

_KERNELS = (5, 5, 5, 3)  # unpadded and each pooled by 2: 60 bins become 28, 12, 4 and 1
_FORGET_BIAS = 2.0


class CnnLstmNetwork(ClassifyingNetwork):
    """Convolutions along frequency and an LSTM over time, of (batch, frames, bins, channels)."""

    mean: Tensor
    scale: Tensor

    def __init__(
        self,
        channels: int,
        n_classes: int,
        *,
        filters: int,
        lstm_width: int,
        hidden_width: int,
        dropout: float,
    ) -> None:
        super().__init__()
        self.register_buffer("mean", torch.zeros(channels))
        self.register_buffer("scale", torch.ones(channels))
        self.convolutions = nn.Sequential()
        for layer, kernel in enumerate(_KERNELS):
            self.convolutions += nn.Sequential(
                # One frame high, so each frame is convolved alone.
                nn.Conv2d(filters if layer else channels, filters, (1, kernel)),
                nn.MaxPool2d((1, 2)),
                nn.BatchNorm2d(filters),
                nn.ReLU(),
            )
        self.lstm = nn.LSTM(filters, lstm_width, batch_first=True)
        # With its forget gates open, the last state holds the whole window from the first epoch.
        forget_gates = self.lstm.get_parameter("bias_hh_l0")[lstm_width : 2 * lstm_width]
        nn.init.constant_(forget_gates, _FORGET_BIAS)
        self.head = nn.Sequential(
            nn.Dropout(dropout),
            nn.Linear(lstm_width, hidden_width),
            nn.ReLU(),
            nn.Linear(hidden_width, n_classes),
        )

    def prepare(self, sample: Sequence[Tensor]) -> None:
        (spectra,) = sample
        # Not bin by bin: the spectrum's slope tells a convolution which frequencies it is at.
        deviation, self.mean = torch.std_mean(spectra, dim=(0, 1, 2), correction=0)
        self.scale = torch.where(deviation > 1e-3, deviation, 1.0)

    def forward(self, spectra: Tensor) -> Tensor:
        images = ((spectra - self.mean) / self.scale).permute(0, 3, 1, 2)
        states, _ = self.lstm(self.convolutions(images).squeeze(3).mT)
        return self.head(states[:, -1])
