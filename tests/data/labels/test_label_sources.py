import pytest

from eegsweep._errors import InputError
from eegsweep.data._open import open_dataset
from tests.data.edf_writing import write_edf
from tests.signal_files import write_files

HEADER = "file,patient,onset,offset"
SEIZURE = [(2, 5, "seizure")]


def read(folder, files=None):
    dataset = open_dataset(write_files(folder, files or {}))
    return [each.seizures for each in dataset.recordings], " ".join(dataset.warnings)


def test_timed_seizures_in_any_wording(tmp_path):
    texts = ["Seizure No. 2", "Sz no 3", "Seizure (button pressed)", "Seizure, meds given"]
    texts += ["Seizure, stopped after lorazepam", "Comment/Seizure", "GTCS", "sz; postictal after"]
    for number, text in enumerate(texts):
        write_edf(tmp_path / f"p{number}/n.edf", events=[(1, 3, "seizure"), (8, 9, text)])
    assert read(tmp_path) == ([((1, 4), (8, 17))] * len(texts), "")


@pytest.mark.parametrize("text", ["Anfall", "convulsion", "seizure button", "seizure (ruled out)"])
def test_what_looks_like_a_seizure_is_warned_of(tmp_path, text):
    write_edf(tmp_path / "n.edf", events=[*SEIZURE, (12, 4, text)])
    seizures, warnings = read(tmp_path)
    assert seizures == [((2, 7),)]
    assert f"'{text}' at 12 s" in warnings


@pytest.mark.parametrize("column", ["event", "type", "eventType", "trial_type", "Label"])
@pytest.mark.parametrize(
    "types",
    ["bckg seiz artifact", "0 1 0", "interictal focal spike", "non-seizure Seizure#2 none"],
)
def test_a_column_of_types(tmp_path, column, types):
    write_edf(tmp_path / "n.edf")
    rows = zip(("0,5", "5,9", "12,15"), types.split(), strict=True)
    table = f"{HEADER},{column}\n" + "".join(f"n.edf,p1,{at},{kind}\n" for at, kind in rows)
    assert read(tmp_path, {"recordings.csv": table}) == ([((5, 9),)], "")


@pytest.mark.parametrize(
    ("rows", "seizures", "warning"),
    [
        ("1,2,seizure|5,9,xyz", ((1, 2),), "not counted as seizures, for their type: 'xyz'"),
        ("1,2,seizure|5,9,seizure?", ((1, 2),), "'seizure?'"),
        ("1,2,A|5,9,B", ((1, 2), (5, 9)), "names no known type (A, B)"),
        ("1,2,artifact|5,9,", ((5, 9),), "line 3: counted as a seizure, though it has no type"),
        ("1,,sz onset|9,,sz end|12,,blink", ((1, 9),), ""),
        ("1,,sz onset", None, "for want of"),
        ("0,20,background", (), ""),
    ],
)
def test_unclear_types(tmp_path, rows, seizures, warning):
    write_edf(tmp_path / "n.edf")
    table = f"{HEADER},event\n" + "".join(f"n.edf,p1,{row}\n" for row in rows.split("|"))
    found, warnings = read(tmp_path, {"recordings.csv": table})
    assert (found, bool(warnings)) == ([seizures], bool(warning))
    assert warning in warnings


@pytest.mark.parametrize(
    ("times", "seizures", "against"),
    [("2,7.5", ((2, 7.5),), None), ("9,12", ((9, 12),), "9 to 12 s"), (",", (), "none")],
)
def test_the_list_is_believed_and_the_file_is_heard(tmp_path, times, seizures, against):
    write_edf(tmp_path / "n.edf", events=SEIZURE)
    found, warnings = read(tmp_path, {"recordings.csv": f"{HEADER}\nn.edf,p1,{times}"})
    assert found == [seizures]
    assert f"({against}, against 2 to 7 s)" in warnings if against else not warnings


def test_a_list_is_compared_with_a_summary(tmp_path):
    write_edf(tmp_path / "chb01_01.edf")
    summary = (
        "File Name: chb01_01.edf\nNumber of Seizures in File: 1\n"
        "Seizure Start Time: 2 seconds\nSeizure End Time: 7 seconds\n"
    )
    files = {"chb01-summary.txt": summary, "recordings.csv": f"{HEADER}\nchb01_01.edf,a,,"}
    assert "recordings.csv and the summary disagree" in read(tmp_path, files)[1]


@pytest.mark.parametrize("kind", ["eeg", "ieeg"])
def test_bids_reads_tables_and_annotations(tmp_path, kind):
    rows = ["2\t0\tsz onset\n7\t0\tsz offset", None, "1\t1\tflash", "9\t3\tseizure"]
    for number, row in enumerate(rows):
        stem = f"sub-{number}/{kind}/sub-{number}_task-watch"
        write_edf(tmp_path / f"{stem}_{kind}.edf", events=SEIZURE if number else [])
        if row:
            write_files(tmp_path, {f"{stem}_events.tsv": f"onset\tduration\ttrial_type\n{row}\n"})
    seizures, warnings = read(tmp_path)
    assert seizures == [((2, 7),)] * 3 + [((9, 12),)]
    assert warnings.startswith("sub-3")
    assert warnings.count("disagree") == 1


def test_tables_beside_recordings(tmp_path):
    for name in "abc":
        write_edf(tmp_path / f"{name}.edf", events=[])
    files = {
        "a_events.tsv": "onset\tduration\ttype\n2\t5\tseizure\n9\t1\tblink",
        "b.csv": "Start;End\n3;4",
        "c.csv": "C3,C4\n1,2",
        "seizures.xlsx": "",
    }
    seizures, warnings = read(tmp_path, files)
    assert seizures == [((2, 7),), ((3, 4),), ()]
    assert "may hold labels: seizures.xlsx." in warnings
    assert "annotations: c." in warnings


def test_a_table_of_other_events_neither_adds_nor_denies_seizures(tmp_path):
    write_edf(tmp_path / "a.edf", events=SEIZURE)
    seizures, warnings = read(tmp_path, {"a_events.csv": "onset,duration,type\n9,3,flash"})
    assert seizures == [((2, 7),)]
    assert "for their type: 'flash'" in warnings


def test_class_folders_of_recordings(tmp_path):
    for name in ("seizure/P1_a", "seizure/P2_a", "normal/P1_b"):
        write_edf(tmp_path / f"{name}.edf", events=[])
    dataset = open_dataset(tmp_path)
    assert (dataset.layout, dataset.seizure_classes) == ("class folders", ("seizure",))
    assert [(each.label, each.patient) for each in dataset.recordings] == [
        ("normal", "P1"),
        ("seizure", "P1"),
        ("seizure", "P2"),
    ]
    write_edf(tmp_path / "seizure/P1_a.edf", events=SEIZURE)
    seizures, warnings = read(tmp_path)
    assert seizures == [(), ((2, 7),), None]
    assert "seizure/P2_a: left without labels" in warnings


@pytest.mark.parametrize(
    ("start", "hours", "times", "seizure", "warning"),
    [
        ("08:00", 12, "09:15:00,09:16:00", (33300, 33360), "or at 4500 s as a time of day"),
        ("08:00", 2, "09:15:00,09:16:00", (4500, 4560), "read as times of day"),
        ("23:00", 2, "23:59:30,00:00:30", (3570, 3630), "read as times of day"),
        ("08:00", 2, "01:15:00,01:16:00", (4500, 4560), ""),
        ("08:00", 12, "33300,33360", (33300, 33360), ""),
    ],
)
def test_elapsed_time_or_time_of_day(tmp_path, start, hours, times, seizure, warning):
    write_edf(tmp_path / "n.edf", 3600 * hours, seed=None)
    table = f"{HEADER},start\nn.edf,p1,{times},2020-03-05 {start}:00"
    seizures, warnings = read(tmp_path, {"recordings.csv": table})
    assert (seizures, bool(warnings)) == ([(seizure,)], bool(warning))
    assert warning in warnings


def test_a_list_in_a_format_that_is_not_read_is_not_passed_over(tmp_path):
    write_edf(tmp_path / "n.edf")
    with pytest.raises(InputError, match=r"Save it as recordings\.xlsx"):
        read(tmp_path, {"recordings.ods": "PK"})
