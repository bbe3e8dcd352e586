import antropy
import numpy as np
import pytest
from hypothesis import given, strategies as st

from eegsweep._errors import InputError
from eegsweep.features import sample_entropy
from eegsweep.features._entropy import sliding_sample_entropy

seeds = st.integers(0, 2**32 - 1)
orders = st.integers(1, 4)
tolerances = st.floats(0.05, 1.0)


def signal(seed, shape):
    """Whole numbers, as recorders give, so that ties are common."""
    return np.random.default_rng(seed).normal(0, 5, shape).cumsum(axis=-1).round()


def reference(x, m, tolerance):
    entropy = antropy.sample_entropy(x, order=m, tolerance=float(tolerance))
    templates = len(x) - m
    return entropy if np.isfinite(entropy) else np.log(templates * (templates - 1) / 2)


@given(seeds, st.integers(8, 600), orders, tolerances)
def test_whole_signal_agrees_with_antropy(seed, samples, m, r):
    x = signal(seed, samples)
    assert sample_entropy(x, m, r) == pytest.approx(reference(x, m, r * x.std()))


@given(
    seeds,
    st.integers(6, 70) | st.integers(250, 600),
    st.integers(1, 80),
    st.integers(0, 150),
    orders,
    tolerances,
)
def test_sliding_windows_agree_with_antropy(seed, window, step, spare, m, r):
    rows = signal(seed, (2, window + spare))
    expected = [
        [reference(x[at : at + window], m, r * x.std()) for at in range(0, spare + 1, step)]
        for x in rows
    ]
    for precision in (np.float32, np.float64):
        found = sliding_sample_entropy(rows.astype(precision), window, step, m, r)
        np.testing.assert_allclose(found, expected)


def test_a_flat_signal_is_perfectly_regular():
    assert sample_entropy(np.full(50, 3.0)) == 0
    assert not sliding_sample_entropy(np.zeros((1, 900), np.float32), 600, 4).any()


def test_no_match_gives_the_upper_bound():
    assert sample_entropy(np.arange(12), r=0.01) == pytest.approx(np.log(10 * 9 / 2))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((np.zeros((2, 9)),), "1-D"),
        (([1, 2, np.nan, 4, 5],), "NaN"),
        (([1, 2, 3],), "needs 4 samples"),
        ((range(9), 0), "m must be"),
        ((range(9), 2, 0), "r must be"),
    ],
)
def test_bad_input_is_named(arguments, message):
    with pytest.raises(InputError, match=message):
        sample_entropy(*arguments)
