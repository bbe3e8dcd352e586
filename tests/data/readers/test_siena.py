import re
import shutil
from datetime import datetime, timedelta

import pytest
from hypothesis import given, strategies as st

from eegsweep._errors import InputError
from eegsweep.data._files.file_tree import open_tree
from eegsweep.data._open import open_dataset
from eegsweep.data._readers import _siena
from tests.data.sparse_edf import write_sparse_edf

LIST = """Seizure n 1 (in sleep, 5 µV):
File name: PN06-1.edf
Registration start time: 16.00.00
Registration end time: 20.00.00
Seizure start time: 19.10.00
Seizure end time: 19.11.00
"""
SEIZURE = ((11_400, 11_460),)


def write_edf(folder, name, start="16.00.00", seconds=4 * 3600):
    start = datetime.strptime(f"2016 {start}", "%Y %H.%M.%S")
    write_sparse_edf(folder / name[:4] / f"{name}.edf", seconds, start, ("EEG F8",), 512)


def opened(folder, text=LIST, *, encoding="utf-8", **header):
    write_edf(folder, "PN06-1", **header)
    (folder / "PN06" / "Seizures-list-PN06.txt").write_bytes(text.encode(encoding, "replace"))
    dataset = open_dataset(folder)
    return {each.name: each.seizures for each in dataset.recordings}, "\n".join(dataset.warnings)


def test_the_published_lists(real_data, tmp_path):
    for name, start, seconds in [
        ("PN00-1", "19.39.33", 2625),
        ("PN00-2", "02.18.17", 2302),
        ("PN00-3", "18.15.44", 2509),
        ("PN00-4", "20.51.43", 2102),
        ("PN16-1", "20.45.21", 8290),
        ("PN16-2", "00.53.55", 9317),
    ]:
        write_edf(tmp_path, name, start, seconds)
    for path in real_data.glob("siena/*/Seizures-list-*.txt"):
        shutil.copy(path, tmp_path / path.parent.name)
    dataset = open_dataset(tmp_path)
    assert dataset.layout == "siena"
    assert [
        (each.record, each.patient, each.start, each.seizures) for each in dataset.recordings
    ] == [
        ("PN00-1", "PN00", None, ((1143, 1213),)),
        ("PN00-2", "PN00", None, ((1220, 1274),)),
        ("PN00-3", "PN00", None, ((765, 825),)),
        ("PN00-4", "PN00", None, ((1006, 1080),)),
        ("PN16-1", "PN16", None, ((7184, 7307),)),
        ("PN16-2", "PN16", None, ((8574, 8681),)),
    ]
    missing, mended = dataset.warnings
    assert "missing: PN00-5.edf" in missing
    assert re.match(r"Seizures-list-PN00.txt, line 58: .*19.29.29.*read as 18.29.29", mended)


def test_the_published_headers_over_too_little_signal(real_data):
    dataset = open_dataset(real_data / "siena")
    assert [(each.name, each.sfreq, each.seizures) for each in dataset.recordings] == [
        ("PN00-1", 512, None),
        ("PN16-1", 512, None),
    ]
    assert any("outside the recording, which starts at 19.39.33" in w for w in dataset.warnings)


@pytest.mark.parametrize(
    ("typed", "retyped", "warning"),
    [
        ("19.10.00", "19:10.00", "^$"),
        ("19.10.00", "7:10:00 PM", "^$"),
        ("19.10.00", "19.10.00 (CLINICAL ONSET)", "^$"),
        ("Seizure start", "Start", "^$"),
        ("Seizure end", "End", "^$"),
        ("PN06-1", "PNO6-1", "line 2: 'PNO6-1.edf' is read as PN06-1.edf"),
        ("PN06-1", "PN06", "line 2: 'PN06.edf' is read as PN06-1.edf"),
        ("PN06-1", "PN06-", "line 2: 'PN06-.edf' is read as PN06-1.edf"),
        ("16.00.00", "1 6.00.00", "line 3: '1 6.00.00' is read as 16.00.00"),
        ("Registration start time: 16.00.00", "", "line 2: .*header's, 16.00.00, is used"),
        ("16.00.00", "", "line 3: .*header's, 16.00.00, is used"),
        ("16.00.00", "19.00.00", "line 3: .*Only 16.00.00 fits"),
        ("19.11.00", "20.11.00", "line 6: .*read as 19.11.00"),
    ],
)
def test_what_has_one_reading_is_mended(tmp_path, typed, retyped, warning):
    found, warnings = opened(tmp_path, LIST.replace(typed, retyped))
    assert found == {"PN06-1": SEIZURE}
    assert re.search(warning, warnings)


def test_the_list_is_believed_over_a_header_that_cannot_be_right(tmp_path):
    found, warnings = opened(tmp_path, start="00.00.00")
    assert found == {"PN06-1": SEIZURE}
    assert "Only 16.00.00 fits" in warnings


@pytest.mark.parametrize(
    ("typed", "retyped", "warning"),
    [
        ("19.11.00", "19.11.00 opure 19.10.43", "line 6: .*11400 to 11460 s or 11400 to 11443 s"),
        ("19.11.00", "19.11.00 19.10.43", "line 6: .*more than one reading"),
        (
            "19.10.00",
            "19.10.00 (CLINICAL ONSET); 19.10.06 (ELECTRIC ONSET)",
            "line 5: .*11400 to 11460 s or 11406 to 11460 s",
        ),
        ("16.00.00", "16.00.10", "line 3: .*11390 or 11400 s"),
        ("19.11.00", "19.09.00", "line 6: .*not after its start"),
        ("19.11.00", "18.11.00", "line 6: .*not after its start"),
        ("19.11.00", "21.45.00", "line 6: .*outside the recording"),
        ("19.10.00", "15.10.00", "line 5: .*outside the recording"),
        ("19.11.00", "19.71.00", "line 6: '19.71.00' is not a time"),
        ("19.11.00", "19.11.00 or 19.12", "line 6: .* is not a time"),
        ("Seizure end time: 19.11.00", "", "line 5: .*no end time"),
        ("Seizure start time: 19.10.00", "", "line 6: .*no start time"),
        ("19.11.00", "19.11.00\nSeizure n 2\nSeizure n 3", "line 7: .*no start time"),
    ],
)
def test_what_has_no_single_reading_waits_for_a_recordings_csv(tmp_path, typed, retyped, warning):
    text = LIST.replace(typed, retyped) + LIST.replace("PN06-1", "PN06-2").partition("\n")[2]
    write_edf(tmp_path, "PN06-2")
    found, warnings = opened(tmp_path, text)
    assert found == {"PN06-1": None, "PN06-2": SEIZURE}
    assert re.search(f"Seizures-list-PN06.txt, {warning}.*PN06-1.*recordings.csv", warnings)
    (tmp_path / "recordings.csv").write_text("file,onset,offset\nPN06/PN06-1.edf,5,9\n")
    assert opened(tmp_path, text) == ({"PN06-1": ((5, 9),), "PN06-2": SEIZURE}, "")


def test_several_seizures_in_a_file_and_a_name_given_once(tmp_path):
    write_edf(tmp_path, "PN06-4.5.6")
    write_edf(tmp_path, "PN06-9")
    text = (
        "File name: PN06-1.edf\nRegistration start time: 16.00.00\n"
        "Seizure n 1\nStart time: 16:00:10\nEnd time: 16.00.20\n"
        "Seizure n 2\nStart time: 16.00.30\nEnd time: 16.00.40\n"
        + LIST.replace("PN06-1", "PN06-4.5.6")
        + "Seizure n 5\nFile name: PN06-4.5.6.edf\nStart time: 19.20.00\nEnd time: 19.20.05"
    )
    found, warnings = opened(tmp_path, text)
    assert found == {
        "PN06-1": ((10, 20), (30, 40)),
        "PN06-4.5.6": (*SEIZURE, (12_000, 12_005)),
        "PN06-9": None,
    }
    assert re.fullmatch("Present but in no seizure list.*PN06-9.*", warnings)


def test_a_name_without_its_number_is_settled_by_the_start_time_or_not_at_all(tmp_path):
    text = LIST.replace("PN06-1", "PN06-")
    write_edf(tmp_path, "PN06-2", "17.00.00")
    assert opened(tmp_path, text)[0] == {"PN06-1": SEIZURE, "PN06-2": None}
    write_edf(tmp_path, "PN06-2")
    found, warnings = opened(tmp_path, text)
    assert found == {"PN06-1": None, "PN06-2": None}
    assert "could be any of PN06-1, PN06-2" in warnings


def test_a_time_of_day_is_not_enough_in_a_recording_of_two_days(tmp_path):
    found, warnings = opened(tmp_path, seconds=48 * 3600)
    assert found == {"PN06-1": None}
    assert "more than one day" in warnings


@given(
    st.integers(60_000, 86_399),
    st.integers(0, 40_000),
    st.integers(1, 3000),
    st.sampled_from(["%H.%M.%S", "%H:%M:%S", "%-H:%M.%S"]),
    st.sampled_from(["utf-8-sig", "utf-16", "cp1252"]),
    st.sampled_from(["\n", "\r\n", "\r", " \n\n\t"]),
    st.sampled_from([str, str.upper, str.lower]),
    st.sampled_from([":", ":\t", " : "]),
)
def test_any_times_however_saved_and_past_midnight(
    tmp_path_factory, start, onset, length, form, encoding, line_end, letters, colon
):
    def clock(seconds, form=form):
        return (datetime.min + timedelta(seconds=start + seconds)).strftime(form)

    times = iter((0, 43_000, onset, onset + length))
    text = re.sub(r"\d\d\.\d\d\.\d\d", lambda _: clock(next(times)), LIST)
    text = letters(text).replace(": ", colon).replace("\n", line_end)
    folder = tmp_path_factory.getbasetemp() / "siena"
    result = opened(folder, text, encoding=encoding, start=clock(0, "%H.%M.%S"), seconds=43_000)
    assert result == ({"PN06-1": ((onset, onset + length),)}, "")


@pytest.mark.parametrize(
    ("table", "is_siena"),
    [
        ("file,patient,onset,offset\nPN06/PN06-1.edf,a,,\n", True),
        ("file,patient,onset,offset\nPN06/PN06-1.edf,a,,\nother.edf,b,1,2\n", False),
        ("file,patient,label\nPN06/PN06-1.edf,a,ictal\n", False),
    ],
)
def test_a_recordings_csv_of_other_things_is_not_claimed(tmp_path, table, is_siena):
    opened(tmp_path)
    write_sparse_edf(tmp_path / "other.edf", 10)
    (tmp_path / "recordings.csv").write_text(table)
    with open_tree(tmp_path) as tree:
        assert _siena.recognise(tree) == is_siena


def test_lists_that_cannot_be_used_are_errors(tmp_path):
    with pytest.raises(InputError, match=r"PN06\.txt, line 3: a time comes before"):
        opened(tmp_path, LIST.replace("File name", "Flie"))
    with pytest.raises(InputError, match="no line such as"):
        opened(tmp_path, "<html>Not found</html>")
    (tmp_path / "PN06" / "PN06-1.edf").unlink()
    with pytest.raises(InputError, match=r"no EDF.*download siena --patient PN06"):
        open_dataset(tmp_path)
