import numpy as np
from hypothesis import given, strategies as st
from sklearn.decomposition import KernelPCA

from eegsweep.features._kernel_pca import fit_kernel_pca, project


@given(st.integers(0, 999), st.floats(1, 10), st.integers(1, 12))
def test_projection_agrees_with_scikit_learn(seed, sigma, components):
    rng = np.random.default_rng(seed)
    landmarks, points = rng.normal(size=(60, 8)), rng.normal(size=(300, 8))
    reference = KernelPCA(components, kernel="rbf", gamma=0.5 / sigma**2, eigen_solver="dense")
    expected = reference.fit(landmarks).transform(points)
    projected = project(points, fit_kernel_pca(landmarks, sigma, components), sigma)
    np.testing.assert_allclose(projected, expected, atol=1e-4)


def test_components_beyond_the_rank_are_zero():
    two_points = np.repeat([[0.0, 0.0], [1.0, 2.0]], 5, axis=0)
    projected = project(two_points, fit_kernel_pca(two_points, 2, 20), 2)
    assert projected.shape == (10, 20)
    assert projected[:, 0].all()
    assert not projected[:, 1:].any()
