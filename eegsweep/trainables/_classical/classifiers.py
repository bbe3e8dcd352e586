"""Classifiers over rows of features: the last step of a method.

scikit-learn fits them, but they keep plain arrays and predict from those. A stored model thus
outlives scikit-learn's versions, and one window does not pay for its checks and dispatch.
"""

from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np
from numba import njit

from eegsweep.data import source_weights
from eegsweep.features import gaussian_kernel
from eegsweep.trainables._graph.balancing import balanced_weights, capped_rows
from eegsweep.trainables._graph.step import FittedStep, Rows, State, Training


class Classifier(FittedStep):
    """Joins its inputs' features, weighs classes equally, and gives absent classes zero."""

    max_rows: ClassVar[int] = 100_000  # beyond it, a seeded sample of the larger classes
    is_random: ClassVar[bool] = False  # even on fewer rows
    _state: State

    @abstractmethod
    def _learn(self, features: np.ndarray, training: Training) -> State:
        """The labels run from 0 without a gap, over two classes or more."""

    @abstractmethod
    def _probabilities(self, features: np.ndarray) -> np.ndarray: ...

    def _most_rows(self) -> int:
        return self.max_rows

    def _draws(self, n_rows: int) -> bool:
        return self.is_random or n_rows > self._most_rows()

    def fit(self, inputs: Sequence[Rows], training: Training) -> None:
        rows = capped_rows(training.labels, self._most_rows(), training.seed, training.sources)
        present, labels = np.unique(training.labels[rows], return_inverse=True)
        self._state = {"present": np.isin(np.arange(training.n_classes), present)}
        if len(present) > 1:
            features = _join([source[rows] for source in inputs])
            sources = None if training.sources is None else training.sources[rows]
            kept = replace(training, labels=labels, groups=training.groups[rows], sources=sources)
            self._state |= self._learn(features, kept)

    def transform(self, *inputs: np.ndarray) -> np.ndarray:
        present = self._state["present"]
        probabilities = np.zeros((len(inputs[0]), len(present)))
        probabilities[:, present] = self._probabilities(_join(inputs)) if present.sum() > 1 else 1
        return probabilities

    def get_state(self) -> State:
        return dict(self._state)

    def set_state(self, state: State) -> None:
        self._state = dict(state)


@dataclass
class ExtraTrees(Classifier):
    """A forest of extremely randomised trees."""

    is_random: ClassVar[bool] = True

    trees: int = 200
    min_leaf: int = 1
    max_features: float = 0.3

    def _learn(self, features: np.ndarray, training: Training) -> State:
        from sklearn.ensemble import ExtraTreesClassifier

        forest = ExtraTreesClassifier(
            self.trees,
            min_samples_leaf=self.min_leaf,
            max_features=float(self.max_features),
            random_state=training.seed,
        ).fit(
            features,
            training.labels,
            sample_weight=balanced_weights(training.labels, training.sources),
        )
        trees = [estimator.tree_ for estimator in forest.estimators_]
        children = [np.column_stack([tree.children_left, tree.children_right]) for tree in trees]
        return {
            "roots": np.cumsum([0] + [tree.node_count for tree in trees[:-1]]),
            "children": np.concatenate(children, dtype=np.int32),
            "feature": np.concatenate([tree.feature for tree in trees], dtype=np.int32),
            "threshold": np.concatenate([tree.threshold for tree in trees]),
            "shares": np.concatenate([tree.value[:, 0] for tree in trees], dtype=np.float32),
        }

    def _probabilities(self, features: np.ndarray) -> np.ndarray:
        names = ("roots", "children", "feature", "threshold", "shares")
        votes = _vote(features, *(self._state[name] for name in names))
        return votes / votes.sum(axis=1, keepdims=True)


@dataclass
class Svm(Classifier):
    """One RBF machine for each class against the rest, on standardised features.

    `gamma` is a multiple of 1 / features. Probabilities are a softmax of the margins, and are
    not calibrated.
    """

    max_rows: ClassVar[int] = 4_000  # the time to fit grows faster than its square

    c: float = 1.0
    gamma: float = 1.0
    scales_each: bool = True  # or all by one factor, so that a small feature stays small

    def _learn(self, features: np.ndarray, training: Training) -> State:
        from sklearn.svm import SVC

        labels, scaling = training.labels, _fit_scaling(features, self.scales_each)
        points = _scale(features, scaling)
        kernel = self._kernel(points, points)  # shared by all the machines
        targets = range(labels.max() + 1) if labels.max() > 1 else [1]
        weights, intercepts = np.zeros((len(points), len(targets))), np.zeros(len(targets))
        for column, target in enumerate(targets):
            machine = SVC(C=self.c, kernel="precomputed", class_weight="balanced", random_state=0)
            machine.fit(kernel, labels == target, source_weights(labels, training.sources))
            weights[machine.support_, column] = machine.dual_coef_[0]
            intercepts[column] = machine.intercept_[0]
        used = weights.any(axis=1)
        return scaling | {"vectors": points[used], "weights": weights[used], "bias": intercepts}

    def margins(self, features: np.ndarray) -> np.ndarray:
        """A column for each machine. Two classes need only one, for the second."""
        kernel = self._kernel(_scale(features, self._state), self._state["vectors"])
        return kernel @ self._state["weights"] + self._state["bias"]

    def _probabilities(self, features: np.ndarray) -> np.ndarray:
        # With two classes, a window on the margin gets 95%.
        return softmax(3 * self.margins(features))

    def _kernel(self, points: np.ndarray, others: np.ndarray) -> np.ndarray:
        return gaussian_kernel(points, others, self.gamma / points.shape[1])


@dataclass
class Logistic(Classifier):
    """Multinomial logistic regression on standardised features."""

    c: float = 1.0

    def _learn(self, features: np.ndarray, training: Training) -> State:
        from sklearn.linear_model import LogisticRegression

        scaling = _fit_scaling(features)
        model = LogisticRegression(C=self.c, class_weight="balanced", max_iter=2000)
        shares = source_weights(training.labels, training.sources)
        model.fit(_scale(features, scaling), training.labels, shares)
        return scaling | {"weights": model.coef_.T.copy(), "bias": model.intercept_}

    def _probabilities(self, features: np.ndarray) -> np.ndarray:
        points = _scale(features, self._state)
        return softmax(points @ self._state["weights"] + self._state["bias"])


def _join(inputs: Sequence[np.ndarray]) -> np.ndarray:
    return np.concatenate([rows.reshape(len(rows), -1) for rows in inputs], 1, dtype=np.float32)


def _fit_scaling(features: np.ndarray, each: bool = True) -> State:
    deviation = features.std(axis=0, dtype=np.float64)
    if not each:
        deviation[:] = np.sqrt(np.square(deviation).mean())
    mean = features.mean(axis=0, dtype=np.float64)
    return {"mean": mean, "scale": np.where(deviation > 1e-6, deviation, 1)}


def _scale(features: np.ndarray, state: State) -> np.ndarray:
    return (features - state["mean"]) / state["scale"]


def softmax(scores: np.ndarray) -> np.ndarray:
    """A single column is taken as the log odds of the second of two classes."""
    if scores.shape[1] == 1:
        scores = np.column_stack([np.zeros(len(scores)), scores])
    odds = np.exp(scores - scores.max(axis=1, keepdims=True))
    return odds / odds.sum(axis=1, keepdims=True)


@njit(cache=True, nogil=True)
def _vote(
    rows: np.ndarray,
    roots: np.ndarray,
    children: np.ndarray,
    feature: np.ndarray,
    threshold: np.ndarray,
    shares: np.ndarray,
) -> np.ndarray:
    """Sum the class shares of each row's leaves. `children` count from their tree's root."""
    votes = np.zeros((len(rows), shares.shape[1]))
    for root in roots:
        for row in range(len(rows)):
            node = root
            while children[node, 0] >= 0:
                node = root + children[node, int(rows[row, feature[node]] > threshold[node])]
            for label in range(shares.shape[1]):
                votes[row, label] += shares[node, label]
    return votes
