import numpy as np
import pytest
from hypothesis import given, strategies as st
from scipy.signal import stft

from eegsweep.features._spectral.spectra import BAND_EDGES, band_powers, stft_amplitudes


@given(st.integers(0, 999), st.integers(16, 256), st.integers(1, 16), st.integers(0, 300))
def test_stft_agrees_with_scipy(seed, window, step, spare):
    x = np.random.default_rng(seed).normal(0, 50, (2, 3, window + spare))
    *_, expected = stft(
        x, window="hamming", nperseg=window, noverlap=window - step, boundary=None, padded=False
    )
    np.testing.assert_allclose(
        stft_amplitudes(x, window, step), np.abs(expected).swapaxes(-1, -2), atol=1e-4
    )


@pytest.mark.parametrize("sfreq", [64, 173.61, 512])
@pytest.mark.parametrize("hertz", [5, 11.5, 22])
def test_a_tone_puts_its_power_in_its_band(sfreq, hertz):
    tone = 300 + 10 * np.sin(2 * np.pi * hertz * np.arange(round(8 * sfreq)) / sfreq)
    powers = band_powers(tone, sfreq)
    assert powers[np.searchsorted(BAND_EDGES, hertz) - 1] == pytest.approx(50, rel=0.01)
    assert powers.sum() == pytest.approx(50, rel=0.01)


def test_bands_narrower_than_a_bin_still_have_power():
    assert band_powers(np.random.default_rng(0).normal(size=16), 256).all()
