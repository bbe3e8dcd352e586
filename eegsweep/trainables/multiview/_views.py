"""The views of a window that no other method has."""

from dataclasses import dataclass

import numpy as np

from eegsweep.features import (
    CLINICAL_EDGES,
    band_covariances,
    centre,
    log_covariances,
    scattering_features,
    synchrony_features,
    waveform_features,
)
from eegsweep.trainables._graph.step import Step

_FINE_EDGES = (0.5, 2.0, 4.0, 6.0, 8.0, 10.0, 13.0, 20.0, 30.0, 45.0, 70.0)  # Hz
_SYNCHRONY_SHRINKAGE = 0.02


@dataclass
class Scattering(Step):
    """Each channel's wavelet scattering, as (windows, channels, features)."""

    sfreq: float

    def transform(self, *inputs: np.ndarray) -> np.ndarray:
        return scattering_features(centre(*inputs), self.sfreq)


@dataclass
class Waveforms(Step):
    """The shape of each channel's waves in each octave, as (windows, channels, features)."""

    sfreq: float

    def transform(self, *inputs: np.ndarray) -> np.ndarray:
        return waveform_features(centre(*inputs), self.sfreq)


@dataclass
class LogCovariances(Step):
    """The logarithm of each band's covariance matrix, as (windows, bands, pairs of channels)."""

    sfreq: float
    shrinkage: float

    def transform(self, *inputs: np.ndarray) -> np.ndarray:
        (signal,) = inputs
        return log_covariances(band_covariances(signal, self.sfreq, _FINE_EDGES, self.shrinkage))


@dataclass
class Synchrony(Step):
    """How alike the channels are in each band, as (windows, bands, features)."""

    sfreq: float

    def transform(self, *inputs: np.ndarray) -> np.ndarray:
        (signal,) = inputs
        return synchrony_features(
            band_covariances(signal, self.sfreq, CLINICAL_EDGES, _SYNCHRONY_SHRINKAGE)
        )
