import csv
import json
import shutil
from datetime import UTC, datetime

import numpy as np
import pytest
from scipy.io import savemat

from eegsweep._errors import InputError
from eegsweep.data._inspect.describe import describe
from eegsweep.data._open import open_dataset
from tests.data.edf_writing import write_edf

HEADER = "onset\tduration\ttrial_type\n"


def with_signals(real_data, dialect, tmp_path):
    """The real annotations, beside sparse EDFs of the lengths that they state."""
    source = real_data / "bids-annotations" / dialect
    for file in filter(lambda path: path.is_file(), source.rglob("*")):
        copy = tmp_path / file.relative_to(source)
        copy.parent.mkdir(parents=True, exist_ok=True)
        copy.write_bytes(file.read_bytes())
        if file.name.endswith("_eeg.json"):
            seconds = json.loads(file.read_text())["RecordingDuration"]
        elif file.name.endswith("_events.tsv") and dialect == "szcore-siena":
            rows = csv.DictReader(file.read_text().splitlines(), delimiter="\t")
            seconds = float(next(rows)["recordingDuration"])
        else:
            continue
        signal = copy.with_name(f"{file.name.rpartition('_')[0]}_eeg.edf")
        write_edf(signal, round(seconds), seed=None, start="01.01.8500.00.00")
    return open_dataset(tmp_path)


def add_run(root, stem, events=None, **edf):
    folder = root / stem.partition("_")[0] / "eeg"
    write_edf(folder / f"{stem}_eeg.edf", **edf)
    if events is not None:
        (folder / f"{stem}_events.tsv").write_text(events, encoding="utf-8")


def seizures(path):
    return [each.seizures for each in open_dataset(path).recordings]


def moment(*parts):
    return datetime(*parts, tzinfo=UTC).timestamp()


def totals(dataset):
    summary = describe(dataset)
    keys = ("layout", "recordings", "patients", "seizures", "seizure_seconds")
    return tuple(summary[key] for key in keys)


def test_szcore(real_data, tmp_path):
    dataset = with_signals(real_data, "szcore-siena", tmp_path)
    assert totals(dataset) == ("bids", 4, 4, 7, 373)
    first = dataset.recordings[0]
    assert (first.patient, first.seizures) == ("sub-PN01", ((10218, 10272), (46353, 46427)))
    assert (first.start, dataset.warnings) == (moment(2016, 1, 1, 19, 0, 44), ())


def test_seizeit2(real_data, tmp_path):
    dataset = with_signals(real_data, "seizeit2", tmp_path)
    assert totals(dataset) == ("bids", 9, 1, 4, 321)
    assert [len(each.seizures) for each in dataset.recordings] == [0, 0, 1, 0, 1, 0, 1, 1, 0]
    assert {each.start for each in dataset.recordings} == {None}
    assert "anonymised" in dataset.warnings[0]


def test_mne_bids(real_data, tmp_path):
    dataset = with_signals(real_data, "mne-bids-chbmit", tmp_path)
    assert totals(dataset) == ("bids", 6, 2, 11, 423)
    assert [each.name.split("-")[-1] for each in dataset.recordings] == [
        "1",
        "3",
        "4",
        "6",
        "27",
        "28",
    ]
    assert dataset.recordings[0].seizures == ()
    assert dataset.recordings[0].start == moment(2006, 11, 24, 11, 42, 54)
    assert "Listed in a scans.tsv, but missing: sub-chb01_task-rest_run-2," in dataset.warnings[0]


def test_annotations_alone(real_data):
    with pytest.raises(InputError, match=r"events\.tsv has no signal.*datalad get"):
        open_dataset(real_data / "bids-annotations/seizeit2")


def test_other_folders_and_modalities_are_skipped(tmp_path):
    root = tmp_path / "wrapper/set"
    add_run(root, "sub-1_run-1", HEADER + "2\t3\tsz\n9\tn/a\tblink\n")
    for folder in ("derivatives/clean", "sourcedata"):
        add_run(root / folder, "sub-1_run-1", HEADER + "5\t3\tsz\n")
    write_edf(root / "sub-1/ecg/sub-1_run-1_ecg.edf", channels=["ECG"])
    (root / "sub-1/ecg/sub-1_run-7_events.tsv").write_text(HEADER)
    (root / "sub-1/eeg/sub-1_run-2_events.tsv").write_text(HEADER)
    zipped = shutil.make_archive(tmp_path / "set", "zip", root.parent)
    assert seizures(root.parent) == seizures(zipped) == [((2, 5),)]
    assert "no signal are left out: sub-1_run-2_events.tsv." in open_dataset(root).warnings[0]
    assert seizures(root / "derivatives/clean") == [((5, 8),)]


def test_events_are_inherited(tmp_path):
    add_run(tmp_path, "sub-1_task-a_acq-x_run-01")
    add_run(tmp_path, "sub-1_task-a_run-10", HEADER + "1\t1\tsz\n")
    (tmp_path / "sub-1/sub-1_task-a_run-1_events.tsv").write_text(HEADER + "2\t3\tsz\n")
    assert seizures(tmp_path) == [((2, 5),), ((1, 2),)]


@pytest.mark.parametrize(
    ("events", "expected"),
    [
        (HEADER + "2\t3\tseizure\n", [((2, 5),), ()]),
        (HEADER + "2\t0\tseizure onset\n6\tn/a\tseizure offset\n", [((2, 6),), ()]),
        ("Marks\r\n\r\nOnset; Duration ;Trial Type\r\n0:00:02;3,5;SZ\r\n", [((2, 5.5),), ()]),
        ("onset\tduration\teventType\n2\t3\tsz_gen\n", [((2, 5),), None]),
        ("onset\tduration\teventType\n0\t20\tbckg\n", [(), None]),
        (HEADER + "2\t3\tstimulus\n", [None, None]),
    ],
)
def test_what_a_missing_table_means_depends_on_the_dialect(tmp_path, events, expected):
    add_run(tmp_path, "sub-1_run-1", events)
    add_run(tmp_path, "sub-1_run-2")
    assert seizures(tmp_path) == expected


@pytest.mark.parametrize(
    ("events", "message"),
    [
        (HEADER + "9\t-3\tsz\n", "line 2: .*ends before its onset"),
        (HEADER + "n/a\t3\tsz\n", "line 2: the seizure has no onset"),
        ("onset\tduration\n1\t2\n", "does not say what its events are"),
    ],
)
def test_bad_tables(tmp_path, events, message):
    add_run(tmp_path, "sub-1_run-1", events)
    with pytest.raises(InputError, match=rf"run-1_events\.tsv.*{message}"):
        open_dataset(tmp_path)


@pytest.mark.parametrize(
    ("row", "is_warned"),
    [("8\t3\t", True), ("8\t3\tn/a", True), ("8\t3\t17", True), ("8\t0.0\t17", False)],
)
def test_a_lasting_event_with_no_name_is_warned_of(tmp_path, row, is_warned):
    add_run(tmp_path, "sub-1_run-1", f"{HEADER}2\t3\tsz\n{row}\n")
    dataset = open_dataset(tmp_path)
    assert dataset.recordings[0].seizures == ((2, 5),)
    assert ["no name" in warning for warning in dataset.warnings] == [True] * is_warned


def test_a_row_of_units_and_full_width_letters(tmp_path):
    sz = "\N{FULLWIDTH LATIN SMALL LETTER S}\N{FULLWIDTH LATIN SMALL LETTER Z}"
    header = "onset\tduration\teventType\trecordingDuration\n"
    add_run(tmp_path, "sub-1_run-1", f"{header}s\ts\t-\t-\n2\t3\t{sz}\t99\n")
    dataset = open_dataset(tmp_path)
    assert dataset.recordings[0].seizures == ((2, 5),)
    [warning] = dataset.warnings
    assert "its events file says 99 s" in warning


def test_headers_date_the_runs_when_the_tables_are_anonymised(tmp_path):
    events = (
        "onset\tduration\teventType\tdateTime\trecordingDuration\n1\t2\tsz\t2000-01-01 00:00:00\t99"
    )
    add_run(tmp_path, "sub-chb01_run-1", events, start="03.02.0104.00.00")
    add_run(tmp_path, "sub-chb21_run-1", events, start="03.02.0105.00.00")
    dataset = open_dataset(tmp_path)
    assert [(each.patient, each.start) for each in dataset.recordings] == [
        ("sub-chb01", moment(2001, 2, 3, hour)) for hour in (4, 5)
    ]
    assert "lasts 20 s, but its events file says 99 s" in dataset.warnings[0]


def test_two_data_sets_in_one_folder(tmp_path):
    for folder in "ab":
        add_run(tmp_path / folder, "sub-1_run-1")
    with pytest.raises(InputError, match="are both sub-1_run-1"):
        open_dataset(tmp_path)


def test_brainvision_and_eeglab(tmp_path):
    samples = np.random.default_rng(0).normal(0, 30, (3, 200)).astype("<f4")
    labels = ["C3", "ECG", "C4"]
    (tmp_path / "sub-1_eeg.eeg").write_bytes(samples.T.tobytes())
    (tmp_path / "sub-1_eeg.vmrk").write_text(
        "Brain Vision Data Exchange Marker File, Version 1.0\n"
    )
    (tmp_path / "sub-1_eeg.vhdr").write_text(
        "Brain Vision Data Exchange Header File Version 1.0\n[Common Infos]\n"
        "DataFile=sub-1_eeg.eeg\nMarkerFile=sub-1_eeg.vmrk\nDataFormat=BINARY\n"
        "DataOrientation=MULTIPLEXED\nNumberOfChannels=3\nSamplingInterval=10000\n"
        "[Binary Infos]\nBinaryFormat=IEEE_FLOAT_32\n[Channel Infos]\n"
        + "".join(f"Ch{number}={label},,1,uV\n" for number, label in enumerate(labels, 1))
    )
    locations = np.array([(label,) for label in labels], dtype=[("labels", object)])
    sizes = {"nbchan": 3, "pnts": 200, "trials": 1, "srate": 100.0, "xmin": 0.0, "xmax": 1.99}
    savemat(
        tmp_path / "sub-2_eeg.set", {"data": samples, "chanlocs": locations, "event": []} | sizes
    )
    recordings = open_dataset(tmp_path).recordings
    assert [(each.channels, each.sfreq) for each in recordings] == [(("C3", "C4"), 100)] * 2
    for recording in recordings:
        np.testing.assert_allclose(recording.signal.read(5, 90), samples[::2, 5:90], rtol=1e-5)
    (tmp_path / "sub-2_eeg.set").write_bytes(b"cut")
    with pytest.raises(InputError, match=r"sub-2_eeg\.set cannot be read"):
        open_dataset(tmp_path)
