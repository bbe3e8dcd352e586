import numpy as np
from hypothesis import given, strategies as st

from eegsweep.features._exponential import decay_in_place


@given(st.integers(0, 999), st.floats(1e-3, 100))
def test_agrees_with_numpy(seed, spread):
    values = np.random.default_rng(seed).normal(-spread, spread, 999).astype(np.float32)
    values[:3] = np.nan, -np.inf, 0
    expected = np.exp(np.clip(values, -60, 0), dtype=np.float64)
    decay_in_place(values)
    np.testing.assert_allclose(values, expected, rtol=4e-7)
