import json

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from eegsweep.data._describe import describe
from eegsweep.data._duplicates import find_duplicates
from eegsweep.data._probes import CHUNK_SAMPLES, PROBE_SAMPLES
from eegsweep.data._recording import Dataset, Recording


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
    assert json.loads(json.dumps(summary)) == {
        "layout": "made",
        "recordings": 3,
        "records": 2,
        "patients": 2,
        "hours": 0.01,
        "seizures": 1,
        "seizure_seconds": 18,
        "classes": {"calm": 2, "fit": 1},
        "channels": ["Cz", "Pz"],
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


def test_one_sample_beyond_the_probe_and_the_first_chunk_counts():
    still = np.zeros((2, CHUNK_SAMPLES + 10))
    moved = still.copy()
    moved[0, -1] = 1
    summary = summary_of(recording("a", still), recording("b", moved))
    assert summary["duplicates"] == []
    assert summary["warnings"][-1].endswith(": Cz in a, Pz in a, Pz in b.")


def test_ordinary_recordings_are_only_probed():
    recordings = [recording(str(seed), noise(seed, 50_000)) for seed in range(3)]
    summary_of(*recordings)
    assert max(each.signal.samples_read for each in recordings) <= 2 * PROBE_SAMPLES


def test_negative_zero_equals_zero():
    pair = [recording("a", [[0.0, 1], [2, 3]]), recording("b", [[-0.0, 1], [2, 3]])]
    assert find_duplicates(pair) == [("a", "b")]


@given(st.lists(st.integers(0, 4), max_size=9))
def test_every_copy_is_paired_with_the_first(seeds):
    recordings = [recording(str(i), noise(seed)) for i, seed in enumerate(seeds)]
    pairs = [(str(seeds.index(seed)), str(i)) for i, seed in enumerate(seeds)]
    assert find_duplicates(recordings) == sorted(pair for pair in pairs if pair[0] != pair[1])
