import os
import pickle
import tempfile
import zipfile
from datetime import UTC, datetime
from itertools import pairwise

import edfio
import mne
import numpy as np
import psutil
import pytest
from hypothesis import given, strategies as st

from eegsweep._errors import InputError
from eegsweep.data._core.seizure_marks import marked_seizures
from eegsweep.data._files.file_tree import disk_file, open_tree
from eegsweep.data._formats.edf.annotations import read_annotations
from eegsweep.data._formats.edf.header import read_header
from eegsweep.data._formats.recording_files import open_recording
from tests.data.edf_writing import channel, write_edf


def opened(path):
    warnings = []
    return open_recording(disk_file(path), warnings).stretches[0], " ".join(warnings)


def seizures_in(file):
    return marked_seizures(read_annotations(file, read_header(file, [])), "", []).seizures


def whole(recording):
    return recording.signal.read(0, recording.n_samples)


@pytest.mark.parametrize(
    ("name", "sfreq", "seconds", "n_channels", "first"),
    [
        ("edf-files/chtypes_edf.edf", 200, 5, 31, "EEG Fp1-Ref"),
        ("edf-files/duplicate_channel_labels.edf", 250, 10, 3, "EEG F1-Ref"),
        ("edf-files/short_psg.edf", 100, 300, 2, "EEG Fpz-Cz"),
        ("edf-files/test_bdf_stim_channel.bdf", 500, 10, 3, "C3"),
        ("edf-files/test_uneven_samp.edf", 100, 110, 2, "3Hz +5/-5 V"),
        ("edf-files/test_utf8_annotations.edf", 200, 10, 9, "squarewave"),
        ("siena/headers-only/PN00-1.edf", 512, 2, 31, "EEG Fp1"),
        ("siena/headers-only/PN16-1.edf", 512, 2, 45, "EEG Fp1"),
    ],
)
def test_real_files_match_mne_on_the_whole_file(real_data, name, sfreq, seconds, n_channels, first):
    recording, _ = opened(real_data / name)
    assert (recording.sfreq, recording.seconds) == (sfreq, seconds)
    assert (len(recording.channels), recording.channels[0]) == (n_channels, first)
    raw = mne.io.read_raw(real_data / name, verbose="error")
    assert recording.start == raw.info["meas_date"].timestamp()
    labels = recording.channels[: 1 if "uneven" in name else None]
    labels = [label.replace(" #2", "-1") for label in labels]
    picks = [label if label in raw.ch_names else f"{label}-0" for label in labels]
    samples = whole(recording)
    assert samples.dtype == np.float32
    np.testing.assert_allclose(samples[: len(picks)], raw.get_data(picks) * 1e6, 1e-6, 1e-6)
    assert not seizures_in(disk_file(real_data / name))


def test_annotations_with_no_signal(real_data):
    with pytest.raises(InputError, match=r"Hypnogram\.edf holds annotations but no signal"):
        opened(real_data / "edf-files/SC4001EC-Hypnogram.edf")


@pytest.mark.parametrize(
    ("unit", "microvolts"),
    [
        *[(unit, 1) for unit in ("uV", "UV", "uv", "µV", "μV", b"\xb5V", b"\x83\xcaV", "microV")],
        *[("mV", 1e3), ("MV", 1e3), ("V", 1e6), ("v", 1e6), ("nV", 1e-3), ("", 1), ("au", 1)],
    ],
)
def test_units(tmp_path, unit, microvolts):
    stored = write_edf(tmp_path / "a.edf", 2, [channel("C3", unit=unit), "C4"])
    recording, warnings = opened(tmp_path / "a.edf")
    expected = [stored[0] * 0.1 * microvolts, stored[1] * 0.1]
    np.testing.assert_allclose(whole(recording), expected, rtol=1e-5, atol=1e-5)
    assert ("no known unit" in warnings) == (unit in ("", "au"))


def test_no_unit_and_a_tiny_range_is_volts(tmp_path):
    volts = channel("C3", unit="", limits=(-0.001, 0.001, -1000, 1000))
    stored = write_edf(tmp_path / "a.edf", 2, [volts])
    recording, warnings = opened(tmp_path / "a.edf")
    np.testing.assert_allclose(whole(recording), stored, atol=1e-3)
    assert "in volts" in warnings


@pytest.mark.parametrize("suffix", ["edf", "bdf"])
def test_only_eeg_with_a_valid_range_is_kept(tmp_path, suffix):
    dead = channel("O1", limits=(0, 0, 0, 0))
    others = ["-", ".", channel("ECG", 64), "Status", channel("X", unit="%"), dead]
    path = tmp_path / f"a.{suffix}"
    stored = write_edf(path, 3, ["T8-P8", *others, "Cz"], events=[])
    recording, warnings = opened(path)
    assert (recording.channels, recording.sfreq) == (("T8-P8", "Cz"), 8)
    np.testing.assert_allclose(whole(recording) * 10, [stored[0], stored[-1]], atol=1e-3)
    assert warnings.endswith("valid range in the header: O1.")


@pytest.fixture(scope="module")
def mixed(tmp_path_factory):
    path = tmp_path_factory.mktemp("mixed") / "mixed.edf"
    time = {rate: np.arange(10 * rate) / rate for rate in (48, 64, 200)}
    signals = [
        edfio.EdfSignal(50 * np.sin(hz * time[rate]), rate, label=label, physical_dimension="uV")
        for label, rate, hz in (("C3", 48, 10), ("C4", 64, 20), ("Probe", 200, 30), ("Cz", 48, 40))
    ]
    edfio.Edf(signals).write(path)
    recording, warnings = opened(path)
    assert "Resampled to 64 Hz: C3, Probe, Cz." in warnings
    return recording


def test_mixed_rates_keep_their_order_and_timing(mixed):
    expected = 50 * np.sin(np.outer([10, 20, 30, 40], np.arange(640) / 64))
    np.testing.assert_allclose(whole(mixed)[:, 20:-20], expected[:, 20:-20], atol=0.2)


@given(st.lists(st.integers(0, 640), max_size=3))
def test_samples_do_not_depend_on_the_chunks(mixed, cuts):
    spans = pairwise([0, *sorted(cuts), 640])
    np.testing.assert_array_equal(np.hstack([mixed.signal.read(*s) for s in spans]), whole(mixed))


def test_huge_records_and_long_reads(tmp_path):
    channels = [channel(label, 1_100_000) for label in ("C3", "C4")]
    stored = np.array(write_edf(tmp_path / "a.edf", 2000, channels, record_seconds=1000))
    recording, _ = opened(tmp_path / "a.edf")
    assert recording.sfreq == 1100
    assert abs(recording.signal.read(7, 2_199_990) * 10 - stored[:, 7:-10]).max() < 1e-2


@pytest.mark.parametrize(
    ("start", "expected"),
    [
        ("03.02.0104.05.06", (2001, 2, 3, 4, 5, 6)),
        ("31.12.9923:59:59", (1999, 12, 31, 23, 59, 59)),
        ("01.01.8500.00.00", None),
        ("31.02.0104.05.06", None),
        ("03.02.0124.61.00", None),
        ("", None),
    ],
)
def test_start(tmp_path, start, expected):
    write_edf(tmp_path / "a.edf", start=start)
    moment = expected and datetime(*expected, tzinfo=UTC).timestamp()
    assert opened(tmp_path / "a.edf")[0].start == moment


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda good: good[:-33], "truncated: it holds 18 of the 20"),
        (lambda good: good[:300], "truncated: it ends inside its header"),
        (lambda good: b"", "truncated: it has only 0 bytes"),
        (lambda good: b"<html>" + good, "not an EDF"),
        (lambda good: b"version https://git-lfs.github.com", "git lfs pull"),
        (lambda good: good[:252] + b"two " + good[256:], "number of signals is 'two'"),
        (lambda good: good[:244] + b"nan     " + good[252:], "duration of a data record"),
        (lambda good: good[:236] + b"-1      " + good[244:768], "holds no signal"),
        (lambda good: good.replace(b"C3 ", b"ECG").replace(b"C4 ", b"EMG"), "no EEG.*ECG.*EMG"),
    ],
)
def test_bad_files_are_named_with_the_cause(tmp_path, spoil, message):
    path = tmp_path / "bad.edf"
    write_edf(path)
    path.write_bytes(spoil(path.read_bytes()))
    with pytest.raises(InputError, match=rf"bad\.edf .*{message}"):
        opened(path)


@given(at=st.integers(0, 127), field=st.sampled_from(["", "0", "-1", "1e99", "x", "2.5", "é"]))
def test_a_damaged_header_is_read_or_refused(tmp_path_factory, at, field):
    path = tmp_path_factory.mktemp("damaged") / "a.edf"
    write_edf(path, 2, events=[(0, 1, "sz")])
    with path.open("r+b") as file:
        file.seek(8 * at)
        file.write(field.encode().ljust(8))
    try:
        recording, _ = opened(path)
    except InputError:
        return
    assert whole(recording).shape == (len(recording.channels), recording.n_samples)


@pytest.mark.parametrize(
    ("stated", "seconds", "warning"), [(-1, 20, "no length"), (15, 15, "past")]
)
def test_lengths_with_one_reading(tmp_path, stated, seconds, warning):
    write_edf(tmp_path / "a.edf", stated=stated)
    recording, warnings = opened(tmp_path / "a.edf")
    assert recording.seconds == seconds
    assert warning in warnings


def test_discontinuous_only_if_there_are_gaps(tmp_path):
    path = tmp_path / "a.edf"
    write_edf(path, 3, events=[(1.5, 1, "Seizure – é")], stamps=[0.5, 1.5, 2.5], kind="EDF+D")
    assert opened(path)[0].seconds == 3
    assert seizures_in(disk_file(path)) == [(1, 2)]
    write_edf(path, 3, events=[], stamps=[0, 1, 62], kind="EDF+D")
    stretches = open_recording(disk_file(path), []).stretches
    assert [(each.offset, each.seconds) for each in stretches] == [(0, 2), (62, 1)]
    write_edf(path, 3, events=[], stamps=[0, 9, 5], kind="EDF+D")
    with pytest.raises(InputError, match=r"a\.edf is discontinuous.* record 3 starts before"):
        opened(path)


def test_seizures_as_another_library_writes_them(tmp_path):
    path, signal = tmp_path / "a.edf", edfio.EdfSignal(np.arange(800.0), 8, label="Cz")
    notes = [(3, 4.5, "seizure"), (20, None, "Sz onset"), (31, None, "Sz end"), (40, 9, "blink")]
    for kept, expected in ((notes, [(3, 7.5), (20, 31)]), (notes[3:], []), ([], [])):
        edfio.Edf([signal], annotations=[edfio.EdfAnnotation(*note) for note in kept]).write(path)
        assert seizures_in(disk_file(path)) == expected


def test_annotations_all_through_a_long_file(tmp_path):
    events = [(2 * record, 1, "sz") for record in range(300)]
    write_edf(tmp_path / "a.edf", 300, [channel("Cz", 4000)], events=events)
    assert seizures_in(disk_file(tmp_path / "a.edf")) == [(t, t + 1) for t, *_ in events]


def test_a_file_that_shrinks_or_goes(tmp_path):
    write_edf(tmp_path / "a.edf")
    recording, _ = opened(tmp_path / "a.edf")
    os.truncate(tmp_path / "a.edf", 800)
    with pytest.raises(InputError, match="has shrunk"):
        whole(recording)
    (tmp_path / "a.edf").unlink()
    with pytest.raises(InputError, match=r"a\.edf cannot be read"):
        whole(recording)


@pytest.mark.parametrize("nested", [False, True])
def test_zipped_files_outlive_the_tree_and_leave_nothing(tmp_path, monkeypatch, nested):
    scratch, path = tmp_path / "scratch", tmp_path / "set.zip"
    scratch.mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(scratch))
    stored = []
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for seed in range(8):
            stored.append(write_edf(tmp_path / "a.edf", seed=seed, events=[(2, 3, "sz")]))
            archive.write(tmp_path / "a.edf", f"set\\{seed}.edf")
    if nested:
        with zipfile.ZipFile(path := tmp_path / "outer.zip", "w") as archive:
            archive.write(tmp_path / "set.zip", "set.zip")
    open_before = len(psutil.Process().open_files())
    with open_tree(path) as tree:
        recordings = [open_recording(file, []).stretches[0] for file in tree.files]
        assert seizures_in(tree.files[0]) == [(2, 5)]
    for recording, expected in zip(pickle.loads(pickle.dumps(recordings)), stored, strict=True):
        for span in (slice(100, 160), slice(3, 50)):
            samples = recording.signal.read(span.start, span.stop)
            np.testing.assert_allclose(samples * 10, np.array(expected)[:, span], atol=1e-3)
    assert len(psutil.Process().open_files()) <= open_before + 3
    assert not list(scratch.iterdir())
