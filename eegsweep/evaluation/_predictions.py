"""What a model said of each unit of scoring."""

from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True, eq=False)
class Predictions:
    """Probabilities for units of scoring, in the corpus's order."""

    ranges: np.ndarray  # start and stop of each unit
    labels: np.ndarray
    probabilities: np.ndarray
    window: float | np.ndarray = 0.0  # the model's longest, in seconds; 0 where it is not known

    @classmethod
    def join(cls, parts: list["Predictions"]) -> "Predictions":
        ranges = np.concatenate([part.ranges for part in parts])
        order = np.argsort(ranges[:, 0])
        return cls(
            ranges[order],
            np.concatenate([part.labels for part in parts])[order],
            np.concatenate([part.probabilities for part in parts])[order],
            max(float(part.window) for part in parts),
        )

    def take(self, rows: np.ndarray | slice) -> "Predictions":
        arrays = self.ranges[rows], self.labels[rows], self.probabilities[rows]
        return Predictions(*arrays, self.window)
