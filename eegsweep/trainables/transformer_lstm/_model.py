"""The Transformer-LSTM, and the backbones that its paper compares it with."""

from collections.abc import Sequence
from typing import Protocol

from torch import Tensor, nn

from eegsweep.trainables._nn.layers import ClassifyingNetwork
from eegsweep.trainables._nn.network import Shape
from eegsweep.trainables.transformer_lstm._embedding import (
    FeatureEmbedding,
    RawEmbedding,
    sinusoidal_positions,
)


class Sizes(Protocol):
    width: int
    convolutions: int
    attention_layers: int
    heads: int
    feed_forward: int
    lstm_layers: int
    lstm_width: int
    dropout: float
    noise: float


def _encoder_layer(width: int, heads: int, feed_forward: int, dropout: float) -> nn.Module:
    layer = nn.TransformerEncoderLayer(width, heads, feed_forward, dropout=0.0, batch_first=True)
    # Only on each sublayer's output, as in Vaswani et al. Torch's two further dropouts are slow.
    layer.dropout1.p = layer.dropout2.p = dropout
    return layer


class _Convolution(nn.Module):
    def __init__(self, width: int, dropout: float) -> None:
        super().__init__()
        self.convolve = nn.Conv1d(width, width, kernel_size=3, padding=1)
        self.finish = nn.Sequential(nn.LayerNorm(width), nn.ReLU(), nn.Dropout(dropout))

    def forward(self, tokens: Tensor) -> Tensor:
        return self.finish(self.convolve(tokens.mT).mT)


class TransformerLstmNetwork(ClassifyingNetwork):
    """Embedding and positions, an encoder, an LSTM and a linear head. A backbone may lack one."""

    positions: Tensor

    def __init__(self, shape: Shape, n_classes: int, setting: Sizes) -> None:
        super().__init__()
        width, dropout = setting.width, setting.dropout
        self.embedding: FeatureEmbedding | RawEmbedding
        if len(shape) == 2:
            self.embedding = FeatureEmbedding(shape[0], shape[1], width, setting.noise)
        else:
            self.embedding = RawEmbedding(shape[-1], width)
        self.register_buffer("positions", sinusoidal_positions(shape[0], width), persistent=False)
        self.encoder = nn.Sequential()
        for _ in range(setting.convolutions):
            self.encoder.append(_Convolution(width, dropout))
        for _ in range(setting.attention_layers):
            self.encoder.append(_encoder_layer(width, setting.heads, setting.feed_forward, dropout))
        self.lstm = None
        if setting.lstm_layers:
            self.lstm = nn.LSTM(width, setting.lstm_width, setting.lstm_layers, batch_first=True)
        self.dropout = nn.Dropout(dropout)
        self.head = nn.Linear(setting.lstm_width or width, n_classes)

    def prepare(self, sample: Sequence[Tensor]) -> None:
        self.embedding.fit(sample[0])

    def forward(self, tokens: Tensor) -> Tensor:
        states = self.encoder(self.embedding(tokens) + self.positions)
        if self.lstm is not None:
            states, _ = self.lstm(states)
        return self.head(self.dropout(states.mean(dim=1)))
