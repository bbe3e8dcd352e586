import numpy as np
import pytest

from eegsweep.features._cleaning.filters import Filters


def kept(filters, hz, seconds=2, sfreq=256):
    tone = np.sin(2 * np.pi * hz * np.arange(seconds * sfreq) / sfreq + 1).astype(np.float32)
    return filters.apply(tone[None, None] + 100, sfreq).std() / tone.std()


@pytest.mark.parametrize("seconds", [1, 4, 10])
def test_the_notch_removes_the_mains_and_its_harmonics_alone(seconds):
    notch = Filters(notch=50)
    assert max(kept(notch, hz, seconds) for hz in (50, 50.1, 100)) < 0.03
    assert min(kept(notch, hz, seconds) for hz in (10, 44, 56)) > 0.97


def test_the_band_pass_has_butterworths_gain_twice():
    band = Filters(highpass=4, lowpass=30)
    gains = [kept(band, hz, 8) for hz in (1, 4, 12, 30, 70)]
    assert gains == pytest.approx([0, 0.5, 1, 0.5, 0], abs=0.04)


def test_a_frequency_that_the_rate_cannot_hold_changes_nothing():
    assert kept(Filters(lowpass=50, notch=60), 30, sfreq=64) == pytest.approx(1, abs=1e-4)
