"""Windows to the statistics of their convolutions."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from eegsweep.features import (
    N_KERNELS,
    TYPICAL_MICROVOLTS,
    Kernels,
    centre,
    generic_kernels,
    rocket_features,
    z_score,
)
from eegsweep.trainables._graph.step import FittedStep, Rows, State, Step, Training

_SAMPLE_VALUES = 1 << 22
_DITHER = 1e-3  # microvolts
_SLOPE_SHARE = 0.3  # about the size of an EEG's first difference, beside its own


@dataclass
class _Convolutions:
    kernels: int
    dilations: int
    multi: bool
    of_slope: bool
    normalise: bool

    def _series(self, signal: np.ndarray) -> np.ndarray:
        """At the size that generic biases expect."""
        series = np.diff(signal) / _SLOPE_SHARE if self.of_slope else centre(signal)
        return TYPICAL_MICROVOLTS * z_score(series) if self.normalise else series

    def _features(self, series: np.ndarray, kernels: Kernels) -> np.ndarray:
        windows, channels, samples = series.shape
        if kernels.channels.shape[-1] == channels:
            return rocket_features(series, kernels, self.multi)
        # Pooled here, because each channel's features would outweigh the signal in the cache.
        each = rocket_features(series.reshape(-1, 1, samples), kernels, self.multi)
        each = each.reshape(windows, channels, -1)
        return np.stack([each.min(axis=1), each.mean(axis=1), each.max(axis=1)], axis=1)


@dataclass
class GenericConvolutions(_Convolutions, Step):
    """ROCKET's features from kernels that depend on no data.

    It learns nothing, so one result serves every fold, nested ones included.
    """

    sfreq: float

    def transform(self, *inputs: np.ndarray) -> np.ndarray:
        series = self._series(*inputs)
        kernels = generic_kernels(self.kernels, self.dilations, series.shape[-1], self.sfreq)
        return self._features(series, kernels)


@dataclass
class FittedConvolutions(_Convolutions, FittedStep):
    """ROCKET's features from kernels that are fitted to the training windows.

    aeon chooses dilations, channels and biases, which it does alike for both variants.
    """

    mixes: bool

    def fit(self, inputs: Sequence[Rows], training: Training) -> None:
        from aeon.transformations.collection.convolution_based import MiniRocket

        (signal,) = inputs
        rng = np.random.default_rng(training.seed)
        most = max(1, _SAMPLE_VALUES // (signal.shape[1] * signal.shape[2]))
        series = self._series(signal[np.sort(rng.permutation(len(signal))[:most])])
        if not self.mixes:
            series = series.reshape(-1, 1, series.shape[-1])
        # aeon refuses signals that are nearly flat.
        series = series + _DITHER * rng.standard_normal(series.shape, np.float32)
        rocket = MiniRocket(self.kernels, self.dilations, random_state=int(rng.integers(2**31)))
        self._kernels = kernels_of(rocket.fit(series).parameters, series.shape[1])

    def transform(self, *inputs: np.ndarray) -> np.ndarray:
        return self._features(self._series(*inputs), self._kernels)

    def get_state(self) -> State:
        return self._kernels._asdict()

    def set_state(self, state: State) -> None:
        self._kernels = Kernels(**state)


def kernels_of(parameters: Sequence[np.ndarray], n_channels: int) -> Kernels:
    """From the `parameters` of aeon's fitted MiniRocket."""
    sizes, members, dilations, counts, biases = parameters
    chosen = np.zeros((len(sizes), n_channels), bool)
    chosen[np.repeat(np.arange(len(sizes)), sizes), members] = True
    channels = chosen.reshape(-1, N_KERNELS, n_channels)
    return Kernels(dilations.astype(np.int64), counts.astype(np.int64), biases, channels)
