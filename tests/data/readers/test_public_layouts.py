"""TUH, Helsinki and Kaggle, on small files in their publishers' layouts."""

import numpy as np
import pytest

from eegsweep._errors import InputError
from eegsweep.data._open import open_dataset
from tests.data.edf_writing import write_edf
from tests.signal_files import mat, write_files

TUH_HEADER = (
    "# version = csv_v1.0.0\n# duration = 20.00 secs\n#\n"
    "channel,start_time,stop_time,label,confidence\n"
)


def test_tuh(tmp_path):
    term, both = "TERM,5.5000,15.5000,seiz,1.0000", "F7-T3,5.5,9,fnsz,1\nT3-T5,8,15.5,gnsz,1\n"
    tables = {
        "aaaaaaaa_s001_t000": {"csv_bi": term, "csv": both + "F7-T3,9,20,bckg,1"},
        "aaaaaaaa_s001_t001": {"csv": both},
        "aaaaaaaa_s002_t000": {"csv_bi": "TERM,0.0000,20.0000,bckg,1.0000"},
        "aaaaaaab_s001_t000": {"csv_bi": term, "csv": "F7-T3,1,3,cpsz,1"},
        "aaaaaaab_s002_t000": {},
    }
    for hour, (name, own) in enumerate(tables.items()):
        stem = f"edf/train/{name[:8]}/{name[9:13]}_2015/01_tcp_ar/{name}"
        write_edf(tmp_path / f"{stem}.edf", start=f"01.01.15{hour:02}.00.00")
        write_files(tmp_path, {f"{stem}.{kind}": TUH_HEADER + rows for kind, rows in own.items()})
    dataset, one = open_dataset(tmp_path), ((5.5, 15.5),)
    assert [(each.patient, each.record, each.seizures) for each in dataset.recordings] == [
        (name[:8], name[:13], seizures)
        for name, seizures in zip(tables, (one, one, (), one, None), strict=True)
    ]
    disagreeing, missing = dataset.warnings
    assert "against 1 to 3 s" in disagreeing
    assert missing.startswith("aaaaaaab_s002_t000: no .csv_bi")


@pytest.mark.parametrize("suffix", ["tse", "tse_bi"])
@pytest.mark.parametrize("head", ["version = tse_v1.0.0\n\n", "# a\nversion=tse_v1.0.0\n#\n", ""])
def test_tuh_before_version_2(tmp_path, suffix, head):
    rows = {"00000001": "0.0 5.5 bckg 1.0\n5.5\t15.5  gnsz 1.0\n", "00000002": "0 20 bckg 1\n"}
    for patient, own in rows.items():
        write_edf(tmp_path / f"{patient}_s001_t000.edf")
        write_files(tmp_path, {f"{patient}_s001_t000.{suffix}": head + own})
    dataset = open_dataset(tmp_path)
    found = {each.patient: each.seizures for each in dataset.recordings}
    assert (found, dataset.warnings) == ({"00000001": ((5.5, 15.5),), "00000002": ()}, ())


def expert(first):
    """Infant 1 has 10 s, and infant 2 has 6 s with a seizure to the end."""
    second = ["0", "0", "0", "0", "1", "1", "", "", "NaN", ""]
    return "1,2\n" + "".join(f"{a},{b}\n" for a, b in zip(first, second, strict=True))


@pytest.fixture
def helsinki(tmp_path):
    write_edf(tmp_path / "eeg1.edf", 10)
    write_edf(tmp_path / "eeg2.edf", 6)
    marks = {"A": "0000000000", "A_fixed": "1111100011", "B": "1111000000", "C": "0111100011"}
    return write_files(tmp_path, {f"annotations_2017_{e}.csv": expert(m) for e, m in marks.items()})


def test_helsinki_takes_the_consensus_of_the_tables_that_are_there(helsinki):
    dataset = open_dataset(helsinki)
    found = [(each.patient, each.seizures) for each in dataset.recordings]
    assert found == [("eeg1", ((1, 4),)), ("eeg2", ((4, 6),))]
    assert "A, B, C disagree about 4 s" in dataset.warnings[0]
    (helsinki / "annotations_2017_B.csv").unlink()
    assert open_dataset(helsinki).recordings[0].seizures == ((1, 5), (8, 10))


def test_helsinkis_matlab_file(tmp_path):
    cells = np.empty((1, 2), object)
    marks = ["1111100011", "1111000000", "0111100011"]
    cells[0, 0], cells[0, 1] = np.array([[*map(int, row)] for row in marks]), np.zeros((3, 6))
    write_edf(tmp_path / "eeg1.edf", 10)
    write_edf(tmp_path / "eeg2.edf", 6)
    dataset = open_dataset(write_files(tmp_path, {"annotations_2017.mat": mat(annotat_new=cells)}))
    assert [each.seizures for each in dataset.recordings] == [((1, 4),), ()]
    assert "A, B, C disagree about 4 s" in dataset.warnings[0]
    with pytest.raises(InputError, match="rows of 0 and 1"):
        open_dataset(write_files(tmp_path, {"annotations_2017.mat": mat(annotat_new=[2, 3])}))


def test_helsinki_columns_that_do_not_fit_are_not_used(helsinki):
    write_edf(helsinki / "eeg2.edf", 60)
    assert open_dataset(helsinki).recordings[1].seizures is None
    write_files(helsinki, {"annotations_2017_B.csv": "0,0\n1,1\n"})
    with pytest.raises(InputError, match="row of the infants' numbers"):
        open_dataset(helsinki)
    write_files(helsinki, {"annotations_2017_B.csv": "1,2\n,1\n1,1\n"})
    with pytest.raises(InputError, match="line 3: column 1"):
        open_dataset(helsinki)


def samples():
    return np.random.default_rng(0).normal(0, 30, (2, 50))


def test_kaggle_2014(tmp_path):
    files = {"sampleSubmission.csv": "clip,preictal\n"}
    # The second hour lacks its end, so the third does not begin at a multiple of six.
    series = {"Dog_1_preictal": [1, 2, 3, 4, 5, 6, 1, 2, 1, 2], "Patient_1_interictal": [1, 2]}
    for name, places in (series | {"Dog_1_test": [None]}).items():
        for number, place in enumerate(places, 1):
            fields = {"data": samples(), "sampling_frequency": 400} | (
                {"sequence": place} if place else {}
            )
            path = f"{name.rpartition('_')[0]}/{name}_segment_{number:04}.mat"
            files[path] = mat(segment=fields)
    dataset = open_dataset(write_files(tmp_path, files))
    assert (dataset.layout, dataset.classes) == ("kaggle", ("interictal", "preictal"))
    assert [(each.patient, each.label) for each in dataset.recordings] == [
        *[("Dog_1", "preictal")] * 10,
        ("Dog_1", None),
        *[("Patient_1", "interictal")] * 2,
    ]
    records = [each.record for each in dataset.recordings]
    assert [records.count(each) for each in dict.fromkeys(records)] == [6, 2, 2, 1, 2]


def test_kaggle_2016(tmp_path):
    content = mat(
        dataStruct={"data": samples().T, "iEEGsamplingRate": 400, "channelIndices": [1, 2]}
    )
    names = [f"train_1/1_{number}_0" for number in range(1, 9)]
    names += [
        "test_1/1_9",
        "test_1_new/new_1_1",
        "Pat2Train/Pat2Train_1_1",
        "Pat2Test/Pat2Test_1_0",
    ]
    files = {f"{name}.mat": content for name in names}
    safe = "image,class,safe\n1_2_0.mat,0,0\n1_3_0.mat,0,1\n1_9.mat,1,1\n"
    dataset = open_dataset(
        write_files(tmp_path, files | {"train_and_test_data_labels_safe.csv": safe})
    )
    found = {each.name: (each.patient, each.label) for each in dataset.recordings}
    assert found == {f"1_{number}_0": ("Pat1", "interictal") for number in (1, *range(3, 9))} | {
        "1_9": ("Pat1", "preictal"),
        "new_1_1": ("Pat1", None),
        "Pat2Train_1_1": ("Pat2", "preictal"),
        "Pat2Test_1_0": ("Pat2", None),
    }
    records = [each.record for each in dataset.recordings if each.label == "interictal"]
    assert [records.count(each) for each in dict.fromkeys(records)] == [5, 2]
    assert {each.sfreq for each in dataset.recordings} == {400}
    assert "unsafe: 1_2_0.mat." in " ".join(dataset.warnings)
    # A list may name the same files.
    write_files(tmp_path, {"recordings.csv": "file,patient,label\ntrain_1/1_1_0.mat,a,x\n"})
    assert [each.label for each in open_dataset(tmp_path).recordings] == ["x"]


@pytest.mark.parametrize("name", ["Pat{0}Train/Pat{0}Train_1_{1}", "train_{0}/{0}_1_{1}"])
def test_melbournes_later_release_holds_only_the_samples(tmp_path, name):
    files = {f"{name.format(p, c)}.mat": mat(data=samples().T) for p in (1, 2) for c in (0, 1)}
    dataset = open_dataset(write_files(tmp_path, files))
    assert [(each.patient, each.label, each.sfreq) for each in dataset.recordings] == [
        (patient, label, 400) for patient in ("Pat1", "Pat2") for label in dataset.classes
    ]
    assert dataset.classes == ("interictal", "preictal")
    assert "4 segments do not say which hour" in dataset.warnings[0]


def test_numbered_segments_of_ones_own_are_not_kaggles(tmp_path):
    files = {f"{label}/1_2_0.mat": mat(data=samples(), fs=9) for label in ("ictal", "rest")}
    assert open_dataset(write_files(tmp_path, files)).layout == "class folders"
