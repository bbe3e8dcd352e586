"""Signals are copied once, by any number of processes, and a copy is checked before it is used."""

import shutil
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, strategies as st

from eegsweep import InputError
from eegsweep.data._formats.array_files import MappedSignal
from eegsweep.data._prepare import copying
from eegsweep.data._prepare.staging import fault_of_copy, stage_corpus
from eegsweep.data._prepare.task import make_task
from tests.support import conformed, segments, two_rhythms, wait_for


def task_of(signals, folder=None):
    """With a folder, all but the first recording are in files."""
    dataset = segments(signals, np.arange(len(signals)) % 2)
    recordings = list(dataset.recordings)
    for number in range(1, len(signals)) if folder else ():
        np.save(path := folder / f"{number}.npy", signals[number])
        recordings[number] = replace(recordings[number], signal=MappedSignal(path, [0]))
    return conformed(make_task(replace(dataset, recordings=tuple(recordings)), None))


@pytest.fixture
def read_here(monkeypatch):
    """The names that this process reads. It leaves a helper all that it can take."""
    names, read = [], copying._read

    def patient(waiting, answers):
        wait_for(lambda: not answers.empty())
        return answers.get()

    monkeypatch.setattr(copying, "BYTES_FOR_A_HELPER", 1)
    monkeypatch.setattr(copying, "usable_cores", lambda: 3)
    monkeypatch.setattr(copying, "_next_answer", patient)
    monkeypatch.setattr(copying, "_read", lambda *of: names.append(of[0].name) or read(*of))
    return names


def test_helpers_put_each_recording_in_its_place(tmp_path, read_here):
    rng = np.random.default_rng(0)
    signals = [rng.normal(size=(1, n)).astype("f4") for n in (70_000, 300, 140_001, 9, 65_536)]
    corpus = stage_corpus(task_of(signals, tmp_path), tmp_path / "signals")
    assert read_here == ["r000"]
    np.testing.assert_array_equal(corpus.open_signals(tmp_path / "signals").T, np.hstack(signals))
    assert fault_of_copy(corpus, tmp_path / "signals") is None


def test_what_a_helper_fails_on_is_named_and_leaves_nothing(tmp_path, read_here):
    signals, _ = two_rhythms(4)
    task = task_of(signals, tmp_path)
    signals[2, 0, 128] = np.nan
    np.save(tmp_path / "2.npy", signals[2])
    with pytest.raises(InputError, match=r"r002 has NaN.* at 1\.00 s"):
        stage_corpus(task, tmp_path / "signals")
    assert not any((tmp_path / "signals").iterdir())


def test_a_recording_that_has_shrunk_leaves_no_gap(tmp_path):
    signals, _ = two_rhythms(4)
    task = task_of(signals, tmp_path)
    np.save(tmp_path / "2.npy", signals[2, :, :400])
    with pytest.raises(InputError, match="r002 has changed its length"):
        stage_corpus(task, tmp_path / "signals")


def test_the_same_signals_need_no_room_again_and_others_do(tmp_path, monkeypatch):
    signals, _ = two_rhythms(4)
    path = stage_corpus(task_of(signals), tmp_path).signals_path(tmp_path)
    before = path.stat()
    full = shutil.disk_usage(tmp_path)._replace(free=0)
    monkeypatch.setattr(shutil, "disk_usage", lambda _: full)
    assert stage_corpus(task_of(signals), tmp_path).signals_path(tmp_path) == path
    assert (path.stat().st_ino, path.stat().st_mtime_ns) == (before.st_ino, before.st_mtime_ns)
    with pytest.raises(InputError, match="Make room"):
        stage_corpus(task_of(-signals), tmp_path)


@given(at=st.integers(0, 4 * 4 * 512 - 1), is_cut=st.booleans())
def test_any_damage_is_found_and_mended(tmp_path_factory, at, is_cut):
    folder, task = tmp_path_factory.mktemp("signals"), task_of(two_rhythms(4)[0])
    corpus = stage_corpus(task, folder)
    whole = (path := corpus.signals_path(folder)).read_bytes()
    path.write_bytes(whole[:at] + (b"" if is_cut else bytes([whole[at] ^ 1]) + whole[at + 1 :]))
    assert fault_of_copy(corpus, folder) == ("cut short" if is_cut else "damaged")
    stage_corpus(task, folder)
    assert path.read_bytes() == whole
