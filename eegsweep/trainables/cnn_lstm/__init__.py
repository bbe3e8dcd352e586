"""A very small CNN-LSTM over a reordered STFT, for the four stages around a seizure."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar

import numpy as np
from pydantic import Field

from eegsweep.features import centre, hertz_spectrogram, reorder_bins
from eegsweep.trainables._graph.checks import require_samples
from eegsweep.trainables._graph.step import Node, SignalSpec, Step
from eegsweep.trainables._nn.network import NetworkMethod, NetworkStep, Shape

if TYPE_CHECKING:
    from eegsweep.trainables.cnn_lstm._model import CnnLstmNetwork

_LEAST_FRAME = 8  # samples
_QUIETEST = 0.01  # microvolts; a lower floor would make a flat channel's log a far outlier


class CnnLstm(NetworkMethod):
    """Zhang et al. (2024), "Four-class EEG Classification for Seizure Prediction and Detection
    Using a Lightweight CNN-LSTM".

    Each channel's STFT is cut to 0-59 Hz, and 46-59 Hz is put in front. Four unpadded, pooled
    convolutions bring each frame's 60 bins to one, an LSTM reads the frames, and two linear
    layers classify its last state.

    Departures from the paper, and choices where it is silent:

    - The widths are ours. They make 3,652 parameters at 18 channels and four classes.
    - STFT frames last a second and overlap by half. Other lengths and sampling rates are mapped
      onto the same bins. A frame has at least 8 samples, and at most the window's.
    - The network takes log amplitudes, standardised for each channel on training windows.
    - Batch normalisation and a ReLU follow each pooling, and the LSTM's forget gates start open.
    - Training uses AdamW with an annealed learning rate, and weighs the classes equally.
    """

    paper_epochs: ClassVar[int] = 300
    paper_patience: ClassVar[int | None] = None

    stft_window: float = Field(1.0, gt=0, description="Seconds in an STFT frame.")
    stft_overlap: float = Field(0.5, ge=0, lt=1, description="The overlap of STFT frames.")
    reorder: bool = Field(True, description="Put 46-59 Hz in front of 0-45 Hz.")
    filters: int = Field(8, ge=1, le=512, description="Filters in each convolution.")
    lstm_width: int = Field(16, ge=1, le=1024, description="Width of the LSTM.")
    hidden_width: int = Field(16, ge=1, le=1024, description="Width of the first linear layer.")
    dropout: float = Field(0.5, ge=0, lt=1, description="Dropout after the LSTM.")
    learning_rate: float = Field(1e-2, gt=0)
    anneal: bool = True

    def nodes(self, spec: SignalSpec) -> list[Node]:
        require_samples(spec, _LEAST_FRAME, "cnn_lstm")
        frame = min(max(round(self.stft_window * spec.sfreq), _LEAST_FRAME), spec.n_samples)
        step = max(1, round(frame * (1 - self.stft_overlap)))
        network = SpectrogramClassifier(
            self.training_options(), self.filters, self.lstm_width, self.hidden_width, self.dropout
        )
        return [
            Node("stft", LogSpectrogram(spec.sfreq, frame, step, self.reorder)),
            Node("network", network, ("stft",)),
        ]


@dataclass
class LogSpectrogram(Step):
    """Gives (windows, frames, bins, channels): convolutions are quickest with channels last."""

    sfreq: float
    frame: int
    step: int
    reorder: bool

    def transform(self, *inputs: np.ndarray) -> np.ndarray:
        (signal,) = inputs
        amplitudes = hertz_spectrogram(centre(signal), self.sfreq, self.frame, self.step)
        if self.reorder:
            amplitudes = reorder_bins(amplitudes)
        return np.ascontiguousarray(np.moveaxis(np.log(amplitudes + _QUIETEST), 1, -1))


@dataclass
class SpectrogramClassifier(NetworkStep):
    filters: int
    lstm_width: int
    hidden_width: int
    dropout: float

    def build(self, shapes: Sequence[Shape], n_classes: int) -> "CnnLstmNetwork":
        from eegsweep.trainables.cnn_lstm._model import CnnLstmNetwork

        ((_, _, channels),) = shapes
        return CnnLstmNetwork(
            channels,
            n_classes,
            filters=self.filters,
            lstm_width=self.lstm_width,
            hidden_width=self.hidden_width,
            dropout=self.dropout,
        )
