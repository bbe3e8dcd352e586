import subprocess
import sys
from pathlib import Path

import mne
import numpy as np
import pandas as pd
import pytest

from eegsweep._errors import InputError
from eegsweep.data._memory.in_memory import as_recording
from eegsweep.data._open import is_in_memory, open_dataset
from tests.signal_files import samples_of

X = np.random.default_rng(0).normal(0, 30, (4, 2, 50))
Y = [10, 2, 10, 2]


def info():
    made = mne.create_info(["Cz", "Pz", "Fz", "EKG", "x"], 10, [*["eeg"] * 4, "stim"])
    made["bads"] = ["Fz"]
    return made


def in_volts(signals):
    return np.concatenate([signals, signals, signals[..., :1, :]], axis=-2) / 1e6


def epochs(**metadata):
    events = np.column_stack([np.arange(4) * 50, np.zeros(4, int), Y])
    table = pd.DataFrame(metadata) if metadata else None
    names = {"seizure": 10, "rest": 2}
    return mne.EpochsArray(in_volts(X), info(), events, 0, names, metadata=table, verbose="error")


def raw(*notes):
    made = mne.io.RawArray(in_volts(np.hstack(X)), info(), verbose="error").set_meas_date(1000)
    return made.set_annotations(mne.Annotations(*zip(*notes, strict=True))) if notes else made


def field(dataset, name):
    return [getattr(each, name) for each in dataset.recordings]


@pytest.mark.parametrize(
    "source",
    [
        (X, Y, list("aabb")),
        [X.tolist(), np.array(Y, float)[:, None], pd.Series(list("aabb"), index=[3, 2, 1, 0])],
        {"signals": X, "labels": Y, "patients": list("aabb"), "sfreq": 10},
        {"a": (X[:2], Y[:2]), "b": [(X[2:3], Y[2:3]), {"signals": X[3:], "labels": Y[3:]}]},
    ],
)
def test_arrays_however_given(source):
    dataset = open_dataset(source, 10)
    assert (dataset.classes, dataset.warnings) == (("2", "10"), ())
    assert field(dataset, "label") == ["10", "2", "10", "2"]
    assert field(dataset, "patient") == list("aabb")
    assert len(set(field(dataset, "name"))) == len(set(field(dataset, "record"))) == 4
    np.testing.assert_allclose([samples_of(each) for each in dataset.recordings], X, rtol=1e-6)


def test_one_channel_with_names_and_records():
    given = {"signals": X[:, 0] / 1e6, "labels": Y, "records": [1, 1, 2, 2], "channels": "Cz"}
    dataset = open_dataset(given, 10)
    assert (field(dataset, "record"), field(dataset, "channels")[0]) == (list("1122"), ("Cz",))
    assert "multiply them by 1e6" in dataset.warnings[0]


def test_epochs_give_microvolts_of_good_eeg_channels():
    dataset = open_dataset(epochs(Subject=list("aabb"), record=[1, 2, 1, 3]))
    assert (dataset.classes, dataset.seizure_classes) == (("rest", "seizure"), ("seizure",))
    assert field(dataset, "label") == ["seizure", "rest"] * 2
    assert field(dataset, "record") == ["a/1", "2", "b/1", "3"]
    assert field(dataset, "channels")[0] == ("Cz", "Pz")
    np.testing.assert_allclose([samples_of(each) for each in dataset.recordings], X, rtol=1e-6)


def test_epochs_without_groups():
    assert "scores will be too high" in open_dataset(epochs()).warnings[0]
    assert len(set(field(open_dataset([epochs(), epochs()]), "record"))) == 2


def test_raw_seizures_follow_a_crop():
    marked = raw((6, 2, "Seizure"), (9, 1, "blink"), (12, 0, "sz onset"), (15, 0, "sz end"))
    unclear = raw((3, 0, "seizure onset"))
    dataset = open_dataset({"a": [marked.crop(5), raw()], "b": unclear})
    assert field(dataset, "seizures") == [((1, 3), (7, 10)), (), None]
    assert field(dataset, "start") == [1005, 1000, 1000]
    assert field(dataset, "patient") == ["a", "a", "b"]
    np.testing.assert_allclose(dataset.recordings[0].signal.read(0, 50), X[1], rtol=1e-6)
    assert field(open_dataset(raw()), "seizures") == [None]


@pytest.mark.parametrize(
    ("source", "sfreq", "message"),
    [
        ((X, Y), None, "sfreq=HZ"),
        ((X, Y[:3]), 10, r"labels have the shape \(3,\), but there are 4 examples"),
        ((X, np.eye(4)), 10, r"labels have the shape \(4, 4\)"),
        ((X, [0, 1, np.nan, 1]), 10, r"labels\[2\] is nan"),
        ((X, Y, ["a", None, "b", "b"]), 10, r"patients\[1\] is None"),
        ((X[None], Y), 10, r"shape \(1, 4, 2, 50\)"),
        ((X.transpose(0, 2, 1), Y), 10, "more channels than samples"),
        (([[1, 2], [3]], [0, 1]), 10, "differ in length"),
        ((np.where(X[2, 1, 7] == X, np.nan, X), Y), 10, r"\[2\]: sample 8 of channel 2 is nan"),
        ({"signals": X, "label": Y}, 10, "Did you mean 'labels'"),
        ({"signals": X}, 10, "no 'labels'"),
        ({"signals": X, "labels": Y, "channels": ["a", "a"]}, 10, "repeat a name"),
        (X, 10, "this ndarray"),
        (["a.edf"], 10, "this str. Give one path"),
        ([], 10, "is empty"),
        (raw(), 20, "sampled at 10 Hz"),
        (raw().apply_function(lambda x: x * np.nan), None, "is nan"),
        (raw().pick(["Fz", "x"]), None, "no EEG.*marked bad"),
        ([raw(), epochs()], None, "mixes Raw"),
        ([(X, Y), (X, Y, Y)], 10, "has no patient"),
    ],
)
def test_faults_are_named(source, sfreq, message):
    with pytest.raises(InputError, match=message):
        open_dataset(source, sfreq)


def test_one_recording_to_predict():
    for source, sfreq in [(raw(), 99), (np.hstack(X), 10)]:
        recording = as_recording(source, sfreq)
        assert recording.sfreq == 10
        np.testing.assert_allclose(samples_of(recording), np.hstack(X), rtol=1e-6)
    with pytest.raises(InputError, match="more channels than samples"):
        as_recording(X[0].T, 10)


@pytest.mark.parametrize("turn", [lambda table: table, lambda table: table.T])
def test_a_table_keeps_the_names_of_its_channels(turn):
    samples = np.random.default_rng(0).normal(0, 20, (3, 64)).astype(np.float32)
    table = pd.DataFrame(samples.T, columns=["C4", "ECG", "C3"])
    timed = table.assign(time=np.arange(64) / 10, note="awake")
    recording = as_recording(turn(timed), 10)
    assert recording.channels == ("C4", "C3")
    np.testing.assert_array_equal(samples_of(recording), samples[::2])

    examples = [turn(table), turn(table.iloc[:, ::-1])]
    for each in open_dataset((examples, ["a", "b"]), 10).recordings:
        assert each.channels == ("C4", "C3")
        np.testing.assert_array_equal(samples_of(each), samples[::2])
    with pytest.raises(InputError, match="Table 1 lacks or repeats the channels C3"):
        open_dataset(([turn(table), turn(table.iloc[:, :2])], ["a", "b"]), 10)


def test_paths_are_not_in_memory():
    assert list(map(is_in_memory, ["simulated", Path("a"), (X, Y)])) == [False, False, True]


def test_arrays_do_not_import_mne():
    code = (
        "import sys; from eegsweep.data._open import open_dataset;"
        "open_dataset(([[1, 2], [3, 4]], [0, 1]), 1); sys.exit('mne' in sys.modules)"
    )
    subprocess.run([sys.executable, "-c", code], check=True)


def test_real_raw_equals_its_file(real_data):
    folder = real_data / "chbmit-clips"
    read = open_dataset(folder).recordings[0]
    given = as_recording(mne.io.read_raw(folder / f"{read.name}.edf", verbose="error"), None)
    assert given.channels == read.channels
    np.testing.assert_allclose(samples_of(given), samples_of(read), atol=1e-3)
