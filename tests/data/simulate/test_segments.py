from dataclasses import replace

import numpy as np
import pytest
from scipy.signal import welch
from sklearn.ensemble import ExtraTreesClassifier
from sklearn.model_selection import GroupKFold, cross_val_score

from eegsweep.data._inspect.describe import describe
from eegsweep.data._open import open_dataset
from eegsweep.data._simulate.signal_model import background, draw_patient, seizure

PATIENT = replace(draw_patient(np.random.default_rng(0)), focus="T7", seizure_hz=4.0)


@pytest.fixture(scope="module")
def dataset():
    return open_dataset("simulated")


def signals(dataset):
    return np.stack([each.signal.read(0, each.n_samples) for each in dataset.recordings])


def test_size(dataset):
    summary = describe(dataset)
    assert (summary["layout"], summary["patients"], summary["records"]) == ("simulated", 12, 36)
    assert summary["classes"] == {"background": 216, "seizure": 144}
    assert summary["warnings"] == []
    assert len({each.name for each in dataset.recordings}) == 360
    assert signals(dataset).shape == (360, 4, 1024)


def test_it_is_the_same_every_time(dataset):
    np.testing.assert_array_equal(signals(open_dataset("simulated")), signals(dataset))


def test_it_is_learnable_but_settings_matter(dataset):
    hz, power = welch(signals(dataset), 128)
    bands = np.add.reduceat(power, np.searchsorted(hz, [0.5, 4, 8, 13, 30]), axis=-1)

    def score(max_depth):
        return cross_val_score(
            ExtraTreesClassifier(40, max_depth=max_depth, random_state=0),
            np.log(bands).reshape(len(bands), -1),
            [each.label for each in dataset.recordings],
            groups=[each.patient for each in dataset.recordings],
            cv=GroupKFold(4),
            scoring="balanced_accuracy",
        ).mean()

    good, poor = score(None), score(1)
    assert 0.78 < good < 0.93
    assert poor < good - 0.1


@pytest.mark.parametrize("sfreq", [128, 256])
def test_a_seizure_slows_and_is_strongest_at_its_focus(sfreq):
    near, far = seizure(PATIENT, ["F7-T7", "P4-O2"], sfreq, 40 * sfreq, np.random.default_rng(1))
    hz, power = welch(near.reshape(4, -1), sfreq, nperseg=8 * sfreq)
    early, *_, late = hz[power.argmax(axis=1)]
    assert 6 > early > late + 1 > 3
    assert near.std() > 2 * far.std()


@pytest.mark.parametrize(("slope", "alpha_hz"), [(1.1, 8.5), (1.8, 11.5)])
def test_background_has_the_patients_alpha_over_falling_power(slope, alpha_hz):
    patient = replace(PATIENT, slope=slope, alpha_hz=alpha_hz, alpha_strength=1.0)
    (signal,) = background(patient, ["CZ-PZ"], 200, 60_001, np.random.default_rng(2))
    hz, power = welch(signal, 200, nperseg=400, average="median")
    assert hz[hz > 7][power[hz > 7].argmax()] == pytest.approx(alpha_hz, abs=0.6)
    assert np.log(power[hz == 1.5] / power[hz == 45]) / np.log(30) == pytest.approx(slope, abs=0.2)
