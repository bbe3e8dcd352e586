import numpy as np
import pytest
from scipy import stats
from sklearn.metrics import roc_auc_score

from eegsweep.evaluation._paired import paired_test


def two_models(seed, n_groups, size, gain=0.0):
    """Each model has good and bad groups of its own, so a group's units are not independent."""
    rng = np.random.default_rng(seed)
    groups, labels = np.repeat(np.arange(n_groups), size), np.arange(n_groups * size) % 2

    def predict(skill):
        odds = rng.normal((2 * labels - 1) * rng.normal(skill, 0.6, n_groups)[groups], 1)
        second = (1 / (1 + np.exp(-odds))).round(2)
        return np.c_[1 - second, second]

    return labels, predict(0.7), predict(0.7 + gain), groups


def accuracy(labels, probabilities):
    return np.mean(labels == probabilities.argmax(axis=1))


def auc(labels, probabilities):
    return roc_auc_score(labels, probabilities[:, 1])


# The two sizes take the AUC down its two paths.
@pytest.mark.parametrize(("score", "size"), [(accuracy, 20), (auc, 10), (auc, 60)])
def test_the_exact_p_is_scipys(score, size):
    labels, first, second, groups = two_models(0, 6, size, gain=0.3)
    found = paired_test(score.__name__, labels, first, second, groups, 1)
    both = np.r_[first, second]
    if score is auc:
        both = np.r_[stats.rankdata(first, axis=0), stats.rankdata(second, axis=0)]
    blocks = both.reshape(12, size, 2)

    def difference(ours, theirs):
        one, two = (score(labels, blocks[side].reshape(-1, 2)) for side in (ours, theirs))
        return two - one

    sides = (np.arange(6), np.arange(6, 12))
    expected = stats.permutation_test(sides, difference, permutation_type="samples")
    assert found["exact"]
    assert found["p"] == pytest.approx(expected.pvalue)
    assert found["difference"] == pytest.approx(score(labels, second) - score(labels, first))


def test_the_sampled_p_and_the_interval_are_near_scipys():
    labels, first, second, groups = two_models(1, 40, 30, gain=0.1)
    found = paired_test("accuracy", labels, first, second, groups, 1)
    one, two = ((p.argmax(axis=1) == labels).reshape(40, 30).mean(axis=1) for p in (first, second))
    np.random.seed(0)  # noqa: NPY002 (SciPy renamed its seed, and this serves every version)
    swapped = stats.permutation_test((two - one,), np.mean, permutation_type="samples")
    drawn = stats.bootstrap((two - one,), np.mean, method="percentile")
    assert not found["exact"]
    assert found["p"] == pytest.approx(swapped.pvalue, abs=0.03)
    assert found["interval"] == pytest.approx(list(drawn.confidence_interval), abs=0.008)


def test_equal_models_are_seldom_called_different_and_unequal_ones_mostly(monkeypatch):
    monkeypatch.setattr("eegsweep.evaluation._scores.bootstrap._RESAMPLES", 1)

    def share_called(gain, n):
        draws = (two_models(seed, 7, 200, gain) for seed in range(n))
        return np.mean([paired_test("balanced_accuracy", *d, 1)["p"] < 0.05 for d in draws])

    assert share_called(0, 100) <= 0.08
    assert share_called(1.5, 10) >= 0.8


def test_another_scale_of_probability_is_no_difference_in_auc():
    labels, first, _, groups = two_models(0, 6, 40)
    found = paired_test("auc", labels, first, first**3, groups, 1)
    assert (found["difference"], found["interval"], found["p"]) == (0, [0, 0], 1)


def test_an_undefined_score_has_no_test():
    labels, first, second, groups = two_models(0, 4, 10)
    assert paired_test("sensitivity", 0 * labels, first, second, groups, 1) is None
