import numpy as np
import pytest
from scipy import signal, stats

from eegsweep._errors import InputError
from eegsweep.features._amplitudes import AMPLITUDE_FEATURES, BINS, amplitude_features


def reference(x):
    shares = np.histogram(x, BINS)[0] / len(x)
    energies = x**2 + 1e-6
    return {
        "mean": x.mean(),
        "variance": stats.tvar(x),
        "skewness": stats.skew(x),
        "kurtosis": stats.kurtosis(x),
        "coefficient_of_variation": stats.variation(x, ddof=1),
        "mean_absolute_deviation": np.abs(x - x.mean()).mean(),
        "root_mean_square": stats.pmean(np.abs(x), 2),
        "shannon_entropy": stats.entropy(shares, base=2),
        "log_energy_entropy": -np.log2(energies / energies.sum()).mean(),
        "spectral_entropy": stats.entropy(signal.periodogram(x)[1], base=2),
        "renyi_entropy": np.log2((shares**2).sum()) / (1 - 2),
        "tsallis_entropy": (1 - (shares**1.5).sum()) / (1.5 - 1),
    }


@pytest.mark.parametrize("samples", [64, 347])
def test_matches_scipy(samples):
    signals = np.random.default_rng(0).gamma(2, 30, (3, 2, samples)).astype(np.float32) - 40
    signals[1] = signals[1].round()  # as from a converter, with samples on the edges of bins
    signals[2] += 30_000  # an offset that float32 sums would not survive
    features = amplitude_features(signals)
    assert features.dtype == np.float32
    for place in np.ndindex(3, 2):
        found = dict(zip(AMPLITUDE_FEATURES, features[place], strict=True))
        assert found == pytest.approx(reference(signals[place].astype(float)), rel=1e-5, abs=1e-5)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("level", [0, 0.1])
def test_a_flat_signal_has_no_spread_and_no_disorder(level):
    expected = dict.fromkeys(AMPLITUDE_FEATURES, 0)
    expected |= {"mean": level, "root_mean_square": level, "log_energy_entropy": np.log2(100)}
    found = amplitude_features(np.full(100, level))
    np.testing.assert_allclose(found, list(expected.values()), atol=1e-5)


def test_a_signal_is_described_the_same_in_any_batch():
    signals = np.random.default_rng(0).normal(0, 50, (300, 1024))
    alone = [amplitude_features(row) for row in signals[::23]]
    np.testing.assert_allclose(amplitude_features(signals)[::23], alone, rtol=1e-6)


def test_one_sample_is_refused():
    with pytest.raises(InputError, match="2 samples or more"):
        amplitude_features(np.ones((3, 1)))
