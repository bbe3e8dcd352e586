"""Features of time, frequency and wavelets, ranked by MIC, into a Transformer and an LSTM."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import ceil
from typing import TYPE_CHECKING, ClassVar, Literal

import pywt
from pydantic import Field

from eegsweep._errors import InputError, suggest
from eegsweep.features import LEVELS, MULTI_DOMAIN_NAMES, Denoising
from eegsweep.trainables._graph.checks import require_samples
from eegsweep.trainables._graph.step import Node, SignalSpec
from eegsweep.trainables._nn.network import NetworkMethod, NetworkStep, Shape
from eegsweep.trainables.transformer_lstm._selection import FirstTokens, MicRanking
from eegsweep.trainables.transformer_lstm._tokens import (
    FeatureTokens,
    MultiDomainFeatures,
    RawTokens,
)

if TYPE_CHECKING:
    from eegsweep.trainables.transformer_lstm._model import TransformerLstmNetwork

Backbone = Literal["transformer_lstm", "transformer", "lstm", "cnn", "cnn_lstm"]


class TransformerLstm(NetworkMethod):
    """Yuan et al. (2026), "Enhancing epileptic seizure classification via multi-feature fusion in
    a Transformer-LSTM architecture".

    A window is denoised with wavelets and described by 33 features. Those with the highest MIC
    with the label become tokens, which a Transformer encoder and then an LSTM read.

    Departures from the paper:

    - It names neither the wavelet nor the noisy band: db4, and the finest band with any other
      above 40 Hz.
    - The mode is of whole microvolts, since no two denoised samples are equal.
    - MIC is ranked inside each training fold, on at most 1000 windows.
    - Features are compressed by asinh and whitened, and each has its own embedding.
    - The head reads the mean of the LSTM's outputs, and weight decay is decoupled.
    - With several channels, a token holds a feature's quantiles across them.
    - It describes neither its comparison networks nor its raw input. Ours share the embedding
      and the head, and a raw token is a span of samples.
    """

    paper_epochs: ClassVar[int] = 400
    paper_patience: ClassVar[int | None] = 20

    input: Literal["features", "raw"] = Field("features", description="What the tokens are.")
    denoising: Denoising = Field("band", description="How wavelets remove noise.")
    wavelet: str = Field("db4", description="For denoising and features, by PyWavelets' name.")
    top_k: int | None = Field(
        30, ge=1, le=len(MULTI_DOMAIN_NAMES), description="Features kept; null keeps all, unranked."
    )
    raw_tokens: int = Field(30, ge=1, le=1024, description="Spans that a raw window is cut into.")
    backbone: Backbone = Field("transformer_lstm", description="What reads the tokens.")
    width: int = Field(128, ge=2, le=1024, description="Width of a token.")
    layers: int = Field(2, ge=1, le=12, description="Transformer or convolution layers.")
    heads: int = Field(8, ge=1, le=64, description="Attention heads.")
    feed_forward: int = Field(4, ge=1, le=16, description="Feed-forward width, in token widths.")
    lstm_layers: int = Field(2, ge=1, le=12, description="LSTM layers.")
    lstm_width: int | None = Field(None, ge=1, le=1024, description="LSTM units; null is `width`.")
    dropout: float = Field(0.1, ge=0, lt=1, description="In the encoder and before the head.")
    feature_noise: float = Field(0.0, ge=0, description="Deviation of training noise on features.")
    epochs: int = Field(10, ge=1)
    epoch_windows: int | None = Field(512, ge=2)
    patience: int | None = Field(5, ge=1)
    weight_decay: float = Field(1e-5, ge=0)

    def nodes(self, spec: SignalSpec) -> list[Node]:
        require_samples(spec, 2**LEVELS, f"A wavelet transform of {LEVELS} levels")
        if self.wavelet not in (known := pywt.wavelist(kind="discrete")):
            raise InputError(
                f"There is no discrete wavelet '{self.wavelet}'. {suggest(self.wavelet, known)}"
            )
        tokens = self._tokens(spec)
        return [*tokens, Node("network", self._classifier(), (tokens[-1].name,))]

    def _tokens(self, spec: SignalSpec) -> list[Node]:
        cleaning = spec.sfreq, self.wavelet, self.denoising
        if self.input == "raw":
            require_samples(spec, self.raw_tokens, f"raw_tokens = {self.raw_tokens}")
            return [Node("raw", RawTokens(*cleaning, self.raw_tokens))]
        nodes = [
            Node("features", MultiDomainFeatures(*cleaning, self._is_centred)),
            Node("tokens", FeatureTokens(), ("features",)),
        ]
        if self.top_k is not None:
            nodes.append(Node("ranking", MicRanking(), ("tokens",)))
            nodes.append(Node("selection", FirstTokens(self.top_k), ("ranking",)))
        return nodes

    def _classifier(self) -> "SequenceClassifier":
        parts = self.backbone.split("_")
        attends, recurs = "transformer" in parts, "lstm" in parts
        width = self.heads * ceil(self.width / self.heads) if attends else self.width
        return SequenceClassifier(
            self.training_options(),
            width=width,
            convolutions=self.layers if "cnn" in parts else 0,
            attention_layers=self.layers if attends else 0,
            heads=self.heads if attends else 0,
            feed_forward=self.feed_forward * width if attends else 0,
            lstm_layers=self.lstm_layers if recurs else 0,
            lstm_width=(self.lstm_width or width) if recurs else 0,
            dropout=self.dropout,
            noise=self.feature_noise if self.input == "features" else 0.0,
        )


@dataclass
class SequenceClassifier(NetworkStep):
    """Tokens to probabilities. The sizes of a part that the backbone lacks are 0."""

    width: int
    convolutions: int
    attention_layers: int
    heads: int
    feed_forward: int
    lstm_layers: int
    lstm_width: int
    dropout: float
    noise: float

    def build(self, shapes: Sequence[Shape], n_classes: int) -> "TransformerLstmNetwork":
        from eegsweep.trainables.transformer_lstm._model import TransformerLstmNetwork

        return TransformerLstmNetwork(shapes[0], n_classes, self)
