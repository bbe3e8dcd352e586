import tracemalloc
from itertools import pairwise

import edfio
import numpy as np
import pytest
from hypothesis import given, strategies as st
from scipy.signal import welch
from sklearn.metrics import roc_auc_score

from eegsweep._errors import InputError
from eegsweep.api._datasets import simulate
from eegsweep.data._open import open_dataset
from eegsweep.data._simulate.recordings import write_simulated_recordings
from eegsweep.data._simulate.segments import CHANNELS
from eegsweep.data._simulate.stay import plan_files


def write(folder, **changes):
    small = {"n_patients": 1, "hours": 0.05, "seizures": 1, "channels": CHANNELS, "sfreq": 64}
    return write_simulated_recordings(folder, **small | changes)


@pytest.fixture(scope="module")
def ward(tmp_path_factory):
    folder = tmp_path_factory.mktemp("ward")
    truth = write(folder, n_patients=2, hours=4.5, seizures=2)
    return folder, truth, open_dataset(folder)


def test_opens_as_simulated_with_the_true_seizures_on_one_timeline(ward):
    _, truth, dataset = ward
    assert dataset.layout == "simulated"
    assert ["simulated" in warning for warning in dataset.warnings] == [True]
    assert {each.name: each.seizures for each in dataset.recordings} == truth
    for patient in ("sim01", "sim02"):
        own = [each for each in dataset.recordings if each.patient == patient]
        assert [each.seconds for each in own] == [3600] * 4 + [1800]
        assert sum(len(each.seizures) for each in own) == 2
        assert all(3 <= b.start - a.start - a.seconds <= 12 for a, b in pairwise(own))


def test_another_library_reads_the_same_signal(ward):
    folder, _, dataset = ward
    edf = edfio.read_edf(folder / "sim01" / "sim01_01.edf")
    assert "Simulated" in edf.local_recording_identification
    assert edf.labels == CHANNELS
    samples = np.array([signal.data[:6400] for signal in edf.signals])
    np.testing.assert_allclose(dataset.recordings[0].signal.read(0, 6400), samples, atol=1e-3)
    assert 10 < samples.std() < 80


@pytest.mark.parametrize(
    ("stage", "band", "least", "most"),
    [("ictal", (2, 8), 0.85, 1), ("preictal", (13, 20), 0.65, 0.98), ("postictal", (1, 3), 0.8, 1)],
)
def test_stages_can_be_told_from_interictal_time(ward, stage, band, least, most):
    scores = []
    for patient in ("sim01", "sim02"):
        own = [each for each in ward[2].recordings if each.patient == patient]
        signal = np.hstack([each.signal.read(0, each.n_samples) for each in own])
        hz, power = welch(signal.reshape(4, -1, 640), 64, nperseg=64)
        power = power[..., (hz >= band[0]) & (hz <= band[1])].mean(axis=(0, 2))
        middles = np.hstack([each.start + np.arange(5, each.seconds, 10) for each in own])
        onsets, offsets = np.array(
            [np.add(seizure, each.start) for each in own for seizure in each.seizures]
        ).T[:, :, None]
        low, high = {
            "ictal": (onsets, offsets),
            "preictal": (onsets - 1500, onsets),
            "postictal": (offsets, offsets + 1500),
        }[stage]
        inside = ((low < middles) & (middles < high)).any(axis=0)
        quiet = ((middles < onsets - 5100) | (middles > offsets + 5100)).all(axis=0)
        scores.append(roc_auc_score(inside[inside | quiet], power[inside | quiet]))
    assert least < np.mean(scores) <= most


@given(st.integers(60, 200_000), st.floats(0, 1), st.integers(10, 20_000), st.integers(0, 99))
def test_every_seizure_is_whole_in_one_file_and_apart(seconds, crowding, file_seconds, seed):
    n_seizures = int(crowding**3 * (seconds // 60))
    files = plan_files(seconds, n_seizures, file_seconds, np.random.default_rng(seed))
    assert sum(file.seconds for file in files) == seconds
    assert all(0 <= on < off <= file.seconds for file in files for on, off in file.seizures)
    times = [file.start + time for file in files for each in file.seizures for time in each]
    assert len(times) == 2 * n_seizures
    assert all(a < b for a, b in pairwise(times))


def test_a_patient_depends_on_the_seed_and_their_number_only(tmp_path):
    def samples(run, case):
        return (tmp_path / run / case / f"{case}_01.edf").read_bytes()[1280:]

    write(tmp_path / "one")
    write(tmp_path / "two", n_patients=2)
    write(tmp_path / "other", seed=1)
    assert samples("one", "sim01") == samples("two", "sim01") != samples("two", "sim02")
    assert samples("one", "sim01") != samples("other", "sim01")


def test_memory_does_not_grow_with_the_file(tmp_path):
    tracemalloc.start()
    write(tmp_path, hours=1)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < (tmp_path / "sim01" / "sim01_01.edf").stat().st_size


@pytest.mark.parametrize(
    "bad",
    [
        {"n_patients": 0},
        {"hours": float("nan")},
        {"seizures": 4},
        {"seed": -1},
        {"sfreq": 173.61},
        {"channels": ["ECG"]},
    ],
    ids=str,
)
def test_bad_amounts_are_refused_before_writing(tmp_path, bad):
    with pytest.raises(InputError, match=next(iter(bad)).removeprefix("n_")):
        write(tmp_path / "new", **bad)
    assert not (tmp_path / "new").exists()


def test_the_api_writes_into_an_empty_folder_only(tmp_path):
    result = simulate(tmp_path, patients=2, hours=0.02, seizures=1)
    assert len(open_dataset(result["path"]).recordings) == result["recordings"] == 2
    with pytest.raises(InputError, match="not empty"):
        simulate(tmp_path, patients=1, hours=0.02, seizures=1)
