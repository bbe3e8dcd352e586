import shutil

import pytest

from eegsweep._errors import InputError
from eegsweep.data._inspect.describe import describe
from eegsweep.data._open import open_dataset
from tests.data.edf_writing import channel, write_edf


def found(path):
    return [(each.name, each.patient, each.seizures) for each in open_dataset(path).recordings]


@pytest.mark.parametrize("packed", [False, True])
def test_a_folder_for_each_patient(tmp_path, packed):
    root = tmp_path / "export/edf"
    write_edf(root / "ann/day2.edf", events=[(2, 5, "seizure"), (18, 9, "sz")])
    write_edf(root / "ann/day10.edf", seed=1, events=[], start="04.02.0104.05.06")
    write_edf(root / "bob/visit/a.EDF", seed=2)
    write_edf(root / "bob/visit/b.bdf", seed=3, events=[(4, None, "seizure onset")])
    (tmp_path / "export/README.txt").write_text("Notes")
    path = shutil.make_archive(tmp_path / "x", "zip", root.parent) if packed else root.parent
    assert found(path) == [
        ("ann/day2", "ann", ((2, 7), (18, 20))),
        ("ann/day10", "ann", ()),
        ("bob/visit/a", "bob", ()),
        ("bob/visit/b", "bob", None),
    ]
    dataset = open_dataset(path)
    first, second, *bobs = (each.start for each in dataset.recordings)
    assert (second - first, bobs) == (86400, [None, None])
    warnings = " ".join(describe(dataset)["warnings"])
    for part in ("annotations: bob/visit/a.", "cut to fit", "at 4 s", "start times of bob"):
        assert part in warnings


def test_a_flat_folder_or_one_file_has_no_patients(tmp_path):
    write_edf(tmp_path / "a.edf", events=[(1, 2, "ictal")])
    write_edf(tmp_path / "b.edf", events=[(1, 2, "interictal")])
    assert found(tmp_path) == [("a", None, ((1, 3),)), ("b", None, ())]
    assert found(tmp_path / "b.edf") == [("b", None, None)]


def test_names_stay_unique(tmp_path):
    write_edf(tmp_path / "a.bdf")
    write_edf(tmp_path / "a.edf")
    assert [name for name, *_ in found(tmp_path)] == ["a.bdf", "a.edf"]


def test_splits_and_classes_are_not_patients(tmp_path):
    for name in ("test/ann/a", "train/Non-seizure/ann/b", "train/c"):
        write_edf(tmp_path / f"{name}.edf")
    assert [patient for _, patient, _ in found(tmp_path)].count("ann") == 2
    assert "patient is unknown: train/c." in open_dataset(tmp_path).warnings[0]


def test_one_warning_for_many_files(tmp_path):
    for number in range(9):
        write_edf(tmp_path / f"{number}.edf", 1, [channel("Cz", unit="")])
    (warning,) = open_dataset(tmp_path).warnings
    assert "2.edf and 6 more: no known unit" in warning


def test_a_contrary_rate_or_a_truncated_file_is_refused(tmp_path):
    write_edf(tmp_path / "a.edf")
    with pytest.raises(InputError, match="at 8 Hz, but --sfreq is 256"):
        open_dataset(tmp_path, 256)
    write_edf(tmp_path / "b.edf", stated=99)
    with pytest.raises(InputError, match=r"b\.edf is truncated"):
        open_dataset(tmp_path)


def test_real_oddities(real_data):
    summary = describe(open_dataset(real_data / "edf-files"))
    assert (summary["layout"], summary["recordings"], summary["patients"]) == ("edf", 6, None)
    assert (summary["hours"], summary["seizures"], summary["classes"]) == (445 / 3600, 0, {})
    warnings = " ".join(summary["warnings"])
    assert "Hypnogram" not in warnings  # it is short_psg.edf's, by its start
    for part in ("No labels", "2 at 200 Hz", "lack channels"):
        assert part in warnings
    with pytest.raises(InputError, match="no signal"):
        open_dataset(real_data / "edf-files/SC4001EC-Hypnogram.edf")


def test_sienas_headers_give_the_bipolar_montage(real_data):
    summary = describe(open_dataset(real_data / "siena/headers-only"))
    assert len(summary["montage"]) == 18
    assert {"T7", "FP2"} <= set(summary["channels"])
