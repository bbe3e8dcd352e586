"""A seeded sample of long recordings: all but the background, and stretches of that."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from eegsweep.data import Corpus, steps_within
from eegsweep.evaluation._splits.types import Split

STRETCH_SECONDS = 32


@dataclass(frozen=True, eq=False)
class Stretches:
    """A corpus cut into short stretches, from which the background is sampled.

    The vital ones hold a class other than the background.
    """

    corpus: Corpus
    split: Split

    @cached_property
    def starts(self) -> np.ndarray:
        spans, size = self.split.ranges, round(STRETCH_SECONDS * self.corpus.sfreq)
        return steps_within(spans[:, 0], -((spans[:, 0] - spans[:, 1]) // size), size)[0]

    @cached_property
    def is_vital(self) -> np.ndarray:
        return self._touched(self.corpus.stretches[self.corpus.stretches[:, 2] > 0])

    @cached_property
    def is_background(self) -> np.ndarray:
        return (
            self._touched(self.corpus.stretches[self.corpus.stretches[:, 2] == 0]) & ~self.is_vital
        )

    def at(self, positions: np.ndarray) -> np.ndarray:
        return np.searchsorted(self.starts, positions, side="right") - 1

    def _touched(self, ranges: np.ndarray) -> np.ndarray:
        edges = np.zeros(len(self.starts) + 1, int)
        np.add.at(edges, self.at(ranges[:, 0]), 1)
        np.add.at(edges, self.at(ranges[:, 1] - 1) + 1, -1)
        return edges.cumsum()[:-1] > 0

    def sample(self, share: float, seed: int) -> "BackgroundSample":
        """Each group gives that share, and at least one. A larger share holds a smaller one."""
        order = np.random.default_rng(seed).permutation(np.flatnonzero(self.is_background))
        groups, weights = self.split.group_at(self.starts[order]), self.is_vital.astype(float)
        for group in np.unique(groups):
            own = order[groups == group]
            drawn = own[: max(1, round(share * len(own)))]
            weights[drawn] = len(own) / len(drawn)
        return BackgroundSample(self, weights)


@dataclass(frozen=True, eq=False)
class BackgroundSample:
    """The stretches that are scored in place of whole recordings, with their weights."""

    stretches: Stretches
    weights: np.ndarray  # how many stretches each stands for; 0 if it is left out

    def weight_at(self, positions: np.ndarray) -> np.ndarray:
        return self.weights[self.stretches.at(positions)]
