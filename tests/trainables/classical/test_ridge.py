import numpy as np
import pytest
from sklearn.datasets import make_classification
from sklearn.linear_model import Ridge as LeastSquares, RidgeClassifier
from sklearn.model_selection import LeaveOneGroupOut, cross_val_predict

from eegsweep.trainables._classical.ridge import _PENALTIES, Ridge
from eegsweep.trainables._graph.step import Training


def fitted(step, features, labels, groups):
    step.fit([features], Training(labels, groups, labels.max() + 1, seed=0))
    return step


@pytest.mark.parametrize(("width", "classes"), [(10, 2), (200, 3)])
def test_equals_scikit_learn(width, classes):
    features, labels = make_classification(
        80, width, n_informative=6, n_classes=classes, random_state=0
    )
    labels[:20] = 0  # so that class weights matter
    points = features / features.std(axis=0)
    reference = RidgeClassifier(0.1 * width, class_weight="balanced").fit(points, labels)
    scores = fitted(Ridge(0.1), features, labels, np.arange(80)).scores(features)
    np.testing.assert_allclose(scores.squeeze(), reference.decision_function(points), atol=1e-4)


@pytest.mark.parametrize("signal", [0, 0.5, 3])
def test_the_penalty_is_the_best_when_each_group_is_left_out(signal):
    rng, groups = np.random.default_rng(0), np.repeat(np.arange(10), 7)
    labels = groups % 2
    features = rng.normal(size=(10, 8))[groups] + rng.normal(0, 0.3, (70, 8))
    features += signal * labels[:, None]
    points, targets = features / features.std(axis=0), 2 * labels - 1

    def error(penalty):
        model, split = LeastSquares(8 * penalty), LeaveOneGroupOut()
        found = cross_val_predict(model, points, targets, groups=groups, cv=split)
        return np.square(found - targets).sum()

    chosen = fitted(Ridge(), features, labels, groups).get_state()["penalty"]
    assert chosen == min(_PENALTIES, key=error)
