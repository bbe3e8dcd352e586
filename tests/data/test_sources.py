"""Several data sets as one: their names, their channels and their band."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, strategies as st

from eegsweep import InputError
from eegsweep.data._core.channels import BIPOLAR
from eegsweep.data._core.neighbours import stand_ins
from eegsweep.data._core.recording import ArraySignal, by_source
from eegsweep.data._prepare.conform import conform
from eegsweep.data._prepare.montage import choose_montage, conform_task
from eegsweep.data._prepare.shared_band import band_of
from eegsweep.data._prepare.task import make_task
from eegsweep.data._prepare.weights import source_weights
from eegsweep.data._sources import join_sources, open_data, source_paths
from tests.eeg import eeg, source
from tests.signal_files import npy, samples_of, write_files
from tests.support import conformed, segments

ELECTRODES = ("Fp1", "F7", "T3", "T5", "F3", "C3", "P3")


def task_of(**sources):
    return make_task(join_sources(sources), None)


def test_a_source_is_named_after_its_folder_and_those_above_it_if_need_be():
    paths = ["/a/x/edf", "/a/y/edf", "/a/bonn.zip", "/a/ward/recordings.csv"]
    assert list(source_paths(paths)) == ["x-edf", "y-edf", "bonn", "ward"]
    with pytest.raises(InputError, match="given twice"):
        source_paths(["/a/x", "/a/y/../x"])


def test_equal_names_in_two_sources_are_two_people():
    joined = join_sources({"a": source([1]), "b": source([1])})
    assert [each.patient for each in joined.recordings] == ["a/p1", "b/p1"]


def test_a_source_that_names_no_patients_does_not_loosen_the_split_of_the_others():
    joined = join_sources({"a": source([1]), "b": source([2], patient=None)})
    assert [each.patient for each in joined.recordings] == ["a/p1", "b/r2"]
    assert "Source b does not name" in joined.warnings[0]


@pytest.mark.parametrize(
    ("odd", "cause"),
    [
        (source([2], seizures=None), "has no labels"),
        (source([2], channels=("X1", "X2")), "no channel in common"),
        (segments(np.ones((2, 6, 64)), "ab"), "another task"),
    ],
)
def test_a_source_that_does_not_fit_is_named(odd, cause):
    with pytest.raises(InputError, match=f"(?i)source odd.*{cause}"):
        conformed(task_of(one=source([1]), odd=odd, two=source([3])))


def test_sources_with_other_classes_are_refused_unless_the_task_joins_them():
    signals = np.ones((2, 1, 64))
    sources = {"a": segments(signals, "xy"), "b": segments(signals, "xz")}
    with pytest.raises(InputError, match="Source b has the classes x, z"):
        join_sources(sources)
    assert len(make_task(join_sources(sources, "x,y+z"), "x,y+z").labelled) == 4


def test_a_given_rate_is_for_the_sources_that_state_none(tmp_path):
    files = {f"{label}/{label}.npy": npy(np.arange(200.0) + ord(label)) for label in "xy"}
    write_files(tmp_path / "bare", files)
    with pytest.raises(InputError, match="Source bare"):
        open_data([tmp_path / "bare", "simulated"])
    joined = open_data([tmp_path / "bare", "simulated"], 50, task="x,y")
    rates = {name: own[0].sfreq for name, own in by_source(joined.recordings).items()}
    assert rates == {"bare": 50, "simulated": 128}


def test_no_source_is_dropped_for_its_channels_however_small_it_is():
    task = task_of(big=source(range(9), channels=BIPOLAR), small=source([9], channels=ELECTRODES))
    montage, notices = choose_montage(task)
    assert montage.channels == ("FP1-F7", "F7-T7", "T7-P7", "FP1-F3", "F3-C3", "C3-P3")
    assert "Source small lacks P7-O1" in notices[0]
    assert len(conform_task(task, montage).labelled) == 10


def test_a_recording_that_lacks_a_third_is_filled_unless_the_channels_are_listed():
    recordings = (*source(range(9)).recordings, eeg(9, channels=BIPOLAR[:4]))
    task = make_task(replace(source([]), recordings=recordings), None)
    filled = conformed(task)
    assert filled.labelled[-1][0].filled == BIPOLAR[4:6]
    assert "r9 (FP1-F3, F3-C3)" in filled.notices[0]
    assert len(conform_task(task, choose_montage(task, BIPOLAR[:6])[0]).labelled) == 9


def test_a_missing_channel_gets_its_neighbours_signal_up_to_the_limit():
    recording = eeg(0, channels=[name for name in BIPOLAR if "O" not in name])
    samples = dict(zip(BIPOLAR, samples_of(conform(recording, BIPOLAR, 256, 6)), strict=True))
    assert np.array_equal(samples["P7-O1"], samples["T7-P7"])
    assert np.array_equal(samples["P4-O2"], samples["C4-P4"])
    with pytest.raises(InputError, match="can do without 3 of its 18"):
        conform(recording, BIPOLAR, 256, 3)


@given(st.sets(st.integers(0, 17), max_size=6))
def test_stand_ins_are_present_and_each_is_copied_once(missing):
    rows = stand_ins(BIPOLAR, missing)
    assert all((rows[n] == n) == (n not in missing) for n in range(18))
    assert not missing & {*rows}
    assert np.bincount(rows).max() <= 2


@pytest.mark.parametrize(
    ("options", "band"),
    [
        ({}, (0.5, 40)),
        ({"sfreq": 64.0}, (0.5, 32)),
        ({"band": (0, 22)}, (0.5, 20)),
        ({"band": (1.2, 45)}, (1, 40)),
    ],
)
def test_a_sources_band_is_measured(options, band):
    assert band_of(source(range(3), **options).recordings) == band


@pytest.mark.parametrize("hz", [50, 60, 75])
def test_what_only_one_source_has_does_not_reach_the_model(hz):
    clean = eeg(0)
    hum = 50 * np.sin(2 * np.pi * hz * np.arange(clean.n_samples) / 256, dtype=np.float32)
    hummed = replace(clean, signal=ArraySignal(samples_of(clean) + hum))
    task = task_of(a=replace(source([]), recordings=(hummed,)), b=source([0]))
    one, other = (samples_of(recording) for recording, _ in conformed(task).labelled)
    assert np.abs(one - other)[:, 20:-20].max() < 0.2
    assert choose_montage(task, rate="recorded")[0].sfreq == 256


@given(st.lists(st.integers(30, 3000), min_size=4, max_size=4))
def test_within_a_class_every_source_weighs_the_same(sizes):
    labels, sources = np.repeat([0, 0, 1, 1], sizes), np.repeat([0, 1, 0, 1], sizes)
    totals = np.bincount(2 * labels + sources, source_weights(labels, sources))
    np.testing.assert_allclose(totals, np.repeat(np.bincount(labels) / 2, 2))


def test_the_four_real_sets_share_14_channels_and_1_to_40_hz(real_data):
    names = ("chbmit-clips", "siena-clips", "resting", "healthy")
    task = conformed(make_task(open_data([real_data / name for name in names]), None))
    first = task.labelled[0][0]
    assert (len(task.labelled), len(first.channels), first.sfreq, task.highpass) == (211, 14, 80, 1)
