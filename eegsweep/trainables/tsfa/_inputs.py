"""What TSFA's two branches read: a window as steps in time, and its channels' correlations."""

from dataclasses import dataclass

import numpy as np

from eegsweep.features import band_powers, centre, frames, z_score
from eegsweep.trainables._graph.step import Step

_QUIETEST = 1e-2  # squared microvolts; so that a flat channel is no outlier among logs


@dataclass
class SampleSteps(Step):
    """(windows, steps, channels, samples): the signal itself, a run of samples at each step."""

    steps: int

    def transform(self, *inputs: np.ndarray) -> np.ndarray:
        (signal,) = inputs
        run = -(-signal.shape[-1] // self.steps)
        return _spread_frames(centre(signal), run, self.steps)


@dataclass
class SpectrumSteps(Step):
    """(windows, steps, channels, bands): log band powers of frames that slide over the window."""

    steps: int
    sfreq: float

    def transform(self, *inputs: np.ndarray) -> np.ndarray:
        (signal,) = inputs
        samples = signal.shape[-1]
        # Long enough to resolve slow rhythms, and to overlap its neighbours by half.
        length = max(min(samples // 2, round(self.sfreq)), 2 * samples // (self.steps + 1))
        powers = band_powers(_spread_frames(signal, length, self.steps), self.sfreq)
        return np.log(powers + _QUIETEST).astype(np.float32)


@dataclass
class Correlations(Step):
    """(windows, channels, channels) by Pearson. A flat channel has 0, even with itself."""

    def transform(self, *inputs: np.ndarray) -> np.ndarray:
        (signal,) = inputs
        scores = z_score(signal)
        return scores @ scores.mT / signal.shape[-1]


def _spread_frames(signal: np.ndarray, length: int, count: int) -> np.ndarray:
    """(windows, count, channels, length), from the window's first sample to its last."""
    starts = np.linspace(0, signal.shape[-1] - length, count).round().astype(int)
    return np.ascontiguousarray(frames(signal, length, 1)[:, :, starts].swapaxes(1, 2))
