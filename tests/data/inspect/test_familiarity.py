"""A model's summary of its training signals tells other signals from them."""

import numpy as np
import pytest

from eegsweep.data._core.channels import BIPOLAR
from eegsweep.data._core.spectrum import sample_frames
from eegsweep.data._inspect.familiarity import Familiarity
from eegsweep.data._open import open_dataset
from eegsweep.data._prepare.conform import conform
from tests.eeg import eeg


@pytest.fixture(scope="module")
def known():
    return Familiarity.of(eeg(seed, gain=0.7 + seed / 15) for seed in range(12))


def phrases(known, recording):
    frames = sample_frames(recording, 32)
    return "; ".join(known.differences(frames, 256) + known.faults(frames, recording.channels))


@pytest.mark.parametrize("seconds", [1, 4, 60])
def test_another_patient_is_familiar_however_brief(known, seconds):
    assert not any(phrases(known, eeg(seed, seconds=seconds)) for seed in range(20, 40))


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({"gain": 0.1}, "times quieter, so check its gain"),
        ({"gain": 1e-3}, "millivolts"),
        ({"gain": 1e-6}, "may be volts"),
        ({"gain": 1e3}, "nanovolts"),
        ({"band": (0, 38)}, "lacks the band 40 to 115 Hz"),
        ({"band": (4.5, 200)}, "lacks the band 0.5 to 4 Hz"),
        ({"gain": 0}, "flat channels"),
    ],
)
def test_it_says_how_a_signal_differs(known, options, expected):
    assert expected in phrases(known, eeg(20, **options))


def test_flat_and_saturated_channels_are_named(known):
    recording = eeg(20)
    recording.signal.samples[1] = 3
    recording.signal.samples[2] = recording.signal.samples[2].clip(-10, 10)
    assert phrases(known, recording) == (
        "it has flat channels (F7-T7); it has saturated channels (T7-P7)"
    )


def test_the_margin_grows_with_how_far_held_out_patients_fall_outside():
    def lowest(outliers):
        gains = [1.0] * 10 + [0.2] * 3
        patients = [*"abcdefghij", *outliers]
        pairs = enumerate(zip(gains, patients, strict=True))
        return Familiarity.of(eeg(n, gain=g, patient=p) for n, (g, p) in pairs).limits[0][0]

    assert lowest("xxx") < lowest("xyz") - 6


def test_real_patients_are_mostly_familiar_and_other_amplifiers_are_not(real_data):
    def recordings(name):
        return [conform(r, BIPOLAR, 256) for r in open_dataset(real_data / name).recordings]

    clips = recordings("chbmit-clips")
    held = sorted({each.patient for each in clips})[::3]
    known = Familiarity.of(each for each in clips if each.patient not in held)
    assert np.mean([bool(phrases(known, r)) for r in clips if r.patient in held]) <= 0.2
    assert all("lacks the band" in phrases(known, each) for each in recordings("resting")[:5])
