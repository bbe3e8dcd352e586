import numpy as np
import pytest
from hypothesis import given, strategies as st
from sklearn import metrics

from eegsweep.evaluation._scores.bootstrap import metric_interval
from eegsweep.evaluation._scores.metrics import confusion_matrix, score


def draw(seed, n_classes, n=60):
    rng = np.random.default_rng(seed)
    labels = np.r_[np.arange(n_classes), rng.integers(n_classes, size=n)]
    votes = rng.integers(1, 5, (len(labels), n_classes)) + 2.0 * np.eye(n_classes)[labels]
    return labels, votes / votes.sum(axis=1, keepdims=True)


@given(st.integers(0, 1000), st.integers(2, 5))
def test_scores_equal_scikit_learns(seed, n_classes):
    labels, probabilities = draw(seed, n_classes)
    called, binary = probabilities.argmax(axis=1), n_classes == 2
    average = {"average": "binary" if binary else "macro", "zero_division": 0}
    tables = metrics.multilabel_confusion_matrix(labels, called)
    specificities = tables[:, 0, 0] / tables[:, 0].sum(axis=1)
    assert score(labels, probabilities, 1 if binary else None) == pytest.approx(
        {
            "accuracy": metrics.accuracy_score(labels, called),
            "balanced_accuracy": metrics.balanced_accuracy_score(labels, called),
            "macro_f1": metrics.f1_score(labels, called, average="macro"),
            "sensitivity": metrics.recall_score(labels, called, **average),
            "specificity": specificities[1] if binary else specificities.mean(),
            "precision": metrics.precision_score(labels, called, **average),
            "kappa": metrics.cohen_kappa_score(labels, called),
            "auc": metrics.roc_auc_score(
                labels, probabilities[:, 1] if binary else probabilities, multi_class="ovr"
            ),
        }
    )
    expected = metrics.confusion_matrix(labels, called)
    np.testing.assert_array_equal(confusion_matrix(labels, probabilities), expected)


def test_an_undefined_score_is_none():
    scores = score(np.zeros(3, int), np.tile([0.9, 0.1], (3, 1)), 1)
    assert (scores["accuracy"], scores["sensitivity"], scores["auc"]) == (1, None, None)


@pytest.mark.parametrize("metric", ["accuracy", "auc"])
def test_copies_within_a_group_do_not_narrow_the_interval(metric):
    labels, probabilities = draw(0, 2)
    groups = np.arange(len(labels))
    low, high = metric_interval(metric, labels, probabilities, groups, 1)
    copied = (np.repeat(array, 10, axis=0) for array in (labels, probabilities, groups))
    assert metric_interval(metric, *copied, 1) == pytest.approx([low, high])
    assert low < score(labels, probabilities, 1)[metric] < high
