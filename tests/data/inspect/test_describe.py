import json
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, strategies as st

from eegsweep.data._core.recording import Dataset, Recording
from eegsweep.data._inspect.describe import describe
from eegsweep.data._inspect.duplicates import find_duplicates
from eegsweep.data._inspect.probes import PROBE_SAMPLES, PROBES
from eegsweep.data._open import open_dataset
from tests.data.edf_writing import channel, write_edf


class CountingSignal:
    def __init__(self, samples):
        self.samples = np.asarray(samples, dtype=np.float32)
        self.samples_read = 0

    def read(self, start, stop):
        self.samples_read += stop - start
        return self.samples[:, start:stop]


def recording(name, samples, label="calm", patient=None, sfreq=100):
    signal = CountingSignal(samples)
    n_samples = signal.samples.shape[1]
    return Recording(name, signal, sfreq, ("Cz", "Pz"), n_samples, name[0], patient, label)


def noise(seed, n_samples=900):
    return np.random.default_rng(seed).normal(size=(2, n_samples))


def summary_of(*recordings):
    return describe(Dataset("made", recordings, ("calm", "fit"), ("fit",), warnings=("Read.",)))


def test_summary():
    summary = summary_of(
        recording("a1", noise(1), patient="p"),
        recording("a2", noise(2), patient="p"),
        recording("b1", noise(3, 1800), "fit", patient="q"),
    )
    summary = json.loads(json.dumps(summary))
    assert summary.pop("files")[2] == {
        "name": "b1",
        "patient": "q",
        "seconds": 18,
        "seizures": [],
        "label": "fit",
        "labelled": True,
        "sd_uv": pytest.approx(1, abs=0.05),
    }
    assert summary == {
        "patient_rule": None,
        "left_out": [],
        "layout": "made",
        "recordings": 3,
        "records": 2,
        "patients": 2,
        "hours": 0.01,
        "seizures": 1,
        "seizure_seconds": 18,
        "annotated": False,
        "classes": {"calm": 2, "fit": 1},
        "channels": ["CZ", "PZ"],
        "montage": ["CZ", "PZ"],
        "sfreq": 100,
        "duplicates": [],
        "warnings": ["Read."],
    }


def test_warnings():
    summary = summary_of(
        recording("a", noise(1)),
        recording("b", noise(1), "fit"),
        recording("c", noise(2) * [[1], [0]], sfreq=250),
    )
    assert summary["duplicates"] == [["a", "b"]]
    _, identical, two_classes, flat, rates = summary["warnings"]
    assert identical == "Identical signals: a = b."
    assert "two classes" in two_classes
    assert flat.endswith(": Pz in c.")
    assert "2 at 100 Hz, 1 at 250 Hz" in rates


def test_annotated_recordings_are_counted_in_seconds():
    first, second, third = (recording(name, noise(ord(name)), None) for name in "abc")
    recordings = (replace(first, seizures=((1, 2), (4, 6.25))), replace(second, seizures=()), third)
    summary = describe(Dataset("made", recordings))
    assert (summary["seizures"], summary["seizure_seconds"]) == (2, 3.25)
    assert summary["classes"] == {"background": 15, "seizure": 3}
    assert "prediction only: c." in summary["warnings"][0]


def test_recordings_that_lack_channels_are_named():
    recordings = [recording(str(seed), noise(seed)) for seed in range(10)]
    recordings[3] = replace(recordings[3], channels=("EEG CZ-Ref", "O1"))
    assert summary_of(*recordings)["warnings"][-1].endswith("montage: 3 (PZ).")


def test_every_sample_of_a_short_signal_counts():
    still = np.zeros((2, PROBES * PROBE_SAMPLES - 5))
    moved = still.copy()
    moved[0, -1] = 1
    summary = summary_of(recording("a", still), recording("b", moved), recording("c", still))
    assert summary["duplicates"] == []
    *_, blank, flat, _too_quiet = summary["warnings"]
    assert blank.endswith(" in a, c.")
    assert flat.endswith(": Pz in b.")


def test_long_signals_get_a_bounded_number_of_probes():
    zeros, signal = np.zeros((2, 1_100_000)), noise(1, 1_100_000)
    calibrated, other_end = zeros.copy(), signal.copy()
    calibrated[:, :100] = signal[:, :100]
    other_end[0, -1] = 0
    signals = [zeros, zeros, calibrated, calibrated, signal, signal[::-1], other_end]
    recordings = [recording(str(number), each) for number, each in enumerate(signals)]
    assert summary_of(*recordings)["duplicates"] == [["4", "5"]]
    assert max(each.signal.samples_read for each in recordings) <= (2 * PROBES + 1) * PROBE_SAMPLES


def test_edfs_are_probed_without_decoding(tmp_path, monkeypatch):
    monkeypatch.setattr("mne.io.read_raw_edf", None)
    channels = [channel("C3", 256), channel("C4", 100)]
    for name, seed in (("p/a", 1), ("q/b", 1), ("q/c", 2), ("q/d", None), ("q/e", None)):
        write_edf(tmp_path / f"{name}.edf", 60, channels, seed=seed)
    summary = describe(open_dataset(tmp_path))
    assert summary["duplicates"] == [["p/a", "q/b"]]
    *_, twins, blank, _too_loud = summary["warnings"]
    assert twins.endswith("two patients: p/a = q/b.")
    assert blank.endswith(" in q/d, q/e.")


def test_ordinary_recordings_are_only_probed():
    recordings = [recording(str(seed), noise(seed, 1_100_000)) for seed in range(3)]
    summary_of(*recordings)
    assert max(each.signal.samples_read for each in recordings) <= (PROBES + 1) * PROBE_SAMPLES


def test_negative_zero_equals_zero():
    pair = [recording("a", [[0.0, 1], [2, 3]]), recording("b", [[-0.0, 1], [2, 3]])]
    assert find_duplicates(pair) == [("a", "b")]


@given(st.lists(st.integers(0, 4), max_size=9))
def test_every_copy_is_paired_with_the_first(seeds):
    recordings = [recording(str(i), noise(seed)) for i, seed in enumerate(seeds)]
    pairs = [(str(seeds.index(seed)), str(i)) for i, seed in enumerate(seeds)]
    assert find_duplicates(recordings) == sorted(pair for pair in pairs if pair[0] != pair[1])
