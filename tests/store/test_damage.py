"""A stored file that is cut short is made again, or named."""

import re

import pytest

import eegsweep
from eegsweep._progress import Reporter
from eegsweep.api._sweeping.staging import restage
from eegsweep.store import Home
from eegsweep.tracking._client import connect
from tests.store.old_homes import FOLDER, unpack


@pytest.fixture
def home(tmp_path):
    unpack(FOLDER / "format3.json", tmp_path)
    return Home(tmp_path)


def read_all(home):
    sweep = home.open("old")
    eegsweep.show("old", home=home.folder)
    restage(sweep, home, Reporter(quiet=True))
    for search in (*sweep.outer_folds(), sweep):
        key = search.winner().key
        search.test_predictions(key)
        for each in (key, *(record.number for record in search.trials())):
            search.out_of_fold(each)
    eegsweep.load_model(sweep.model_folder(key))


@pytest.mark.parametrize("kept", [0, 0.01, 0.5, 0.99])
def test_each_file_is_named(home, kept):
    read_all(home)
    files = [*home.folder.glob("sweeps/**/*.json"), *home.folder.glob("sweeps/**/*.npz")]
    files += home.signals.iterdir()
    assert len(files) > 10
    for file in files:
        content = file.read_bytes()
        file.write_bytes(content[: int(kept * len(content))])
        with pytest.raises(eegsweep.InputError, match=rf"{re.escape(str(file))}.*cut short"):
            read_all(home)
        file.write_bytes(content)


def test_signals_of_the_right_length_are_checked_too(home):
    [file] = home.signals.iterdir()
    file.write_bytes(file.read_bytes()[:1000].ljust(file.stat().st_size, b"\0"))
    with pytest.raises(eegsweep.InputError, match="is damaged"):
        read_all(home)


def test_the_ids_of_mlflows_runs_can_be_done_without(home):
    (home.open("old").folder / "runs.json").write_text('{"sweep": "a')
    assert eegsweep.show("old", home=home.folder)["run_id"] is None


def test_mlflows_database_is_named(home):
    home.database.write_bytes(b"SQLite format 3\0" + bytes(99))
    with pytest.raises(eegsweep.InputError, match=r"mlflow\.db is cut short"):
        connect(home.tracking_uri(None), home)
