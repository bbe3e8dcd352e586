import numpy as np
import pytest
from hypothesis import example, given, strategies as st
from scipy.signal import resample_poly

from eegsweep.data._prepare.conform import conform
from eegsweep.data._prepare.windows import average_over, tile
from tests.support import segments


@given(st.sampled_from([(1, 2), (2, 1), (32, 25), (64, 125)]), st.integers(1, 400))
def test_resampling_in_pieces_equals_scipy_on_the_whole(ratio, cut):
    signal = np.random.default_rng(0).normal(size=(1, 1000)).astype(np.float32)
    [recording] = segments([signal], [0], sfreq=250.0).recordings
    resampled = conform(recording, recording.channels, 250.0 * ratio[0] / ratio[1])
    pieces = [resampled.signal.read(0, cut), resampled.signal.read(cut, resampled.n_samples)]
    expected = resample_poly(signal, *ratio, axis=1, padtype="edge")
    np.testing.assert_allclose(np.hstack(pieces), expected, atol=1e-5)


def test_a_segment_scores_the_mean_of_its_windows():
    spans = np.array([[0, 35], [35, 39]])
    windows = tile(spans, 10)
    assert windows.tolist() == [[0, 10], [10, 20], [20, 30], [35, 39]]
    values = np.array([[1.0], [2.0], [6.0], [9.0]])
    assert average_over(spans, windows, values).ravel() == pytest.approx([3, 9])


@given(st.floats(0.9995, 1.0005), st.sampled_from([64.0, 128.0]))
@example(255.95 / 256, 64.0)
def test_a_rate_near_the_models_does_not_drift(error, rate):
    sfreq, signal = rate * error, np.zeros((1, round(3600 * rate)), np.float32)
    pulse = round(3500 * sfreq)
    signal[0, pulse - 8 : pulse + 9] = np.hanning(17)
    [recording] = segments([signal], [0], sfreq=sfreq).recordings
    conformed = conform(recording, recording.channels, 64.0)
    late = conformed.signal.read(3490 * 64, conformed.n_samples)
    assert 3490 + late.argmax() / 64 == pytest.approx(3500, abs=1.6 / 64)
    assert late.shape[1] / 64 + 3490 == pytest.approx(recording.seconds, abs=2 / 64)
