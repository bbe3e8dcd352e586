import numpy as np
from scipy import stats

from eegsweep.features._frames import pool
from eegsweep.features._statistics import shape_statistics


def test_statistics_agree_with_their_definitions():
    x = np.random.default_rng(0).gamma(2, 20, 500)
    slope = np.diff(x)
    mobility = slope.std() / x.std()
    complexity = np.diff(slope).std() / slope.std() / mobility
    kurtoses = [stats.kurtosis(values, fisher=False) for values in (x, slope)]
    sizes = [x.std(), np.abs(slope).mean(), np.ptp(x), mobility, complexity, *kurtoses]
    crossings = np.mean((x[1:] - x.mean()) * (x[:-1] - x.mean()) < 0)
    expected = [*np.log(sizes), stats.skew(x), stats.skew(slope), crossings]
    np.testing.assert_allclose(shape_statistics(x), expected, atol=1e-5)


def test_pooling_gives_each_span_its_mean_and_deviation():
    values = np.array([[1.0], [3], [10], [10], [10]])
    assert pool(values, 2).tolist() == [[2, 1], [10, 0]]


def test_pooling_repeats_frames_when_tokens_outnumber_them():
    assert pool(np.array([[1.0], [3]]), 4)[:, 0].tolist() == [1, 1, 3, 3]
