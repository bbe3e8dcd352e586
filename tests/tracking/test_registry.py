"""A promoted home, after it has moved and after people have deleted things in MLflow."""

import json
import logging
import os
import shutil
import subprocess
import sys

import pytest

import eegsweep
from eegsweep.store._home import Home
from eegsweep.tracking._client import connect
from tests.report.sweeps import run_here
from tests.shortcuts import without_rehearsal
from tests.support import two_rhythms

pytestmark = pytest.mark.system

SIGNALS, LABELS = two_rhythms()
SPACE = {"trainable": "baseline", "split": {"folds": 2}, "params": {"trees": [2, 3]}}
URI = "models:/m@champion"


@pytest.fixture(scope="module")
@without_rehearsal()
def first(tmp_path_factory):
    """Version 2 of the model is the champion. The first home is gone."""
    home = tmp_path_factory.mktemp("first") / "home"
    data = (SIGNALS, LABELS)
    run_here(home, "s", SPACE, data, sfreq=128, trials=2, mlflow_experiment="mine")
    other = eegsweep.resume("s", home=home, quiet=True)["leaderboard"][1]["trial"]
    eegsweep.promote("s", model="m", trial=other, home=home)
    eegsweep.promote("s", model="m", home=home)
    answer = answer_of(home)
    return home.rename(home.with_name("kept")), home, answer


@pytest.fixture
def home(first, tmp_path):
    return shutil.copytree(first[0], tmp_path / "a home")


def answer_of(home):
    return eegsweep.load_model(URI, home=home).predict_proba(SIGNALS).tolist()


def client_of(home):
    return connect(Home(home).tracking_uri(None), Home(home))


def purge(home, delete):
    client = client_of(home)
    delete(client, client.get_experiment_by_name("mine").experiment_id)
    uri = client.tracking_uri
    command = ["gc", "--backend-store-uri", uri, "--tracking-uri", uri]
    subprocess.run([sys.executable, "-m", "mlflow", *command], check=True)


def delete_runs(client, experiment):
    for run in client.search_runs([experiment]):
        client.delete_run(run.info.run_id)


def test_a_moved_home_predicts_and_writes_nothing_at_its_old_path(first, home):
    assert answer_of(home) == first[2]
    run_here(home, "next", SPACE, (SIGNALS, LABELS), sfreq=128, trials=1, mlflow_experiment="mine")
    run_id = eegsweep.resume("next", home=home, quiet=True)["run_id"]
    assert (home / "artifacts" / run_id / "artifacts/report.html").exists()
    assert not first[1].exists()


def test_a_sweep_that_named_its_homes_database_moves_too(first, home):
    stored = json.loads((file := home / "sweeps/s/sweep.json").read_text())
    file.write_text(json.dumps(stored | {"tracking_uri": f"sqlite:///{first[1]}/mlflow.db"}))
    assert eegsweep.promote("s", model="m", home=home)["version"] == 2
    assert not first[1].exists()


def test_a_read_only_home_is_read_and_never_written(first, home, monkeypatch):
    monkeypatch.setattr(Home, "is_read_only", True)
    before = {path: path.stat().st_mtime_ns for path in home.rglob("*")}
    assert answer_of(home) == first[2]
    for call in (eegsweep.rollback, lambda _, home: eegsweep.run(SPACE, "simulated", home=home)):
        with pytest.raises(eegsweep.InputError, match="read-only"):
            call("m", home=home)
    assert {path: path.stat().st_mtime_ns for path in home.rglob("*")} == before


@without_rehearsal()
def test_purged_runs_are_rebuilt_from_the_home(first, home, capsys):
    purge(home, delete_runs)
    assert answer_of(home) == first[2]
    assert "gone from MLflow" in capsys.readouterr().err
    promoted = eegsweep.promote("s", model="m", home=home)
    assert (promoted["version"], answer_of(home)) == (2, first[2])
    assert "gone" not in capsys.readouterr().err
    assert client_of(home).get_run(promoted["run_id"]).data.params

    shutil.rmtree(home / "sweeps/s")
    with pytest.raises(eegsweep.InputError, match=r"version 1 are gone.*'s'"):
        eegsweep.rollback("m", home=home)
    assert int(client_of(home).get_registered_model("m").aliases["champion"]) == 2


@pytest.mark.parametrize("delete", [delete_runs, lambda client, id: client.delete_experiment(id)])
def test_deleted_runs_come_back_with_a_promotion(home, delete):
    client = client_of(home)
    client.rename_experiment(experiment := client.get_experiment_by_name("mine").experiment_id, "x")
    delete(client, experiment)
    run = client.get_run(eegsweep.promote("s", model="m", home=home)["run_id"]).info
    assert (run.lifecycle_stage, run.experiment_id) == ("active", experiment)


def test_a_deleted_champion_is_named_and_rolled_back_from(home):
    client_of(home).delete_model_version("m", "2")
    with pytest.raises(eegsweep.InputError, match=r"version 2.*deleted.*rollback"):
        answer_of(home)
    assert eegsweep.rollback("m", home=home)["version"] == 1


def test_runs_name_their_data_and_a_version_has_its_card(home):
    client = client_of(home)
    runs = client.search_runs([client.get_experiment_by_name("mine").experiment_id])
    assert [[each.dataset.name for each in r.inputs.dataset_inputs] for r in runs] == [
        ["memory"]
    ] * 3
    trial = client.get_run(eegsweep.show("s", home=home)["best"]["run_id"]).data
    assert (trial.tags["eegsweep.device"], trial.tags["mlflow.source.name"]) == ("cpu", "baseline")
    assert trial.metrics["peak_memory_bytes"] > 10**7
    assert "not been evaluated" in client.get_model_version("m", "2").description
    eegsweep.evaluate(URI, two_rhythms(seed=1), sfreq=128, home=home, quiet=True)
    card = client.get_model_version("m", "2").description
    for part in ("40 recordings", "by record", "95% interval", "4 s at 128 Hz", "Evaluated on"):
        assert part in card
    assert "not been evaluated" not in card


def test_the_process_is_left_as_it_was(home, monkeypatch):
    monkeypatch.delenv("MLFLOW_DISABLE_TELEMETRY")
    monkeypatch.setattr(logging.getLogger("mlflow"), "level", logging.DEBUG)
    before = dict(os.environ)
    eegsweep.resume("s", home=home, quiet=True)
    answer_of(home)
    assert (logging.getLogger("mlflow").level, dict(os.environ)) == (logging.DEBUG, before)


def test_a_picture_that_fails_costs_no_score(home, monkeypatch):
    purge(home, delete_runs)
    monkeypatch.setattr("matplotlib.figure.Figure.savefig", None)
    run = client_of(home).get_run(eegsweep.resume("s", home=home, quiet=True)["run_id"])
    assert (run.info.status, "test_accuracy" in run.data.metrics) == ("FINISHED", True)
