import mne
import numpy as np
import pytest
from hypothesis import given, settings, strategies as st

from eegsweep._errors import InputError
from eegsweep.data._files.file_tree import disk_file, open_tree
from eegsweep.data._formats.recording_files import open_recording, recording_files
from eegsweep.data._formats.signal_files import read_signal_file
from eegsweep.data._open import open_dataset
from tests.data.edf_writing import write_edf
from tests.data.recording_writing import RATE, SUFFIXES, noise, write_recording
from tests.signal_files import samples_of

LABELS = ("C3", "CZ", "ECG")
MARKS = [(5, "Seizure onset"), (25, "Seizure end")]


@pytest.mark.parametrize("suffix", SUFFIXES)
@pytest.mark.parametrize("layout", ["folders", "list", "bids"])
def test_every_format_in_every_layout(tmp_path, suffix, layout):
    stem = "sub-{0}/eeg/sub-{0}_task-a_eeg" if layout == "bids" else "p{0}/night_raw"
    names = [stem.format(number) + suffix for number in (1, 2)]
    for name in names:
        write_recording(tmp_path / name, LABELS, noise(3), MARKS if layout == "folders" else ())
        if layout == "bids":
            events = tmp_path / name.replace(f"eeg{suffix}", "events.tsv")
            events.write_text("onset\tduration\ttrial_type\n5\t20\tseizure\n")
    if layout == "list":
        rows = "".join(f"{name},{name[:2]},5,25\n" for name in names)
        (tmp_path / "recordings.csv").write_text(f"file,patient,onset,offset\n{rows}")
    first, second = open_dataset(tmp_path).recordings
    assert first.patient != second.patient
    assert (first.channels, first.left_out) == (("C3", "CZ"), (("ECG", "a heart signal"),))
    assert (first.sfreq, first.seizures, first.file) == (RATE, ((5, 25),), names[0])
    np.testing.assert_allclose(samples_of(first), noise(3)[:2], atol=0.11)
    assert read_signal_file(tmp_path / names[0], None)[0].channels == ("C3", "CZ")


def test_the_later_parts_of_a_fif_are_not_recordings(tmp_path):
    raw = mne.io.RawArray(noise(2, 400_000), mne.create_info(2, 1000, "eeg"), verbose="error")
    assert len(raw.save(tmp_path / "a_raw.fif", split_size="3MB", verbose="error")) > 1
    with open_tree(tmp_path) as tree:
        assert [file.path.name for file in recording_files(tree)] == ["a_raw.fif"]


def test_markers_that_are_lost_with_the_end_of_a_file_are_reported(tmp_path):
    path = write_recording(tmp_path / "a.vhdr", LABELS, noise(3), MARKS)
    (tmp_path / "a.eeg").write_bytes((tmp_path / "a.eeg").read_bytes()[:12_000])
    open_recording(disk_file(path), warnings := [])
    assert "Omitted 1 annotation" in warnings[0]
    (tmp_path / "a.eeg").rename(tmp_path / "b.eeg")
    with pytest.raises(InputError, match=r"b\.eeg cannot be read.*through its \.vhdr"):
        open_recording(disk_file(tmp_path / "b.eeg"), [])


@settings(derandomize=True, max_examples=25, deadline=None)
@given(st.lists(st.tuples(st.integers(1, 5), st.integers(1, 900)), min_size=2, max_size=4))
def test_each_stretch_of_a_paused_edf_keeps_its_time_samples_and_seizure(tmp_path_factory, runs):
    stamps, offsets, now = [], [], 0
    for seconds, pause in runs:
        offsets.append(now)
        stamps += range(now, now + seconds)
        now += seconds + pause
    path = tmp_path_factory.mktemp("paused") / "a.edf"
    stored = write_edf(path, len(stamps), events=[], stamps=stamps, kind="EDF+D")
    seizures, warnings = [(at + 0.25, at + 0.75) for at in offsets], []
    opened = open_recording(disk_file(path), warnings)
    parts = opened.recordings("a", "a", "p", seizures, warnings, start=1000)
    assert [(each.offset, each.start) for each in parts] == [(at, at + 1000) for at in offsets]
    assert {(each.record, each.seizures) for each in parts} == {("a", ((0.25, 0.75),))}
    assert (len({each.name for each in parts}), warnings) == (len(runs), [])
    np.testing.assert_allclose(np.hstack([*map(samples_of, parts)]) * 10, stored, atol=1e-3)


def test_a_seizure_in_a_pause_is_reported(tmp_path):
    write_edf(tmp_path / "a.edf", 3, events=[], stamps=[0, 1, 62], kind="EDF+D")
    opened, warnings = open_recording(disk_file(tmp_path / "a.edf"), []), []
    parts = opened.recordings("a", "a", None, [(10, 20)], warnings)
    assert [each.seizures for each in parts] == [(), ()]
    assert warnings == ["a is paused during its seizure from 10 to 20 s. It is left out."]


@pytest.mark.parametrize("lost", [1, 31])
def test_a_short_last_record_is_left_out(tmp_path, lost):
    write_edf(path := tmp_path / "a.edf")
    path.write_bytes(path.read_bytes()[:-lost])
    assert open_recording(disk_file(path), warnings := []).seconds == 19
    assert "last data record is incomplete" in warnings[0]


def test_annotation_lists_with_no_nul_between_them(tmp_path):
    write_edf(path := tmp_path / "a.edf", 1, events=[(0.25, 0.5, "seizure"), (0.75, None, "+5")])
    content = path.read_bytes()
    path.write_bytes(content.replace(b"\x14\0+", b"\x14+").ljust(len(content), b"\0"))
    found = open_recording(disk_file(path), []).annotations
    assert found == [(0.25, 0.5, "seizure"), (0.75, 0, "+5")]


@pytest.mark.parametrize("table", ["sub-1/eeg/sub-1_task-a_channels.tsv", "task-a_channels.tsv"])
def test_bids_says_which_channels_count(tmp_path, table):
    write_edf(tmp_path / "sub-1/eeg/sub-1_task-a_eeg.edf", channels=["C3", "LA1", "O1", "Q1"])
    rows = "C3\tEEG\tgood\nLA1\tSEEG\tn/a\nO1\tEEG\tbad\nQ1\tMISC\tgood\n"
    (tmp_path / table).write_text(f"name\ttype\tstatus\n{rows}")
    (tmp_path / "task-b_channels.tsv").write_text("name\ttype\nC3\tECG\n")
    [recording] = open_dataset(tmp_path).recordings
    assert recording.channels == ("C3", "LA1")
    assert dict(recording.left_out) == {
        "O1": "marked bad in channels.tsv",
        "Q1": "of type MISC in channels.tsv",
    }
