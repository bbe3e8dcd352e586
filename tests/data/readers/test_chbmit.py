import re
import shutil
from datetime import datetime

import pytest
from hypothesis import given, strategies as st

from eegsweep._errors import InputError
from eegsweep.data._files.file_tree import disk_file
from eegsweep.data._open import open_dataset
from eegsweep.data._readers._chbmit._summary import read_summary
from tests.data.sparse_edf import write_sparse_edf

SUMMARY = """Channel 1: FP1-F7 (µV)

File Name: chb03_24.edf
File Start Time: 27:00:00
Number of Seizures in File: 0

File Name: chb03_25.edf
Number of Seizures in File: 2
Seizure Start Time: 10 seconds
Seizure End Time:   20 seconds
Seizure 2 Start Time:  70 seconds
Seizure 1 End Time: 95 seconds
"""
LISTED = {"chb03_24": (), "chb03_25": ((10, 20), (70, 95))}


def seizures(dataset):
    return {each.name: each.seizures for each in dataset.recordings}


@pytest.fixture
def case(tmp_path):
    write_sparse_edf(tmp_path / "chb03_24.edf", 100, datetime(2075, 9, 5, 3))
    write_sparse_edf(tmp_path / "chb03_25.edf", 100, datetime(2075, 9, 2, 23))
    (tmp_path / "chb03-summary.txt").write_text(SUMMARY)
    return tmp_path


@pytest.fixture(scope="module")
def release(real_data, tmp_path_factory):
    """The published summaries, with an EDF of the listed length for each file in them."""
    folder = tmp_path_factory.mktemp("chbmit")
    for summary in real_data.glob("chbmit-annotations/*/*-summary.txt"):
        for entry in summary.read_text().split("File Name: ")[1:]:
            clocks = re.findall(r"Time: (\d+):(\d+):(\d+)", entry)
            times = [3600 * int(h) + 60 * int(m) + int(s) for h, m, s in clocks] or [0, 3600]
            path = folder / summary.parent.name / entry.split()[0]
            write_sparse_edf(path, (times[1] - times[0]) % 86_400)
        shutil.copy(summary, folder / summary.parent.name)
    return folder


def test_the_whole_release(release):
    dataset = open_dataset(release)
    found = seizures(dataset)
    intervals = [interval for each in found.values() for interval in each]
    assert (dataset.layout, len(found), dataset.warnings) == ("chbmit", 676, ())
    assert len({each.patient for each in dataset.recordings}) == 23
    assert (len(intervals), sum(offset - onset for onset, offset in intervals)) == (198, 11_611)
    assert found["chb09_08"] == ((2951, 3030), (9196, 9267))
    assert (len(found["chb07_18"]), len(found["chb07_19"]), len(found["chb02_16+"])) == (0, 1, 1)
    patients = {each.record: each.patient for each in dataset.recordings}
    assert (patients["chb21_20"], patients["chb17a_03"]) == ("chb01", "chb17")


def test_chb24s_unlisted_files_are_free_of_seizures(real_data, tmp_path):
    published = real_data / "chbmit-annotations"
    shutil.copy(published / "chb24" / "chb24-summary.txt", tmp_path)
    for number in range(1, 24):
        write_sparse_edf(tmp_path / f"chb24_{number:02d}.edf", 3600)
    dataset = open_dataset(tmp_path)
    found = seizures(dataset)
    assert found.pop("chb24_23") is None  # never published
    assert None not in found.values()
    ictal = re.findall(r"chb24_\d+", (published / "RECORDS-WITH-SEIZURES").read_text())
    assert [name for name in found if found[name]] == ictal
    assert "free of seizures: chb24_02" in dataset.warnings[0]


def test_real_channel_layouts_open_beside_their_summary(real_data, tmp_path):
    shutil.copy(real_data / "chbmit-annotations/chb12/chb12-summary.txt", tmp_path)
    for record in ("chb12_08", "chb12_29"):
        clip = min((real_data / "chbmit-clips").rglob(f"{record}_*.edf"))
        shutil.copy(clip, tmp_path / f"{record}.edf")
    bipolar, referential = open_dataset(tmp_path).recordings
    assert bipolar.channels.count("T8-P8") == 1
    assert not {"-", "."} & {*bipolar.channels, *referential.channels}
    assert "FP1-F7" not in referential.channels


def test_summaries_alone_are_an_error_and_the_clips_are_not_this_layout(real_data):
    with pytest.raises(InputError, match=r"none of the 676 EDFs.*download chbmit --patient chb01"):
        open_dataset(real_data / "chbmit-annotations")
    assert open_dataset(real_data / "chbmit-clips").layout != "chbmit"


def test_the_timeline_is_the_headers(case):
    first, second = open_dataset(case).recordings
    assert (first.name, second.start - first.start) == ("chb03_25", 52 * 3600)
    assert first.seizures == LISTED["chb03_25"]


def test_warns_briefly_of_files_missing_and_unlisted(case):
    (case / "chb03_25.edf").unlink()
    for name in ("notes", "chb04_01", *(f"chb03_{n}" for n in range(30, 50))):
        write_sparse_edf(case / f"{name}.edf", 10)
    dataset = open_dataset(case)
    missing, unlisted, skipped = dataset.warnings
    assert re.search("missing: chb03_25.* 2", missing)
    assert re.search("chb03_30.* and 16 more", unlisted)
    assert "notes.edf" in skipped
    assert [name for name, found in seizures(dataset).items() if found is not None] == ["chb03_24"]


def test_a_seizure_outside_its_file_is_reported(case):
    write_sparse_edf(case / "chb03_25.edf", 50)
    dataset = open_dataset(case)
    assert seizures(dataset)["chb03_25"] == ((10, 20),)
    assert re.search("chb03_25.*70 to 95 s", dataset.warnings[0])


def test_many_seizures_outside_their_files_are_counted(case):
    times = "Seizure Start Time: 500 seconds\nSeizure End Time: 600 seconds\n"
    (case / "chb03-summary.txt").write_text(f"File Name: chb03_24.edf\n{times * 40}")
    warnings = open_dataset(case).warnings
    assert len(warnings) < 10
    assert warnings[-1].startswith("40 seizures in all")


def test_two_copies_or_another_rate_are_errors(case):
    with pytest.raises(InputError, match="256 Hz"):
        open_dataset(case, sfreq=100)
    write_sparse_edf(case / "copy" / "CHB03_24.EDF", 100)
    with pytest.raises(InputError, match="both record chb03_24"):
        open_dataset(case)


@given(
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"]),
    st.sampled_from(["\n", "\r\n", "\r", " \n\n\t"]),
    st.sampled_from([str, str.upper, str.lower]),
    st.sampled_from([" ", "  ", "\t", "\xa0"]),
    st.sampled_from([":", ": ", " : "]),
)
def test_a_summary_reads_the_same_however_it_was_saved(
    tmp_path_factory, encoding, line_end, letters, space, colon
):
    text = letters(SUMMARY).replace(": ", colon).replace(" ", space).replace("\n", line_end)
    path = tmp_path_factory.getbasetemp() / "summary.txt"
    path.write_bytes(text.encode(encoding, errors="replace"))
    assert read_summary(disk_file(path)) == LISTED


@pytest.mark.parametrize(
    ("typed", "mistyped", "message"),
    [
        ("95 seconds", "65 seconds", "line 12: .*starts at 70 s but ends at 65 s"),
        ("95 seconds", "1,095 seconds", "line 12: '1,095 seconds' is not"),
        ("File: 2", "File: 3", "line 8: .*'3', but times follow for 2"),
        ("Seizure End", "Seizure Edn", "line 9: .*no end time"),
        ("Seizure Start", "Seizure Strat", "line 10: .*no start time"),
        ("Number of Seizures in File: 0", "", "line 3: chb03_24.edf has no 'Number"),
        ("chb03_25", "chb03_24", "line 7: .*listed again"),
        ("File Name: chb03_25", "Flie Name: chb03_25", "line 5: "),
        (SUMMARY, "<html>Not found</html>", "no line such as"),
    ],
    ids=range(9),
)
def test_a_broken_summary_is_an_error_that_names_the_line(case, typed, mistyped, message):
    (case / "chb03-summary.txt").write_text(SUMMARY.replace(typed, mistyped))
    with pytest.raises(InputError, match=f"chb03-summary.txt.*{message}"):
        open_dataset(case)
