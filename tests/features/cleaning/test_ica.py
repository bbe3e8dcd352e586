import numpy as np
import pytest
from scipy.signal import butter, lfilter, sosfilt

from eegsweep.data._core.channels import BIPOLAR
from eegsweep.features._cleaning.ica import LEAST_SECONDS, cleaning_matrix

ELECTRODES = sorted({name for channel in BIPOLAR for name in channel.split("-")})
EYES = {"FP1": 1, "FP2": 1, "F7": 0.3, "F8": 0.3, "F3": 0.3, "F4": 0.3, "FZ": 0.25}


def on_scalp(weights, wave, channels):
    ends = [name.partition("-")[::2] for name in channels]
    return np.outer([weights.get(a, 0) - weights.get(b, 0) for a, b in ends], wave)


def parts(channels=BIPOLAR, sfreq=128.0, rhythm_hz=6, rhythm_at="P3"):
    """A minute of each source, as the channels see it."""
    rng, times = np.random.default_rng(0), np.arange(round(60 * sfreq)) / sfreq
    brain = lfilter([4], [1, -0.9], rng.normal(size=(len(ELECTRODES), len(times))))
    blinks = sum(150 * np.exp(-(((times - at) / 0.1) ** 2)) for at in rng.uniform(0, 60, 20))
    above = butter(2, min(20, 0.3 * sfreq), "high", fs=sfreq, output="sos")
    fast = sosfilt(above, rng.normal(0, 60, len(times)))
    rhythm = 60 * np.sin(2 * np.pi * rhythm_hz * times) * (times > 30)
    pairs = zip(ELECTRODES, brain, strict=True)
    return {
        "brain": sum(on_scalp({name: 1}, wave, channels) for name, wave in pairs),
        "blinks": on_scalp(EYES, blinks, channels),
        "muscle": on_scalp({"T7": 1}, fast * (times % 10 < 3), channels),
        "rhythm": on_scalp({rhythm_at: 1}, rhythm, channels),
    }


def matrix_for(signals, channels=BIPOLAR, sfreq=128.0):
    signals = signals.astype(np.float32)
    return cleaning_matrix(lambda a, b: signals[:, a:b], signals.shape[1], sfreq, channels)


def left(matrix, part):
    return np.linalg.norm(matrix @ part) / np.linalg.norm(part)


@pytest.mark.parametrize(
    ("channels", "sfreq"), [(BIPOLAR, 256.0), (ELECTRODES, 173.61)], ids=["bipolar", "referential"]
)
def test_removes_blinks_and_muscle_and_keeps_the_rest(channels, sfreq, capfd, recwarn):
    planted = parts(channels, sfreq)
    matrix = matrix_for(sum(planted.values()), channels, sfreq)
    assert matrix.dtype == np.float32
    assert left(matrix, planted["blinks"]) < 0.15
    assert left(matrix, planted["muscle"]) < 0.15
    assert left(np.eye(len(channels)) - matrix, planted["rhythm"]) < 0.1
    assert left(matrix, planted["brain"]) > 0.85
    assert capfd.readouterr() == ("", "")
    assert not recwarn


@pytest.mark.parametrize(("hz", "at"), [(3, "FP1"), (25, "T8")])
def test_a_frontal_or_fast_rhythm_is_no_artefact(hz, at):
    planted = parts(rhythm_hz=hz, rhythm_at=at)
    np.testing.assert_array_equal(matrix_for(planted["brain"] + planted["rhythm"]), np.eye(18))


def test_repeats():
    signals = sum(parts().values())
    np.testing.assert_array_equal(matrix_for(signals), matrix_for(signals))


def test_a_flat_channel_is_left_alone():
    planted = parts()
    signals = sum(planted.values())
    signals[7] = 0.1
    matrix = matrix_for(signals)
    np.testing.assert_array_equal([matrix[7], matrix[:, 7]], np.eye(18)[[7, 7]])
    assert left(matrix, planted["blinks"]) < 0.15


def test_unknown_channels_lose_muscle_only():
    planted = parts()
    matrix = matrix_for(sum(planted.values()), [f"X{n}" for n in range(18)])
    assert left(matrix, planted["muscle"]) < 0.15
    assert left(matrix, planted["blinks"]) > 0.9


def test_a_rate_too_low_for_muscle_still_loses_blinks():
    planted = parts(sfreq=32.0)
    assert left(matrix_for(sum(planted.values()), sfreq=32.0), planted["blinks"]) < 0.2


def test_too_little_signal_is_passed_through():
    signals = sum(parts().values())
    for few in (signals[:, : int(LEAST_SECONDS * 128) - 1], signals[:2], np.zeros_like(signals)):
        np.testing.assert_array_equal(matrix_for(few, BIPOLAR[: len(few)]), np.eye(len(few)))


def test_reads_a_bounded_sample_from_end_to_end():
    day, spans = 24 * 3600 * 128, []

    def read(start, stop):
        spans.append((start, stop))
        return np.zeros((18, stop - start), np.float32)

    cleaning_matrix(read, day, 128.0, BIPOLAR)
    assert (spans[0][0], spans[-1][1]) == (0, day)
    assert sum(stop - start for start, stop in spans) <= 300 * 128
