import numpy as np
import pytest
import pywt
from scipy import stats
from scipy.signal import periodogram

from eegsweep.features._multi_domain import MULTI_DOMAIN_NAMES, multi_domain_features


def reference(x, sfreq, wavelet):
    hz, density = periodogram(x, sfreq)
    mobility = np.diff(x).std() / x.std()
    features = {
        "mean": x.mean(),
        "median": np.median(x),
        "mode": stats.mode(x.round()).mode,
        "std": x.std(),
        "max": x.max(),
        "min": x.min(),
        "skewness": stats.skew(x),
        "kurtosis": stats.kurtosis(x, fisher=False),
        "mobility": mobility,
        "complexity": np.diff(x, 2).std() / np.diff(x).std() / mobility,
        "spectral energy": density.sum() * sfreq,
        "spectral entropy": stats.entropy(density, base=2),
        "dominant frequency": hz[density.argmax()],
    }
    bands = zip(["A4", "D4", "D3", "D2", "D1"], pywt.wavedec(x, wavelet, level=4), strict=True)
    for name, band in bands:
        features |= {f"{name} {f}": getattr(band, f)() for f in ("max", "min", "mean", "std")}
    return features


@pytest.mark.parametrize(("samples", "sfreq", "wavelet"), [(512, 256, "db4"), (347, 173.61, "db2")])
def test_matches_scipy_and_pywavelets(samples, sfreq, wavelet):
    rng = np.random.default_rng(0)
    signals = rng.gamma(2, 10, (2, 3, samples)) + rng.normal(0, 5, (2, 3, samples)).cumsum(axis=-1)
    signals = signals.astype(np.float32)
    found = multi_domain_features(signals, sfreq, wavelet)
    assert (found.shape, found.dtype) == ((2, 3, 33), np.float32)
    for index in np.ndindex(2, 3):
        expected = reference(signals[index].astype(float), sfreq, wavelet)
        named = dict(zip(MULTI_DOMAIN_NAMES, found[index], strict=True))
        assert named == pytest.approx(expected, rel=1e-4, abs=1e-4)


@pytest.mark.filterwarnings("error")
def test_a_short_flat_signal_has_no_shape_and_no_spectrum():
    found = multi_domain_features(np.full(16, 800.1), 256)
    np.testing.assert_array_equal(found[6:13], 0)
    assert np.isfinite(found).all()
