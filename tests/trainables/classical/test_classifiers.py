import numpy as np
import pytest
from scipy.special import softmax
from sklearn.datasets import make_classification
from sklearn.ensemble import ExtraTreesClassifier
from sklearn.linear_model import LogisticRegression
from sklearn.multiclass import OneVsRestClassifier
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.svm import SVC

from eegsweep.trainables._classical.classifiers import ExtraTrees, Logistic, Svm
from eegsweep.trainables._graph.balancing import capped_rows
from eegsweep.trainables._graph.step import Training


@pytest.fixture(params=[2, 4], ids=["two classes", "four classes"])
def problem(request):
    features, labels = make_classification(
        300, 10, n_informative=6, n_classes=request.param, random_state=0
    )
    labels[:40] = 0  # so that class weights matter
    features = features.astype(np.float32).astype(np.float64)
    return features[:200], labels[:200], features[200:]


def fitted(step, features, labels):
    step.fit([features], Training(labels, np.arange(len(labels)), labels.max() + 1, seed=7))
    return step


def test_extra_trees_equal_scikit_learn(problem):
    features, labels, unseen = problem
    reference = ExtraTreesClassifier(
        20, min_samples_leaf=3, max_features=0.5, class_weight="balanced", random_state=7
    ).fit(features, labels)
    step = fitted(ExtraTrees(20, 3, 0.5), features, labels)
    np.testing.assert_allclose(step.transform(unseen), reference.predict_proba(unseen), atol=1e-6)


def test_logistic_regression_equals_scikit_learn(problem):
    features, labels, unseen = problem
    model = LogisticRegression(C=0.3, class_weight="balanced")
    reference = make_pipeline(StandardScaler(), model).fit(features, labels)
    step = fitted(Logistic(0.3), features, labels)
    np.testing.assert_allclose(step.transform(unseen), reference.predict_proba(unseen), atol=1e-6)


def test_svm_equals_scikit_learn(problem):
    features, labels, unseen = problem
    model = OneVsRestClassifier(SVC(C=3, gamma=0.05, class_weight="balanced"))
    reference = make_pipeline(StandardScaler(), model).fit(features, labels)
    margins = reference.decision_function(unseen)
    if margins.ndim == 1:
        margins = np.column_stack([np.zeros_like(margins), margins])
    step = fitted(Svm(3, 0.5), features, labels)
    np.testing.assert_allclose(step.transform(unseen), softmax(3 * margins, axis=1), atol=1e-3)


def test_svm_learns_a_rare_class_among_many_rows():
    labels = (np.arange(30_000) % 1000 == 0).astype(int)
    features = np.random.default_rng(0).normal(size=(30_000, 4)) + 6 * labels[:, None]
    predicted = fitted(Svm(), features, labels).transform(features[:5000]).argmax(axis=1)
    np.testing.assert_array_equal(predicted, labels[:5000])


def test_the_cap_drops_rows_from_the_largest_classes_by_seed():
    labels = np.repeat([0, 1, 3], [500, 10, 200])
    rows = capped_rows(labels, 110, seed=0)
    assert np.bincount(labels[np.unique(rows)]).tolist() == [50, 10, 0, 50]
    np.testing.assert_array_equal(rows, capped_rows(labels, 110, seed=0))
    assert set(rows) != set(capped_rows(labels, 110, seed=1))
