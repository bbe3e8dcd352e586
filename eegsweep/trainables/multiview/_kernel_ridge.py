"""Kernel ridge regression on the mean of several views' kernels."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import ClassVar

import numpy as np
from scipy.linalg import solve

from eegsweep.trainables._classical.classifiers import Classifier, softmax
from eegsweep.trainables._classical.ridge import class_targets, standardising_scale
from eegsweep.trainables._graph.balancing import balanced_weights
from eegsweep.trainables._graph.step import Rows, State, Training

_MOST_NUMBERS = 20_000_000  # of the training rows, which the model keeps
_FEWEST_ROWS = 500
_FARTHEST = 6.0  # deviations; an artefact must not outweigh all else
_ROUNDING = 1e-3  # under the root, whose slope at zero would magnify rounding


@dataclass
class KernelRidge(Classifier):
    """Least squares to ±1 for each class, in which every view counts alike whatever its size.

    A view's kernel is a linear one plus an exponential one, over its standardised features. The
    first carries over to patients unlike any in training, and the second follows the fine detail.
    """

    max_rows: ClassVar[int] = 3_000  # the time to fit grows with its cube

    inputs_of_views: tuple[int, ...]  # how many of the step's inputs each view has
    penalty: float

    def __post_init__(self) -> None:
        self._edges = np.array([0, _MOST_NUMBERS])  # of the views' features; the widest until a fit

    def fit(self, inputs: Sequence[Rows], training: Training) -> None:
        widths = [0, *(rows[:1].size for rows in inputs)]
        self._edges = np.cumsum(widths)[np.cumsum([0, *self.inputs_of_views])]
        super().fit(inputs, training)

    def _most_rows(self) -> int:
        return int(np.clip(_MOST_NUMBERS // self._edges[-1], _FEWEST_ROWS, self.max_rows))

    def _learn(self, features: np.ndarray, training: Training) -> State:
        shares = balanced_weights(training.labels, training.sources) / len(features)
        mean = features.mean(axis=0)
        state = {"mean": mean, "scale": standardising_scale(features, mean), "edges": self._edges}
        state["points"] = _standard(features, state).astype(np.float16)
        points = state["points"].astype(np.float32)
        kernel = _kernel(points, points, self._edges).astype(np.float64)

        # Centring the kernel gives it an intercept that is not penalised.
        targets, root = class_targets(training.labels), np.sqrt(shares)[:, None]
        means, bias = kernel @ shares, shares @ targets
        kernel -= means + (means[:, None] - shares @ means)
        kernel *= root * root.T
        kernel[np.diag_indices(len(kernel))] += self.penalty / len(kernel)
        duals = root * solve(kernel, root * (targets - bias), assume_a="pos", check_finite=False)
        duals -= shares[:, None] * duals.sum(axis=0)
        return state | {"duals": duals, "bias": bias - means @ duals}

    def _probabilities(self, features: np.ndarray) -> np.ndarray:
        state = self._state
        # In double precision, so that a window's answer does not depend on its batch.
        rows, points = (a.astype(np.float64) for a in (_standard(features, state), state["points"]))
        return softmax(3 * (_kernel(rows, points, state["edges"]) @ state["duals"] + state["bias"]))


def _standard(features: np.ndarray, state: State) -> np.ndarray:
    return ((features - state["mean"]) / state["scale"]).clip(-_FARTHEST, _FARTHEST)


def _kernel(rows: np.ndarray, points: np.ndarray, edges: np.ndarray) -> np.ndarray:
    total = np.zeros((len(rows), len(points)), rows.dtype)
    for start, stop in pairwise(edges.tolist()):
        one, other, width = rows[:, start:stop], points[:, start:stop], max(1, stop - start)
        products = one @ other.T / width
        total += products
        products *= -2  # in place from here on, to become the squared distances
        products += np.vecdot(one, one)[:, None] / width
        products += np.vecdot(other, other) / width + _ROUNDING
        total += np.exp(-np.sqrt(products, out=products) / 2)
    return total / (len(edges) - 1)
