"""One real sweep, from Ray to the registry."""

import json
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import eegsweep
from docs.reference import pages
from eegsweep.data._open import open_dataset
from eegsweep.store._home import Home
from eegsweep.tracking._client import connect
from tests.shortcuts import without_ray, without_rehearsal
from tests.support import assert_mlflow_matches, cli, cli_json, trial_runs

SETTINGS = {"params.epochs": 3, "params.gpca_landmarks": 64, "params.window": 4, "split.folds": 2}


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    return tmp_path_factory.mktemp("a home with 100% odd #characters?")


@pytest.fixture(scope="module")
def summary(home):
    return eegsweep.run(
        "mmff", "simulated", name="main", trials=3, overrides=SETTINGS, home=home, quiet=True
    )


@pytest.fixture(scope="module")
def promoted(home, summary):
    return eegsweep.promote("main", model="seizure", home=home)


@pytest.fixture(scope="module")
def tested(summary, tmp_path_factory):
    """The test's signals, and the probabilities that it logged for them."""
    folder = tmp_path_factory.mktemp("logged")
    client = connect(summary["tracking_uri"])
    table = pd.read_csv(
        client.download_artifacts(summary["run_id"], "test_predictions.csv", folder)
    )
    recordings = {each.name: each for each in open_dataset("simulated").recordings}
    signals = np.array([recordings[name].signal.read(0, 1024) for name in table.recording], float)
    return signals, table[["p_background", "p_seizure"]].to_numpy()


def test_the_summary(home, summary):
    assert summary["state"] == "finished"
    assert summary["trials"] == {"complete": 3, "pruned": 0, "failed": 0}
    split = summary["split"]
    assert split["by"] == "patient"
    assert len({*split["test"], *split["folds"][0], *split["folds"][1]}) == 12
    low, high = summary["test"]["interval"]
    assert low <= summary["test"]["scores"]["balanced_accuracy"] <= high
    assert cli_json("show", "main", "--home", home) == summary
    assert "Test balanced_accuracy" in cli("show", "main", "--home", home).stdout
    assert "main" in cli("list", "--home", home).stdout


def test_mlflow_has_the_sweep_and_its_trials(home, summary):
    records = Home(home).open("main").trials()
    assert_mlflow_matches(summary, records)
    client, first = connect(summary["tracking_uri"]), trial_runs(summary)[0]
    assert (first.data.params["heads"], first.data.params["l1"]) == ("6", "0.0625")
    assert first.data.metrics["val_accuracy"] == records[0].validation["accuracy"]
    assert len(client.get_metric_history(first.info.run_id, "fold/accuracy")) == 2
    assert len(client.get_metric_history(first.info.run_id, "epoch/fold1_loss")) == 3
    artifacts = {each.path for each in client.list_artifacts(first.info.run_id)}
    assert artifacts >= {"settings.json", "confusion_matrix.csv", "out_of_fold.csv"}
    parent = client.get_run(summary["run_id"])
    assert parent.data.metrics["test_accuracy"] == summary["test"]["scores"]["accuracy"]
    assert parent.data.params["data.fingerprint"] == summary["data"]["fingerprint"]


def test_mlflow_has_the_repeats_the_ties_and_the_papers_setting(summary):
    runs, best = trial_runs(summary), summary["best"]
    metrics = runs[best["trial"]].data.metrics
    assert len(best["seed_scores"]) == 3
    assert metrics["val_balanced_accuracy"] == pytest.approx(np.mean(best["seed_scores"]))
    assert metrics["val_sd"] == best["validation_sd"]
    tied = [n for n, run in enumerate(runs) if "eegsweep.tie" in run.data.tags]
    assert tied == sorted(summary["ties"]) != []
    assert [run.data.tags.get("eegsweep.reference") for run in runs] == ["paper", None, None]


def test_plain_mlflow_loads_the_model_elsewhere_and_repeats_the_test(
    summary, promoted, tested, tmp_path
):
    np.save(tmp_path / "signals.npy", tested[0])
    script = f"""
import json, sys, mlflow, numpy as np
mlflow.set_tracking_uri({summary["tracking_uri"]!r})
model, signals = mlflow.pyfunc.load_model({promoted["uri"]!r}), np.load("signals.npy")
batch, alone = model.predict(signals), model.predict(signals[7:8])
heavy = sorted({{"ray", "optuna"}} & set(sys.modules))
print(json.dumps([list(batch), batch.values.tolist(), alone.values.tolist(), heavy]))
"""
    output = subprocess.check_output([sys.executable, "-c", script], cwd=tmp_path)
    classes, batch, alone, heavy = json.loads(output)
    assert (classes, heavy) == (["background", "seizure"], [])
    np.testing.assert_allclose(batch, tested[1], atol=1e-5)
    np.testing.assert_allclose(alone, tested[1][7:8], atol=1e-5)


def test_predict_repeats_the_test(home, promoted, tested, tmp_path):
    np.savetxt(tmp_path / "one.txt", tested[0][3].T)
    [result] = cli_json("predict", promoted["uri"], "one.txt", "--home", home, cwd=tmp_path)
    assert result["file"] == "one.txt"
    assert list(result["probabilities"].values()) == pytest.approx(tested[1][3], abs=1e-5)


@pytest.mark.parametrize(
    ("signals", "cause"),
    [(np.zeros((1, 3, 512)), "4 channels"), (np.full((1, 4, 512), np.nan), "NaN")],
)
def test_the_model_refuses_bad_signals(home, promoted, signals, cause):
    with pytest.raises(eegsweep.InputError, match=cause):
        eegsweep.load_model(promoted["uri"], home=home).predict_proba(signals)


@pytest.mark.parametrize(
    ("uri", "cause"),
    [
        ("models:/seizur@champion", "Did you mean 'seizure'"),
        ("models:/seizure@champ", "Did you mean 'champion'"),
        ("models:/seizure/9", "no version 9"),
        ("seizure", "models:/NAME@ALIAS"),
    ],
)
def test_a_wrong_model_is_explained(home, promoted, uri, cause):
    with pytest.raises(eegsweep.InputError, match=cause):
        eegsweep.load_model(uri, home=home)


@without_ray()
@without_rehearsal()
def test_a_worse_model_replaces_the_champion_only_by_force(home, summary):
    blind = {"split.folds": 2, "params.classifier": "extra_trees", "params.min_leaf": 10_000}
    eegsweep.run("baseline", "simulated", name="blind", trials=1, overrides=blind, home=home)
    assert eegsweep.promote("main", model="guarded", home=home)["version"] == 1
    assert eegsweep.promote("main", model="guarded", home=home)["version"] == 1
    refusal = cli("promote", "blind", "--model", "guarded", "--home", home, status=2)
    assert "validated better" in refusal.stderr
    forced = eegsweep.promote("blind", model="guarded", force=True, home=home)
    assert (forced["version"], forced["previous_version"]) == (2, 1)


def test_a_used_name_is_refused(home, summary):
    with pytest.raises(eegsweep.InputError, match="already used"):
        eegsweep.run("baseline", "simulated", name="main", home=home)


def test_resuming_a_finished_sweep_changes_nothing(home, summary):
    assert eegsweep.resume("main", home=home, quiet=True) == summary
    with pytest.raises(eegsweep.InputError, match="already has 3 trials"):
        eegsweep.resume("main", trials=2, home=home)


def test_every_export_resolves_and_is_documented():
    reference = "".join(pages().values())
    for name in eegsweep.__all__:
        assert getattr(eegsweep, name).__doc__
        assert f".{name}\n" in reference or name == "features"
