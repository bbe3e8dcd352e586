"""Groups of features, each as (windows, channels, features).

Those in microvolts pass through asinh. Otherwise a few large windows would set the scale of an
SVM, and draw most of the extra trees' thresholds.
"""

from dataclasses import dataclass

import numpy as np

from eegsweep.features import (
    FLOOR,
    amplitude_features,
    centre,
    multi_domain_features,
    rhythm_features,
    sliding_sample_entropy,
    stft_amplitudes,
)
from eegsweep.trainables._graph.step import Step

_ENTROPY_FRAME = 128  # samples; the cost of each sample grows with it
_HIGHEST_HZ = 128


@dataclass
class MultiDomain(Step):
    """The 33 features of Yuan et al. (2026): of time, the spectrum and wavelets."""

    sfreq: float
    centred: bool = False

    def transform(self, *inputs: np.ndarray) -> np.ndarray:
        (signal,) = inputs
        return np.arcsinh(multi_domain_features(signal, self.sfreq, centred=self.centred))


@dataclass
class Amplitudes(Step):
    """Statistics and entropies of the signal's amplitudes, and of its slope.

    Without the slope they cannot tell slow from fast.
    """

    centred: bool = False

    def transform(self, *inputs: np.ndarray) -> np.ndarray:
        (signal,) = inputs
        both = [amplitude_features(signal, self.centred), amplitude_features(np.diff(signal))]
        return np.arcsinh(np.concatenate(both, axis=-1))


@dataclass
class SampleEntropy(Step):
    """Sample entropy, as its mean and deviation over frames."""

    def transform(self, *inputs: np.ndarray) -> np.ndarray:
        (signal,) = inputs
        frame = min(signal.shape[-1], _ENTROPY_FRAME)
        entropy = sliding_sample_entropy(signal, frame, frame)
        return np.stack([entropy.mean(axis=-1), entropy.std(axis=-1)], axis=-1, dtype=np.float32)


@dataclass
class LogSpectrum(Step):
    """The mean over frames of the log amplitudes, which a brief artefact hardly moves."""

    sfreq: float
    seconds: float  # of a frame

    def transform(self, *inputs: np.ndarray) -> np.ndarray:
        (signal,) = inputs
        frame = min(signal.shape[-1], max(8, round(self.seconds * self.sfreq)))
        bins = int(_HIGHEST_HZ * frame / self.sfreq) + 1
        amplitudes = stft_amplitudes(centre(signal), frame, frame // 2)[..., :bins]
        return np.log(amplitudes + FLOOR).mean(axis=-2)


@dataclass
class Rhythm(Step):
    """Features of how rhythmic each channel is."""

    sfreq: float

    def transform(self, *inputs: np.ndarray) -> np.ndarray:
        (signal,) = inputs
        return rhythm_features(signal, self.sfreq)
