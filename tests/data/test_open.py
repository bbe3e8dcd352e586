from collections import Counter

import numpy as np
import pytest

from eegsweep._errors import InputError
from eegsweep.data._files import file_tree
from eegsweep.data._inspect.describe import describe
from eegsweep.data._open import open_dataset
from tests.signal_files import write_files, zipped

SETS = "ZONFS"
ALIAS = dict(zip(SETS, "ABCDE", strict=True))


def signal(label, number, length=4097):
    return np.random.default_rng([SETS.index(label), number]).integers(-900, 900, length)


def records(pattern="{label}/{label}{number:03d}.txt", labels=SETS, length=4097):
    return {
        pattern.format(label=label, lower=label.lower(), alias=ALIAS[label], number=number): (
            "\r\n".join(map(str, signal(label, number, length))).encode()
        )
        for label in labels
        for number in (10, 2)
    }


def zip_a_set():
    pattern = "{label}{number:03d}.txt"
    return {f"{label.lower()}.zip": zipped(records(pattern, label)) for label in SETS}


@pytest.fixture
def folder_of(tmp_path):
    return lambda files: write_files(tmp_path, files)


CLUTTER = {"__MACOSX/Z/Z003.txt": b"\0", "Z/._Z002.txt": b"\0", ".old/S9.txt": b"1", "a.txt": b"x"}
PACKAGINGS = {
    "folders": lambda: records() | CLUTTER,
    "flat": lambda: records("{lower}{number:03d}.TXT"),
    "wrapped": lambda: records("my/data/{alias}_{label}/{label}{number:03d}.txt"),
    "A to E": lambda: records("Set {alias}/{alias}{number:03d}.txt"),
    "bare numbers": lambda: records("set_{alias}/{number}.txt"),
    "zip": lambda: {"all.ZIP": zipped(records() | CLUTTER)},
    "Windows zip": lambda: {"all.zip": zipped(records("{label}\\{label}{number:03d}.txt"))},
    "zips": zip_a_set,
    "zips in a zip": lambda: {"all.zip": zipped(zip_a_set())},
    "unpacked beside the zips": lambda: zip_a_set() | records(),
}


@pytest.mark.parametrize("packaging", PACKAGINGS)
def test_every_packaging_of_bonn_reads_the_same(folder_of, packaging):
    dataset = open_dataset(folder_of(PACKAGINGS[packaging]()))
    assert (dataset.layout, dataset.classes) == ("bonn", tuple(SETS))
    assert dict(dataset.class_aliases) == {alias: label for label, alias in ALIAS.items()}
    assert len(dataset.warnings) == 5  # one for each set's count
    expected = [(label, number) for label in SETS for number in (2, 10)]
    for each, (label, number) in zip(dataset.recordings, expected, strict=True):
        assert each.name == each.record == f"{label}{number:03d}"
        assert (each.label, each.patient, each.sfreq) == (label, None, 173.61)
        np.testing.assert_array_equal(each.signal.read(0, each.n_samples), [signal(label, number)])


def test_a_subset_offers_only_its_own_classes(folder_of):
    dataset = open_dataset(folder_of(records(labels="FZ")))
    assert (dataset.classes, dataset.seizure_classes) == (("Z", "F"), ())
    assert dataset.class_aliases == (("A", "Z"), ("D", "F"))


def test_a_zip_can_name_the_set(folder_of):
    folder = folder_of({"E.zip": zipped(records("{number}.txt", "S"))})
    assert open_dataset(folder / "E.zip").seizure_classes == ("S",)


def test_odd_counts_lengths_and_names_are_warned_of(folder_of):
    files = records(labels="S", length=50) | {"S/S002 copy.txt": b"1"}
    count, length, skipped = open_dataset(folder_of(files)).warnings
    assert "Set S has 2 of the 100" in count
    assert "S002 (50), S010 (50)" in length
    assert "S002 copy.txt" in skipped


def test_a_rate_may_repeat_the_layouts_but_not_contradict_it(folder_of):
    folder = folder_of(records(labels="S"))
    assert open_dataset(folder, 173.6).recordings[0].sfreq == 173.61
    for source, sfreq in [(folder, 256), (folder, float("nan")), ("simulated", 256)]:
        with pytest.raises(InputError, match="--sfreq is"):
            open_dataset(source, sfreq)


@pytest.mark.parametrize(
    ("pattern", "length"),
    [
        ("{alias}/{alias}{number:03d}.txt", 500),
        ("{label}/{label}{number:03d}.txt", 500),
        ("{alias}/{number}.txt", 4096),
        ("{alias}/{alias}{number:03d}.txt", 4097),
    ],
)
def test_other_peoples_class_folders_are_not_bonn(folder_of, pattern, length):
    dataset = open_dataset(folder_of(records(pattern, "ZO", length)), 256)
    assert (dataset.layout, dataset.recordings[0].sfreq) == ("class folders", 256)


def test_bonn_as_published_keeps_its_rate(folder_of):
    with pytest.raises(InputError, match=r"sampled at 173\.61 Hz"):
        open_dataset(folder_of(records()), 256)


def test_links_are_followed_but_not_in_circles(folder_of):
    folder = folder_of(records(labels="ZS"))
    (folder / "Z" / "up").symlink_to(folder)
    (folder / "Z" / "linked").symlink_to(folder / "S")
    assert open_dataset(folder / "Z").classes == ("Z", "S")


def damaged_zip():
    content = bytearray(zipped(records(labels="S")))
    content[200:210] = bytes(10)
    return bytes(content)


BAD_FOLDERS = {
    "is empty": lambda: {".hidden": b"1"},
    r"no layout.*notes\.doc(?s:.*)bonn: ": lambda: {"notes.doc": b"1"},
    r"A/2\.txt does not state its sampling rate": lambda: records(
        "{alias}/{number}.txt", length=500
    ),
    r"s\.zip cannot be unzipped": lambda: {"s.zip": zipped(records())[:-50]},
    r"s\.zip/S/S010\.txt cannot be unzipped": lambda: {"s.zip": damaged_zip()},
    r"outside its own folder \(\.\./": lambda: {"s.zip": zipped({"../S001.txt": b"1"})},
    r"outside its own folder \(/": lambda: {"s.zip": zipped({"/S001.txt": b"1"})},
    "both record S002": lambda: records() | {"E/E002.txt": b"1\n2\n"},
    r"S001\.txt, line 2: 'x'": lambda: {"S001.txt": b"1\nx\n3\n"},
    "has 2 columns": lambda: {"S001.txt": b"1 2\n3 4\n5 6\n"},
}


@pytest.mark.parametrize("message", BAD_FOLDERS)
def test_bad_data_is_refused_with_the_cause(folder_of, message):
    with pytest.raises(InputError, match=message):
        open_dataset(folder_of(BAD_FOLDERS[message]()))


@pytest.mark.parametrize(("source", "message"), [("", "path is empty"), ("no/such", "not exist")])
def test_bad_paths_are_refused(source, message):
    with pytest.raises(InputError, match=message):
        open_dataset(source)


@pytest.mark.parametrize(
    ("limit", "value", "message"),
    [
        ("FREE_EXPANSION_BYTES", 10**5, "would expand to"),
        ("MAX_ZIP_DEPTH", 1, "more than 1 zips deep"),
        ("MAX_FILES", 1, "more than 1 files"),
        ("MAX_BYTES_IN_MEMORY", 10**4, r"S001\.txt holds 400,000 bytes"),
    ],
)
def test_limits_reach_inside_nested_zips(folder_of, monkeypatch, limit, value, message):
    inner = zipped({"S001.txt": b"0\n" * 200_000, "S002.txt": b"1\n"})
    folder = folder_of({"outer.zip": zipped({"s.zip": inner})})
    monkeypatch.setattr(file_tree, limit, value)
    with pytest.raises(InputError, match=message):
        open_dataset(folder)


def test_real_bonn(real_data):
    dataset = open_dataset(real_data / "bonn.zip")
    shapes = Counter((each.label, each.n_samples) for each in dataset.recordings)
    assert shapes == {(label, 4097): 100 for label in SETS}
    assert dataset.recordings[400].signal.read(0, 3).tolist() == [[100, 124, 153]]
    summary = describe(dataset)
    assert (summary["records"], summary["patients"], summary["seizures"]) == (500, None, 100)
    assert summary["hours"] == pytest.approx(500 * 4097 / 173.61 / 3600)
    assert summary["warnings"] == []
