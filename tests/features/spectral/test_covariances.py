import numpy as np

from eegsweep.features._spectral.covariances import CLINICAL_EDGES, band_covariances


def test_bands_add_up_to_the_covariance():
    signals = np.random.default_rng(0).normal(5, 30, (1, 3, 200))
    bands = band_covariances(signals, 100, (0, 10, 50, 80), shrinkage=0)
    assert bands.shape == (1, 2, 3, 3)
    np.testing.assert_allclose(bands[0].sum(axis=0), np.cov(signals[0], bias=True), atol=1e-3)


def test_a_rhythm_shows_in_its_own_band():
    wave = np.sin(2 * np.pi * 10 * np.arange(512) / 128)
    bands = band_covariances(np.array([[wave, -wave]]), 128, CLINICAL_EDGES, shrinkage=0)
    np.testing.assert_allclose(bands[0, :, 0, 1], [0, 0, -0.5, 0, 0], atol=0.02)


def test_flat_and_dependent_channels_leave_it_well_conditioned():
    signals = np.random.default_rng(0).normal(0, 1000, (2, 4, 32))
    signals[0, 0], signals[0, 1], signals[1] = 7, signals[0, 2] - signals[0, 3], 0
    values = np.linalg.eigvalsh(band_covariances(signals, 256, CLINICAL_EDGES, 0.05))
    assert (values[..., 0] > values[..., -1] / 100).all()
