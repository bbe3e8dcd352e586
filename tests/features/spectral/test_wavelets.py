import numpy as np
import pytest
import pywt
from scipy.stats import median_abs_deviation

from eegsweep.features._spectral.wavelets import denoise


@pytest.mark.parametrize(("sfreq", "hum"), [(173.61, 75), (256, 100), (512, 100), (1000, 100)])
def test_band_removes_what_is_fast_and_keeps_the_rhythm(sfreq, hum):
    phase = 2 * np.pi * np.arange(1001) / sfreq
    rhythm = 20 + np.sin(10 * phase)
    cleaned = denoise(rhythm + np.sin(hum * phase), sfreq, "db8", "band")
    assert np.abs(cleaned - rhythm)[100:-100].max() < 0.1


def test_shrink_is_the_universal_soft_threshold_of_each_signal():
    noise = np.random.default_rng(0).normal(size=(2, 513)) * [[1], [5]]
    signals = noise + 30 * np.sin(np.arange(513) / 5)
    for signal, found in zip(signals, denoise(signals, 128, "sym5", "shrink"), strict=True):
        approximation, *details = pywt.wavedec(signal, "sym5", level=4)
        sigma = median_abs_deviation(np.r_[details[-1], -details[-1]], scale="normal")
        details = [pywt.threshold(d, sigma * np.sqrt(2 * np.log(513)), "soft") for d in details]
        expected = pywt.waverec([approximation, *details], "sym5")[:513]
        np.testing.assert_allclose(found, expected, atol=1e-3)


@pytest.mark.parametrize("kind", ["band", "shrink"])
def test_a_short_flat_signal_stays_as_it_is(kind):
    flat = np.full((1, 17), 0.1, np.float32)
    np.testing.assert_array_equal(denoise(flat, 256, "db4", kind), flat, strict=True)
