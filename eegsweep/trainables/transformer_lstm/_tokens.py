"""From windows to the sequences that the network reads."""

from dataclasses import dataclass
from math import ceil

import numpy as np

from eegsweep.features import Denoising, centre, denoise, multi_domain_features
from eegsweep.trainables._graph.step import Step

_QUANTILES = (0.1, 0.5, 0.9)


@dataclass
class MultiDomainFeatures(Step):
    """(windows, channels, 33). It denoises too, so that no copy of the signal is cached."""

    sfreq: float
    wavelet: str = "db4"
    denoising: Denoising = "none"
    centred: bool = False

    def transform(self, *inputs: np.ndarray) -> np.ndarray:
        (signal,) = inputs
        cleaned = denoise(signal, self.sfreq, self.wavelet, self.denoising)
        return multi_domain_features(cleaned, self.sfreq, self.wavelet, self.centred)


@dataclass
class FeatureTokens(Step):
    """(windows, features, values): a feature's one value, or its quantiles across channels.

    Quantiles show a seizure wherever on the head it is, which differs from patient to patient.
    """

    def transform(self, *inputs: np.ndarray) -> np.ndarray:
        (features,) = inputs
        if features.shape[1] == 1:
            return features.transpose(0, 2, 1)
        return np.quantile(features, _QUANTILES, axis=1).transpose(1, 2, 0).astype(np.float32)


@dataclass
class RawTokens(Step):
    """(windows, tokens, channels, samples): equal spans that cover the denoised window."""

    sfreq: float
    wavelet: str
    denoising: Denoising
    tokens: int

    def transform(self, *inputs: np.ndarray) -> np.ndarray:
        (signal,) = inputs
        cleaned = centre(denoise(signal, self.sfreq, self.wavelet, self.denoising))
        samples = signal.shape[-1]
        length = ceil(samples / self.tokens)
        starts = np.linspace(0, samples - length, self.tokens).round().astype(int)
        return cleaned[..., starts[:, None] + np.arange(length)].transpose(0, 2, 1, 3)
