import numpy as np

from eegsweep.features._rhythm import rhythm_features

WAVE = np.sin(2 * np.pi * 3 * np.arange(1024) / 128)


def test_a_rhythm_peaks_at_its_period_whatever_its_size():
    features = rhythm_features(np.stack([WAVE, 500 * WAVE + 80]), 128)
    np.testing.assert_allclose(features[0], features[1], atol=1e-3)
    assert features[0, :10:2].argmax() == 3  # lags of 1/4 to 1/2 s
    assert features[0, 6] > 0.9


def test_a_burst_is_less_steady_than_a_rhythm():
    burst = WAVE * np.where(np.arange(1024) < 256, 1, 0.1)
    spreads = np.ptp(rhythm_features(np.stack([WAVE, burst]), 128)[:, 10:15], axis=1)
    np.testing.assert_allclose(spreads, [0, np.log(10)], atol=0.3)
