import edfio
import pytest
from hypothesis import given, strategies as st

from eegsweep._errors import InputError
from eegsweep.data._labels.clock import Timed, in_elapsed_time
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
        "b.csv": "End;Start\n4;3",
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


@pytest.mark.parametrize(
    ("name", "table"),
    [
        ("sub-1_eeg.csv", "Seizure start,Seizure end\n23:59:50,00:00:20\n00:10:00,00:11:00"),
        ("sub-1_events.tsv", "onset\tduration\ttype\n23:59:50\t30\tsz\n00:10:00\t60\tsz"),
        (
            "sub-1_eeg.csv",
            "onset,type\n23:59:50,sz onset\n00:00:20,sz end\n00:10:00,sz onset\n00:11:00,sz end",
        ),
    ],
)
def test_times_of_day_beside_the_file(tmp_path, name, table):
    signal = "sub-1_eeg.edf" if "events" in name else "sub-1.edf"
    write_edf(tmp_path / signal, 3600, seed=None, start="02.03.2123.30.00")
    seizures, warnings = read(tmp_path, {name: table})
    assert seizures == [((1790, 1820), (2400, 2460))]
    assert "read as times of day" in warnings
    write_edf(tmp_path / signal, 3600, seed=None, start="01.01.8500.00.00")
    assert "may be times of day, but it does not say when" in read(tmp_path)[1]


@given(st.integers(0, 86399), st.integers(0, 3500), st.integers(1, 99))
def test_a_time_of_day_is_placed_or_doubted(start, onset, duration):
    typed = (start + onset) % 86400
    timed = Timed("a", [(typed, typed + duration)], True, 86400.0 * 9000 + start, 3600)
    [found] = in_elapsed_time([timed], "a.csv", warnings := [])
    assert list(found) == [(onset, onset + duration)] or (typed < 3600 and "both" in warnings[0])


@pytest.mark.parametrize(
    ("name", "start", "onset"),
    [
        ("p1/n1_annotations", "04.05.06", 2),
        ("p1/n1-DrWho", "04.05.09", 5),
        ("annotations/p1/n1", "04.05.06", 2),
        ("p1/scored", "04.05.06", 2),
        ("p1/n10_annotations", "09.00.00", None),
    ],
)
def test_annotations_in_an_edf_of_their_own(tmp_path, name, start, onset):
    for other, hour in {"p1/n1": 4, "p1/n2": 5, "p2/n1": 4}.items():
        write_edf(tmp_path / f"{other}.edf", start=f"03.02.01{hour:02}.05.06")
    content = edfio.Edf([], annotations=[edfio.EdfAnnotation(*SEIZURE[0])]).to_bytes()
    content = content[:88] + f"{'':80}03.02.01{start}".encode() + content[184:]
    seizures, warnings = read(tmp_path, {f"{name}.edf": content})
    assert seizures == ([((onset, onset + 5),), (), ()] if onset else [None] * 3)
    assert ("skipped" in warnings) == (onset is None)


@pytest.mark.parametrize("note", ["The onsets were checked.", "von,bis,was\n1,2,seizure", ""])
def test_a_table_beside_a_recording_that_is_not_read_is_named(tmp_path, note):
    write_edf(tmp_path / "n.edf", events=SEIZURE)
    seizures, warnings = read(tmp_path, {"n.txt": note})
    assert (seizures, "n.txt" in warnings) == ([((2, 7),)], True)


@pytest.mark.parametrize("column", ["recorded_day", "recorded", "record_date", "patientAge"])
def test_a_column_about_something_else_draws_no_advice(tmp_path, column):
    write_edf(tmp_path / "n.edf")
    table = f"file,subject,onset,offset,{column}\nn.edf,p1,2,7,3"
    assert read(tmp_path, {"recordings.csv": table}) == ([((2, 7),)], "")
    advice = read(tmp_path, {"recordings.csv": table.replace(column, "record_number")})[1]
    assert "Rename it 'record'" in advice


def test_a_list_in_a_format_that_is_not_read_is_not_passed_over(tmp_path):
    write_edf(tmp_path / "n.edf")
    with pytest.raises(InputError, match=r"Save it as recordings\.xlsx"):
        read(tmp_path, {"recordings.ods": "PK"})
