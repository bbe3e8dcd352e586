"""What a fitted step can show of itself, as plain values that `report` draws."""

from dataclasses import dataclass
from typing import Literal

import numpy as np


@dataclass(frozen=True)
class Explanation:
    """The data of one picture of what a fitted step has learnt.

    `bars` and `lines` draw each series over the ticks. For `scalp`, the ticks are channels.
    """

    name: str  # the stem of the picture's file
    kind: Literal["bars", "lines", "scalp"]
    title: str
    tick_label: str
    value_label: str
    ticks: list[str] | list[float]
    series: dict[str, list[float]]


@dataclass(frozen=True, eq=False)
class Sample:
    """The labels and channels of the training windows that a step explains itself on."""

    labels: np.ndarray
    classes: list[str]
    channels: tuple[str, ...]
    seconds: float  # of one window

    def by_class(self, values: np.ndarray) -> dict[str, list[float]]:
        """The mean of (windows, ticks) values in each class that is present."""
        return {
            self.classes[label]: values[self.labels == label].mean(axis=0, dtype=float).tolist()
            for label in np.unique(self.labels)
        }
