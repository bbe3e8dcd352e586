import numpy as np
import pytest

from eegsweep._errors import InputError
from eegsweep.data._core.naming import is_seizure_class
from eegsweep.data._formats import sample_store
from eegsweep.data._open import open_dataset
from tests.data.edf_writing import write_edf
from tests.signal_files import column, mat, npy, samples_of, write_files, zipped

FILES = {
    "ictal/s2.txt": column([1, 2, 3]),
    "ictal/s10.CSV": column([4, 5, 6]),
    "rest/a.npy": npy([7, 8, 9]),
    "rest/b.mat": mat(rest=[10, 11, 12]),
}
NOTES = {"README.txt": "2024", "ictal/notes 1.txt": "", "rest/plot.png": b"\0"}


def under(folder, files):
    return {f"{folder}/{name}": content for name, content in files.items()}


def zip_a_class():
    return {
        f"{label}.zip": zipped({n.split("/")[1]: c for n, c in FILES.items() if label in n})
        for label in ("ictal", "rest")
    }


@pytest.mark.parametrize(
    "files",
    [FILES | NOTES, under("a/b", FILES) | NOTES, {"x.zip": zipped(FILES | NOTES)}, zip_a_class()],
)
def test_every_packaging_reads_the_same(tmp_path, files):
    dataset = open_dataset(write_files(tmp_path, files), 50)
    assert (dataset.classes, dataset.seizure_classes) == (("ictal", "rest"), ("ictal",))
    assert [(r.label, r.sfreq, samples_of(r).tolist()) for r in dataset.recordings] == [
        ("ictal", 50, [[1, 2, 3]]),
        ("ictal", 50, [[4, 5, 6]]),
        ("rest", 50, [[7, 8, 9]]),
        ("rest", 50, [[10, 11, 12]]),
    ]
    assert dataset.warnings == ()


def test_strays_that_might_matter_are_named(tmp_path):
    strays = {
        "docs/how.txt": "Recorded in\n2019",
        "data/rest/labels.csv": "1\n2",
        "data/x.txt": "1",
    }
    files = under("data", FILES | {"rest/c.xlsx": ""}) | strays
    dataset = open_dataset(write_files(tmp_path, files), 50)
    assert [each.name for each in dataset.recordings] == [
        "ictal/s2",
        "ictal/s10",
        "rest/a",
        "rest/b",
    ]
    [warning] = dataset.warnings
    assert all(name in warning for name in [*strays, "c.xlsx"])


@pytest.mark.parametrize("stray", ["night.edf", "data/ictal/night.edf", "raw/night.BDF"])
def test_a_stray_edf_is_skipped_and_named(tmp_path, stray):
    write_edf(tmp_path / stray)
    dataset = open_dataset(write_files(tmp_path, under("data", FILES)), 50)
    assert (dataset.layout, len(dataset.recordings)) == ("class folders", 4)
    [warning] = dataset.warnings
    assert "EDF files among class folders" in warning
    assert stray.rpartition("/")[2] in warning


@pytest.mark.parametrize(("with_edf", "n_beside"), [("abc", 5), ("ab", 2)])
def test_patients_edfs_with_numbers_beside_them_stay_edfs(tmp_path, with_edf, n_beside):
    write_files(tmp_path, {f"{p}/pulse{n}.csv": "1\n2" for p in "abc" for n in range(n_beside)})
    for patient in with_edf:
        write_edf(tmp_path / patient / "night.edf")
    assert [each.patient for each in open_dataset(tmp_path).recordings] == list(with_edf)


@pytest.mark.parametrize("folders", [("train", "test"), ("anna", "bert")])
def test_folders_above_the_classes_are_not_classes(tmp_path, folders):
    files = under(folders[0], FILES) | under(folders[1], FILES)
    dataset = open_dataset(write_files(tmp_path, files), 50)
    assert dataset.classes == ("ictal", "rest")
    assert len({each.record for each in dataset.recordings}) == 8
    patients = {each.patient for each in dataset.recordings}
    if folders[0] == "anna":
        assert patients == set(folders)
    else:
        assert patients == {None}
        assert "train" in dataset.warnings[0]


def test_one_segment_in_two_formats_is_one_record(tmp_path):
    dataset = open_dataset(write_files(tmp_path, FILES | {"rest/a.txt": "7\n8\n9"}), 50)
    names, records = zip(*((each.name, each.record) for each in dataset.recordings), strict=True)
    assert (len(set(names)), len(set(records))) == (5, 4)


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("odd.txt", "1\n2\noops\n4", "line 3"),
        ("odd.txt", "", "is empty"),
        ("odd.txt", b"\0\1\2\3" * 9, "binary"),
        ("s3.txt", "Not found", "no row made only of numbers"),
        ("odd.npy", npy([1.0, 2.0])[:-3], "not a whole NumPy array"),
    ],
    ids=range(5),
)
@pytest.mark.parametrize("pack", [dict, lambda files: {"x.zip": zipped(files)}])
def test_a_damaged_signal_is_an_error(tmp_path, pack, name, content, message):
    with pytest.raises(InputError, match=f"{name}.*{message}"):
        open_dataset(write_files(tmp_path, pack(FILES | {f"ictal/{name}": content})), 50)


@pytest.mark.parametrize(
    ("files", "sfreq", "message"),
    [
        (FILES, None, "Give it with --sfreq HZ"),
        ({"train/1.txt": "1", "test/1.txt": "2"}, 50, "parts of a split"),
        ({"a/1.txt": "1", "b/why.txt": "Because"}, 50, "two class folders or more"),
    ],
)
def test_what_is_lacking_is_named(tmp_path, files, sfreq, message):
    with pytest.raises(InputError, match=message):
        open_dataset(write_files(tmp_path, files), sfreq)


def test_a_large_set_waits_on_disk(tmp_path, monkeypatch):
    monkeypatch.setattr(sample_store, "BYTES_KEPT_IN_MEMORY", 250)
    signals = np.random.default_rng(0).normal(size=(4, 3, 20)).astype(np.float32)
    files = {f"{i // 2}/{i}.mat": mat(x=each) for i, each in enumerate(signals)}
    recordings = open_dataset(write_files(tmp_path, files), 50).recordings
    assert [hasattr(each.signal, "samples") for each in recordings] == [True, False, False, False]
    for recording, expected in zip(recordings, signals, strict=True):
        np.testing.assert_array_equal(recording.signal.read(5, 99), expected[:, 5:])


def test_only_plain_names_are_seizure_classes():
    plain = ["Seizure", "ictal", "1_seizures", "focal seizure", "sz", "seizure/left"]
    unclear = ["non-seizure", "preictal", "inter_ictal", "seizure free", "epileptic", "1"]
    assert list(filter(is_seizure_class, plain + unclear)) == plain
