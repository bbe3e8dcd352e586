"""MMFF's three views of a signal, each as (windows, tokens, features).

A token describes one span of time by the mean and the deviation of that span's frames.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from math import ceil

import numpy as np

from eegsweep.features import (
    FLOOR,
    KernelComponents,
    centre,
    fit_kernel_pca,
    frames,
    pool,
    project,
    sliding_sample_entropy,
    stft_amplitudes,
    z_score,
)
from eegsweep.trainables._graph.step import FittedStep, Rows, State, Step, Training


@dataclass
class KernelPcaTokens(FittedStep):
    """Short frames of the z-scored signal, projected on the components of training frames."""

    sigma: float
    frame: int
    landmarks: int
    components: int
    tokens: int

    def fit(self, inputs: Sequence[Rows], training: Training) -> None:
        (signal,) = inputs
        rng = np.random.default_rng(training.seed)
        rows = np.sort(rng.permutation(len(signal))[: self.landmarks])
        per_row = ceil(self.landmarks / len(rows))
        drawn = []
        for row in rows:
            candidates = frames(z_score(signal[row : row + 1][0]), self.frame, 1)
            channels, starts = rng.integers(candidates.shape[:2], size=(per_row, 2)).T
            drawn.append(candidates[channels, starts])
        landmarks = rng.permutation(np.concatenate(drawn))[: self.landmarks]
        self._fitted = fit_kernel_pca(landmarks, self.sigma, self.components)

    def transform(self, *inputs: np.ndarray) -> np.ndarray:
        (signal,) = inputs
        points = frames(z_score(signal), self.frame, self.frame)
        return _join_channels(pool(project(points, self._fitted, self.sigma), self.tokens))

    def get_state(self) -> State:
        return self._fitted._asdict()

    def set_state(self, state: State) -> None:
        self._fitted = KernelComponents(**state)


@dataclass
class StftTokens(Step):
    """The log amplitudes of the short-time Fourier transform, pooled over spans of time."""

    window: int
    step: int
    tokens: int
    with_changes: bool = False  # a span's mean and deviation hardly depend on the step

    def transform(self, *inputs: np.ndarray) -> np.ndarray:
        (signal,) = inputs
        amplitudes = stft_amplitudes(centre(signal), self.window, self.step)
        pooled = pool(amplitudes, self.tokens)
        # The log comes after pooling: before it, near-empty frames would outweigh brief spikes.
        tokens = np.log(pooled + FLOOR)
        if self.with_changes:
            lines = amplitudes.shape[-1]
            changes = np.abs(np.diff(amplitudes, axis=-2, prepend=amplitudes[..., :1, :]))
            relative = pool(changes, self.tokens)[..., :lines] / (pooled[..., :lines] + FLOOR)
            tokens = np.concatenate([tokens, relative], axis=-1)
        return _join_channels(tokens)


@dataclass
class EntropyTokens(Step):
    """The sample entropy of sliding frames, pooled over spans of time."""

    window: int
    step: int
    r: float
    tokens: int

    def transform(self, *inputs: np.ndarray) -> np.ndarray:
        (signal,) = inputs
        entropy = sliding_sample_entropy(signal, self.window, self.step, r=self.r)
        return _join_channels(pool(entropy[..., None].astype(np.float32), self.tokens))


def _join_channels(pooled: np.ndarray) -> np.ndarray:
    """Several channels become their mean and deviation, whatever their number and order."""
    if pooled.shape[1] == 1:
        return pooled[:, 0]
    return np.concatenate([pooled.mean(axis=1), pooled.std(axis=1)], axis=-1)
