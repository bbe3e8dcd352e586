from pathlib import PurePosixPath

import pytest
from hypothesis import given, strategies as st

from eegsweep.data._labels.patients import find_patients
from eegsweep.data._open import open_dataset
from tests.data.edf_writing import write_edf
from tests.signal_files import write_files


def read(folder, fields):
    for hour, (name, field) in enumerate(fields.items()):
        write_edf(folder / f"{name}.edf", 2, patient=field, start=f"03.02.01{hour:02}.00.00")
    dataset = open_dataset(folder)
    return [each.patient for each in dataset.recordings], " ".join(dataset.warnings)


def exports(*fields):
    return {f"export{number}": field for number, field in enumerate(fields)}


@pytest.mark.parametrize("form", ["{} F 02-MAY-1951 Ann_Lee", "{} X X X", "{}"])
def test_codes_name_the_patients(tmp_path, form):
    codes = ["H-7", "H-8", "H-7", "H-9"]
    assert read(tmp_path, exports(*map(form.format, codes))) == (codes, "")


@pytest.mark.parametrize("form", ["X F 02-MAY-1951 {}", "{} born 1951"])
def test_names_group_the_files_and_are_not_shown(tmp_path, form):
    (ann, bob, again), _ = read(tmp_path, exports(*map(form.format, ["Ann", "Bob", "ANN"])))
    assert ann == again != bob
    assert "ann" not in ann.lower()


@pytest.mark.parametrize(
    "fields",
    [("A1 X X X", "A1 X X X"), ("X F X Female_33yr", "0 M X No_Name", "Anonymous", "X X X X", "")],
)
def test_placeholders_name_nobody(tmp_path, fields):
    assert read(tmp_path, exports(*fields)) == ([None] * len(fields), "")


@pytest.mark.parametrize(
    ("fields", "patients", "warning"),
    [
        ({"P1/a": "A1", "P2/a": "A1", "P3/a": "A2"}, "P1 P1 P3", "name one: P1 = P2"),
        ({"ann/a": "A1", "ann/b": "A2", "bob/c": "A3"}, "ann ann bob", ""),
        ({"disk/a": "A1", "disk/b": "A2", "usb/c": "A1"}, "A1 A2 A1", "may be the first folder"),
    ],
)
def test_headers_beside_folders(tmp_path, fields, patients, warning):
    found, warnings = read(tmp_path, fields)
    assert (found, bool(warnings)) == (patients.split(), bool(warning))
    assert warning in warnings


def test_a_list_is_believed_and_the_headers_are_heard(tmp_path):
    rows = "".join(f"export{number}.edf,p{number},,\n" for number in range(3))
    write_files(tmp_path, {"recordings.csv": f"file,patient,onset,offset\n{rows}"})
    found, warnings = read(tmp_path, exports("A1", "A2", "A1"))
    assert (found, "p0 = p2" in warnings) == (["p0", "p1", "p2"], True)


@given(
    st.lists(
        st.tuples(st.sampled_from(["P1", "P2", "P3", "ann", "bob", "."]), st.integers(0, 3)),
        min_size=2,
        max_size=8,
    )
)
def test_files_of_one_code_never_have_two_patients(files):
    files += [("P1", 1), ("P2", 2)]
    paths = [PurePosixPath(folder, f"export{number}") for number, (folder, _) in enumerate(files)]
    codes = [f"H{code}" if code else None for _, code in files]
    names = find_patients(paths, [], None, codes).names
    for code in filter(None, codes):
        assert len({name for name, own in zip(names, codes, strict=True) if own == code}) == 1
