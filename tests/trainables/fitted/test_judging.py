"""No artefact is a seizure in silence, and no seizure is an artefact."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import eegsweep
from eegsweep.data._inspect.artefacts import Screen
from eegsweep.data._open import open_dataset
from eegsweep.trainables import Model
from tests.detectors import CHANNELS, RATE, night

TIMES = np.arange(20 * RATE) / RATE
FAULTS = {
    "flat": lambda eeg: 0 * eeg + 3000,
    "saturated or square": lambda eeg: 200 * np.sign(np.sin(8 * np.pi * TIMES)) + eeg / 10,
    "far too loud": lambda eeg: 100 * eeg,
    "mains hum": lambda eeg: eeg + 400 * np.sin(100 * np.pi * TIMES),
    "a pure tone": lambda eeg: 0 * eeg + 150 * np.sin(8 * np.pi * TIMES),
}


@pytest.fixture(scope="module")
def model(stored):
    return Model(stored["long"])


def spoilt(fault, rows=slice(None)):
    """Half an hour with a seizure at 600 s, and a fault from 1,000 s that no sample would catch."""
    samples = night(5, 1800, [(600, 640)])
    during = samples[rows, 1000 * RATE : 1020 * RATE]
    during[:] = FAULTS[fault](during)
    return samples


@pytest.mark.parametrize("fault", FAULTS)
def test_a_brief_fault_raises_no_alarm_and_is_counted(model, fault):
    [found] = eegsweep.predict(model, spoilt(fault), quiet=True)
    assert ([each["onset"] for each in found["events"]], found["passed_over"]) == ([600], 20)
    assert "20 of its 1,800 s are passed over, first at 0:16:40" in found["warnings"][-1]
    assert f"({fault})" in found["warnings"][-1]
    assert found["probabilities"]["seizure"] == pytest.approx(40 / 1780, abs=0.01)


def test_one_bad_channel_raises_no_alarm_and_hides_no_seizure(model):
    samples = spoilt("far too loud", 0)
    assert model.predict_proba([samples[:, 1000 * RATE : 1020 * RATE]])[0, 1] > 0.5
    samples[1, 590 * RATE : 650 * RATE] = 0
    [found] = eegsweep.predict(model, samples, quiet=True)
    assert ([each["onset"] for each in found["events"]], found["passed_over"]) == ([600], 0)
    assert "for 84 of its 1,800 s, neighbours stand in" in found["warnings"][-1]


def test_hum_that_the_model_filters_out_is_no_fault(stored):
    [member] = stored["long"].members
    notched = replace(member, filters=member.filters | {"notch": 50})
    model = Model(replace(stored["long"], members=[notched]))
    assert eegsweep.predict(model, spoilt("mains hum"), quiet=True)[0]["passed_over"] == 0


def test_a_segment_is_classified_without_its_faulty_windows(stored):
    model, samples = Model(replace(stored["long"], task=None)), night(1, 12)
    [clean] = model.predict_proba([samples[:, : 4 * RATE]])
    samples[:, 4 * RATE :] *= 100
    [found] = eegsweep.predict(model, samples, quiet=True)
    assert found["probabilities"]["seizure"] == pytest.approx(clean[1])
    assert (found["passed_over"], found["unfamiliar"]) == (8, True)


@pytest.mark.parametrize(("seizures", "label"), [([(0, 4)], "seizure"), ([], "background")])
def test_a_clip_that_is_too_short_for_an_event_goes_by_its_probability(model, seizures, label):
    [found] = eegsweep.predict(model, night(2, 4, seizures), quiet=True)
    assert (found["label"], found["events"]) == (label, [])
    assert "too short to hold an event" in found["warnings"][-1]


def test_tables_give_the_answers_of_their_channels_in_the_models_order(model):
    samples = night(3, 8) * np.array([[1], [3], [0.5]], np.float32)
    table = pd.DataFrame(samples.T, columns=CHANNELS).iloc[:, [1, 2, 0]]
    right, *others = eegsweep.predict(model, [samples, table, table.T], quiet=True)
    assert [each["probabilities"] for each in others] == [right["probabilities"]] * 2
    np.testing.assert_array_equal(model.predict_proba([table]), model.predict_proba([samples]))


def test_none_of_bonns_seizures_is_taken_for_a_fault(real_data):
    ictal = [r for r in open_dataset(real_data / "bonn.zip").recordings if r.label == "S"]
    windows = np.stack([each.signal.read(0, each.n_samples) for each in ictal])
    assert not Screen.of(["C3"], None, [50, 60]).faults(windows, ictal[0].sfreq).any()
