import numpy as np
import pytest
from scipy.signal import stft

from eegsweep.features._spectral.spectrogram import hertz_spectrogram, reorder_bins

NOISE = np.random.default_rng(0).normal(0, 30, (2, 3, 2560))


def scipy_amplitudes(sfreq, frame, nfft=None):
    options = {"nperseg": frame, "nfft": nfft, "boundary": None, "padded": False}
    return np.abs(stft(NOISE, sfreq, "hamming", **options)[2]).swapaxes(-1, -2)


@pytest.mark.parametrize(("sfreq", "frame"), [(256, 256), (512, 512), (200, 200), (256, 64)])
def test_frames_of_up_to_a_second_equal_scipy(sfreq, frame):
    expected = scipy_amplitudes(sfreq, frame, nfft=sfreq)[..., :60]
    found = hertz_spectrogram(NOISE, sfreq, frame, frame // 2)
    np.testing.assert_allclose(found, expected, atol=1e-4)


def test_a_longer_frame_gives_the_mean_of_scipys_power_across_each_hertz():
    power = scipy_amplitudes(256, 512) ** 2
    expected = power[..., 1:119:2] / 4 + power[..., 2:120:2] / 2 + power[..., 3:121:2] / 4
    found = hertz_spectrogram(NOISE, 256, 512, 256)
    np.testing.assert_allclose(found[..., 1:], np.sqrt(expected), atol=1e-4)


@pytest.mark.parametrize("sfreq", [64, 100, 173.61, 250, 256, 1024])
@pytest.mark.parametrize("seconds", [0.25, 0.5, 1, 1.7, 4])
def test_a_tone_peaks_in_its_own_bin(sfreq, seconds):
    hertz, frame = np.array([9, 23]), round(seconds * sfreq)
    tones = np.sin(2 * np.pi * hertz[:, None] * np.arange(frame) / sfreq)
    found = hertz_spectrogram(tones, sfreq, frame, frame)
    assert found.shape == (2, 1, 60)
    np.testing.assert_array_equal(found[:, 0].argmax(axis=1), hertz)


def test_bins_above_half_the_rate_are_empty():
    found = hertz_spectrogram(NOISE, 64, 64, 32)
    assert found[..., :33].all()
    assert not found[..., 33:].any()


def test_the_high_bins_come_first():
    assert reorder_bins(np.arange(60)[None]).tolist() == [[*range(46, 60), *range(46)]]
