import numpy as np
import pytest
from sklearn.metrics import average_precision_score, roc_auc_score

from eegsweep.evaluation._scores.curves import roc_and_precision_recall


@pytest.mark.parametrize(("n", "decimals"), [(60, 0), (200_000, 6)])
def test_the_areas_are_scikit_learns_and_thinning_keeps_the_shape(n, decimals):
    rng = np.random.default_rng(0)
    inside = rng.random(n) < 0.1
    scores = rng.normal(1.5 * inside).round(decimals)
    roc, precision = roc_and_precision_recall(inside, scores)
    assert roc.area == pytest.approx(roc_auc_score(inside, scores))
    assert precision.area == pytest.approx(average_precision_score(inside, scores))
    assert max(len(roc.x), len(precision.x)) <= 802
    assert np.trapezoid(roc.y, roc.x) == pytest.approx(roc.area, abs=1e-3)
    assert np.diff(precision.x) @ precision.y[1:] == pytest.approx(precision.area, abs=5e-3)
