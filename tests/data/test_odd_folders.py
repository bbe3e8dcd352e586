"""Thirty folders as labs and public sets lay them out, each read through `describe_data`."""

from functools import partial

import numpy as np
import pytest
from openpyxl import Workbook

import eegsweep
from tests.data.edf_writing import channel, write_edf
from tests.data.recording_writing import noise, write_matlab_73, write_recording
from tests.signal_files import mat, write_files

FIT = [(5, 10, "seizure")]
LIST = "file,patient,onset,offset\n"


def edfs(names, folder, **options):
    options.setdefault("events", FIT)
    for hour, name in enumerate(names.split()):
        write_edf(folder / f"{name}.edf", seed=hour, start=f"03.02.01{hour:02}.00.00", **options)


def one(**options):
    return partial(edfs, "p1/n", **options)


def files(content, *others):
    def write(folder):
        for other in others:
            other(folder)
        write_files(folder, content)

    return write


def two_classes(suffix, content):
    return files({f"{c}/a{suffix}": content(noise(2, 200, seed=len(c))) for c in ("ictal", "rest")})


def flagged(samples):
    return "C3,C4,seizure\n" + "".join(f"{a:.1f},{b:.1f},1\n" for a, b in samples.T)


def named(samples):
    places = np.array([[("C3",), ("C4",), ("ECG",)]], [("labels", object)])
    return mat(EEG={"data": np.vstack([samples, samples[:1] * 9]), "srate": 50, "chanlocs": places})


def other_format(suffix, marks=(), hole=False):
    def write(folder):
        for seed in (1, 2):
            samples = noise(2, seed=seed)
            samples[0, 100:200] = np.nan if hole else 0
            write_recording(folder / f"p{seed}/n{suffix}", ["C3", "C4"], samples, marks)

    return write


def edited(change, **options):
    def write(folder):
        write_edf(path := folder / "p1/n.edf", **options)
        path.write_bytes(change(path.read_bytes()))

    return write


def separators(folder):
    for number, mark in enumerate("--_"):
        labels = [f"EEG {name}{mark}REF" for name in ("F7", "T3", "T5", "O1")]
        write_edf(folder / f"p{number}/n.edf", channels=labels, seed=number, events=FIT)


def sheet(folder):
    edfs("a b", folder, events=None)
    book = Workbook()
    for row in (LIST.strip().split(","), ["a.edf", "ann", 5, 15], ["b.edf", "bob"]):
        book.active.append(row)
    book.save(folder / "recordings.xlsx")


def matlab_73(folder):
    write_matlab_73(folder / "a.mat", data=noise(2), fs=100.0)
    write_files(folder, {"recordings.csv": LIST + "a.mat,ann,5,15"})


def kaggle(folder):
    for seed, name in enumerate(["Dog_1_interictal", "Dog_1_preictal", "Dog_2_interictal"]):
        segment = {"data": noise(2, 50, seed), "sampling_frequency": 400, "sequence": 1}
        write_files(folder, {f"{name[:5]}/{name}_segment_0001.mat": mat(segment=segment)})


TUH = "edf/train/aaaaaaaa/s001_2015/01_tcp_ar/aaaaaaaa_s001_t000"
TERM = "# version = csv_v1.0.0\nchannel,start_time,stop_time,label,confidence\nTERM,5,15,seiz,1\n"
EXPERT = "1\n" + "0\n" * 5 + "1\n" * 10 + "0\n" * 5
BIDS = "sub-1/eeg/sub-1_task-a"
CHANNELS = "name\ttype\tstatus\nC3\tEEG\tgood\nC4\tEEG\tgood\nO1\tEEG\tbad\nQ\tECG\tgood\n"
EVENTS = "onset\tduration\ttrial_type\n5\t10\tseizure\n"
TYPED = (
    "file,patient,onset,offset,event\nn.edf,p,0,5,bckg\nn.edf,p,5,15,seiz\nn.edf,p,16,18,artifact"
)
CLOCK = "file,patient,start,onset,offset\nn.edf,p,2020-03-05 00:00:02,0:00:05,0:00:15"
WORDED = [(1, 2, "Seizure No. 2"), (5, 2, "seizure (focal)"), (9, 2, "Seizure, left temporal")]
MARKS = [(5, "seizure onset"), (15, "seizure end")]
PAIR, ONCE = {"montage": ["C3", "C4"]}, {"spans": [[5, 15]]}

FOLDERS = {
    "visits": (partial(edfs, "base/P1/a base/P2/a month3/P1/a"), {"names": ["P1", "P2"]}),
    "splits": (partial(edfs, "train_set/P1/a test_set/P2/a"), {"names": ["P1", "P2"]}),
    "two spellings": (partial(edfs, "train/P1/a test/p1/b train/P2/c"), {"patients": 2}),
    "patient in the name": (partial(edfs, "P1_a P1_b P2_a"), {"names": ["P1", "P2"]}),
    "wording": (one(events=WORDED), {"seizures": 3, "seizure_seconds": 6}),
    "stopped": (one(events=[(5, 10, "Seizure, stopped after lorazepam")]), ONCE),
    "types": (files({"recordings.csv": TYPED}, partial(edfs, "n", events=None)), ONCE),
    "clock": (files({"recordings.csv": CLOCK}, partial(edfs, "n")), {"warning": "both fit"}),
    "bids with no table": (partial(edfs, f"{BIDS}_eeg"), ONCE | {"layout": "bids"}),
    "no nul": (
        edited(
            lambda b: b.replace(b"\x14\0+5", b"\x14+5").replace(b"e\x14", b"e\x14\0"), events=FIT
        ),
        ONCE,
    ),
    "flag column": (two_classes(".csv", flagged), PAIR),
    "other signals": (one(channels=["C3", "EKG1", "C4", "LOC", "Chin EMG"]), PAIR),
    "bids channels": (
        files(
            {f"{BIDS}_channels.tsv": CHANNELS},
            partial(edfs, f"{BIDS}_eeg", channels=["C3", "C4", "O1", "Q"]),
        ),
        PAIR,
    ),
    "repeated labels": (one(channels=["Left", "Left"]), {"montage": ["LEFT", "LEFT #2"]}),
    "separators": (separators, {"montage": ["F7", "T7", "P7", "O1"]}),
    "depth": (
        one(channels=[channel(name, unit=b"\xef\xbf\xbdV") for name in ("LA1", "LH1")]),
        {"montage": ["LA1", "LH1"]},
    ),
    "mat names": (two_classes(".mat", named), PAIR),
    "mat rate": (two_classes(".mat", lambda x: mat(data=x, freq=50)), {"sfreq": 50}),
    "amplitude": (one(channels=[channel("C3", unit="mV")]), {"warning": "implausible"}),
    "nan": (other_format(".vhdr", hole=True), {"warning": "NaN"}),
    "brainvision": (other_format(".vhdr", MARKS), {"patients": 2, "seizure_seconds": 20}),
    "eeglab": (
        files({"recordings.csv": LIST + "p1/n.set,a,5,15\np2/n.set,b,,"}, other_format(".set")),
        ONCE | {"names": ["a", "b"]},
    ),
    "matlab 7.3": (matlab_73, ONCE | {"sfreq": 100}),
    "spreadsheet": (sheet, ONCE | {"names": ["ann", "bob"]}),
    "pause": (
        one(kind="EDF+D", stamps=[*range(10), *range(50, 60)], events=[(52, 5, "seizure")]),
        {"recordings": 2, "records": 1, "spans": [[2, 7]]},
    ),
    "short record": (edited(lambda b: b[:-9], events=FIT), ONCE | {"hours": 19 / 3600}),
    "tuh": (
        files({f"{TUH}.csv_bi": TERM}, partial(edfs, TUH, events=None)),
        ONCE | {"names": ["aaaaaaaa"]},
    ),
    "helsinki": (
        files(
            {f"annotations_2017_{e}.csv": EXPERT for e in "ABC"}, partial(edfs, "eeg1", events=None)
        ),
        ONCE | {"names": ["eeg1"]},
    ),
    "kaggle": (kaggle, {"patients": 2, "classes": {"interictal": 2, "preictal": 1}}),
    "ieeg": (
        files(
            {"sub-1/ieeg/sub-1_task-a_events.tsv": EVENTS},
            partial(edfs, "sub-1/ieeg/sub-1_task-a_ieeg", channels=["LA1", "LA2"], events=None),
        ),
        ONCE | {"montage": ["LA1", "LA2"]},
    ),
}


@pytest.mark.parametrize("case", FOLDERS)
def test_it_is_read_rightly(tmp_path, case):
    write, right = FOLDERS[case][0], dict(FOLDERS[case][1])
    write(tmp_path)
    found = dict(eegsweep.describe_data(tmp_path, sfreq=64 if case == "flag column" else None))
    found["names"] = sorted({each["patient"] or "" for each in found["files"]})
    found["spans"] = [span for each in found["files"] for span in each["seizures"]]
    if warning := right.pop("warning", None):
        assert warning in " ".join(found["warnings"])
    assert {key: found[key] for key in right} == right
