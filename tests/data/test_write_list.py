"""What `eegsweep data` shows of its reading, and that reading saved as a list."""

import csv

import edfio
import numpy as np
import pytest
from hypothesis import given, strategies as st

import eegsweep
from eegsweep.cli._description import print_data
from eegsweep.data._core.channels import BIPOLAR
from eegsweep.data._write_list import _as_text
from tests.signal_files import npy, write_files, zipped


def write_edf(path, seizures=(), labels=("C3", "C4"), size=20):
    rng = np.random.default_rng(sum(map(ord, str(path)[-12:])))
    signals = [
        edfio.EdfSignal(rng.normal(0, size, 60 * 64), 64, label=label, physical_dimension="uV")
        for label in labels
    ]
    marks = [edfio.EdfAnnotation(onset, offset - onset, "seizure") for onset, offset in seizures]
    path.parent.mkdir(parents=True, exist_ok=True)
    edfio.Edf(signals, annotations=marks).write(path)


@pytest.fixture
def ward(tmp_path):
    write_edf(tmp_path / "edf/007/a.edf", [(5, 15.25), (40, 50)])
    write_edf(tmp_path / "edf/007/b.edf", size=50)
    write_edf(tmp_path / "edf/=Zoë/c.edf", [(1, 9)])
    return tmp_path


def test_each_recording_is_listed(ward, capsys):
    found = eegsweep.describe_data(ward)
    files = {each["name"]: each for each in found["files"]}
    assert (files["007/a"]["patient"], files["007/a"]["seconds"]) == ("007", 60)
    assert (files["007/a"]["seizures"], files["007/b"]["seizures"]) == ([[5, 15.25], [40, 50]], [])
    assert [files[name]["sd_uv"] for name in ("007/a", "007/b")] == pytest.approx([20, 50], 0.1)
    print_data(found, with_files=True)
    assert "5 to 15.25 s, 40 to 50 s" in capsys.readouterr().out


def test_every_unused_channel_has_its_reason(tmp_path):
    for number in range(5):
        extra = ["P9-O1"] * (number == 0)
        write_edf(tmp_path / f"p{number}/a.edf", labels=[*BIPOLAR, "ECG", "FT9-FT10", *extra])
    left_out = {e["channel"]: e for e in eegsweep.describe_data(tmp_path)["left_out"]}
    assert {name: each["recordings"] for name, each in left_out.items()} == {
        "ECG": 5,
        "FT9-FT10": 5,
        "P9-O1": 1,
    }
    assert len({each["reason"] for each in left_out.values()}) == 3


def reading(found):
    return sorted((f["patient"], f["seizures"], f["label"], f["sd_uv"]) for f in found["files"])


def test_the_list_reads_as_the_folder_did_and_a_correction_holds(ward):
    before = eegsweep.describe_data(ward, write_list=True)
    after = eegsweep.describe_data(ward)
    assert (after["layout"], reading(after)) == ("recordings.csv", reading(before))
    listed = ward / "recordings.csv"
    assert before["written"] == [str(listed)]
    with listed.open(encoding="utf-8-sig") as file:
        assert {row["patient"] for row in csv.DictReader(file)} == {"'007", "'=Zoë"}
    listed.write_bytes(listed.read_bytes().replace(",'=Zoë,".encode(), b",'007,"))
    assert eegsweep.describe_data(ward)["patients"] == 1


def test_a_list_of_segments_or_of_unlabelled_files_reads_back_too(tmp_path):
    rng = np.random.default_rng(0)
    names = ("classes/rest/1.npy", "classes/rest/2.npy", "classes/seizure/1.npy")
    write_files(tmp_path, {name: npy(rng.normal(0, 30, 500)) for name in names})
    write_edf(tmp_path / "bare/p1/a.edf")
    write_edf(tmp_path / "bare/p2/a.edf")
    for folder, sfreq in ((tmp_path / "classes", 100), (tmp_path / "bare", None)):
        before = eegsweep.describe_data(folder, sfreq=sfreq, write_list=True)
        after = eegsweep.describe_data(folder, sfreq=sfreq)
        assert (after["files"], after["seizures"]) == (before["files"], before["seizures"])


@pytest.mark.parametrize("name", ["recordings.csv", "Recordings.TSV"])
def test_a_list_is_never_overwritten(ward, name):
    content = "file,patient,onset,offset\nedf/007/a.edf,x,1,2\n"
    write_files(ward, {name: content})
    with pytest.raises(eegsweep.InputError, match="never overwritten"):
        eegsweep.describe_data(ward, write_list=True)
    assert [file.read_text() for file in ward.glob("*.*")] == [content]


def test_a_zip_gets_no_list(tmp_path):
    files = {f"{label}/1.npy": npy(np.arange(99.0) * ord(label)) for label in "ab"}
    write_files(tmp_path, {"set.zip": zipped(files)})
    with pytest.raises(eegsweep.InputError, match="Unpack a zip"):
        eegsweep.describe_data(tmp_path / "set.zip", sfreq=100, write_list=True)


@given(st.from_regex(r"[=+@'\t-].{0,5}|\d+(?:[-/.eE]\d+)?|(?:MAR|sept-)\d\d?|true", fullmatch=True))
def test_what_a_spreadsheet_would_change_stays_text(cell):
    assert _as_text(cell) == f"'{cell}"
    assert _as_text(f"P{cell}") == f"P{cell}"
