"""What the network reads: raw pieces of one channel, or principal components of several."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import ceil
from typing import Any

import numpy as np

from eegsweep.features import amplitude_features, fix_signs, frames
from eegsweep.trainables._graph.pipeline import chunks
from eegsweep.trainables._graph.step import FittedStep, Rows, State, Step, Training

_NEGLIGIBLE = 1e-8  # a variance that is only rounding
_LEAST_PIECES = 6


@dataclass
class AmplitudeFeatures(Step):
    """(windows, channels × 12): each channel's features, or those of its first difference."""

    of_slope: bool = False
    centred: bool = False

    def transform(self, *inputs: np.ndarray) -> np.ndarray:
        (signal,) = inputs
        features = amplitude_features(np.diff(signal) if self.of_slope else signal, self.centred)
        return features.reshape(len(signal), -1)


@dataclass
class PrincipalComponents(FittedStep):
    """The principal components of some tables of features, as (windows, 1, components).

    Features are compressed and standardised first, or the variances of a few artefacts would
    take every component. Components beyond the rank of the training windows are zero.
    """

    components: int

    def _draws(self, n_rows: int) -> bool:
        return False

    def fit(self, inputs: Sequence[Rows], training: Training) -> None:
        count, width = len(inputs[0]), sum(rows.shape[1] for rows in inputs)
        total, products = np.zeros(width), np.zeros((width, width))
        for chunk in chunks(*inputs):
            table = _compressed([rows[chunk] for rows in inputs])
            total += table.sum(axis=0)
            products += table.T @ table
        self._mean = total / count
        covariance = products / count - np.outer(self._mean, self._mean)
        variances = covariance.diagonal()
        gains = np.where(variances > _NEGLIGIBLE, variances, np.inf) ** -0.5
        values, vectors = np.linalg.eigh(covariance * np.outer(gains, gains))
        kept = min(self.components, int((values > _NEGLIGIBLE).sum()))
        axes = fix_signs(vectors[:, ::-1][:, :kept])
        self._weights = np.zeros((width, self.components))
        self._weights[:, :kept] = gains[:, None] * axes

    def transform(self, *inputs: np.ndarray) -> np.ndarray:
        return ((_compressed(inputs) - self._mean) @ self._weights).astype(np.float32)[:, None]

    def get_state(self) -> State:
        return {"mean": self._mean, "weights": self._weights}

    def set_state(self, state: State) -> None:
        self._mean, self._weights = state["mean"], state["weights"]


def _compressed(tables: Sequence[np.ndarray]) -> np.ndarray:
    return np.arcsinh(np.concatenate(tables, axis=1, dtype=np.float64))


@dataclass(frozen=True, eq=False)
class Pieces:
    """(windows, 1, samples) read as (pieces, length), window by window.

    A window's pieces cover it evenly. A short window gives several that overlap, because the
    network reads by position and must meet a rhythm at several phases to learn it.
    """

    windows: Rows
    length: int

    @property
    def per_window(self) -> int:
        samples = self.windows.shape[-1]
        return min(samples - self.length + 1, max(_LEAST_PIECES, ceil(samples / self.length)))

    @property
    def shape(self) -> tuple[int, ...]:
        return (len(self), self.length)

    def __len__(self) -> int:
        return len(self.windows) * self.per_window

    def __getitem__(self, rows: Any) -> np.ndarray:
        numbers = np.arange(*rows.indices(len(self))) if isinstance(rows, slice) else rows
        windows, places = np.divmod(numbers, self.per_window)
        starts = places * (self.windows.shape[-1] - self.length) // max(1, self.per_window - 1)
        needed, owners = np.unique(windows, return_inverse=True)
        return frames(self.windows[needed][:, 0], self.length, 1)[owners, starts]
