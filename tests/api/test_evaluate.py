"""A sweep over three sources, and its model on other data."""

import json
import shutil

import edfio
import numpy as np
import pytest
import requests

import eegsweep
from eegsweep.data._core.channels import BIPOLAR
from eegsweep.data._simulate.recordings import write_simulated_recordings
from eegsweep.tracking._client import connect
from tests.result_types import faults
from tests.shortcuts import without_ray, without_rehearsal
from tests.signal_files import npy, write_files
from tests.support import EEGSWEEP, cli, cli_json, server

URI = "models:/m@champion"
SPACE = {"trainable": "baseline", "split": {"folds": 2}, "sampler": "grid", "pruner": "none"}
SPACE["params"] = {"balance": 3, "classifier": ["logistic", "extra_trees"], "min_leaf": 100_000}


def simulate(folder, seed, channels=BIPOLAR[:6], **options):
    options = {"n_patients": 3, "hours": 0.2, "seizures": 2, "sfreq": 128} | options
    write_simulated_recordings(folder, channels=channels, seed=seed, **options)
    return folder


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    return tmp_path_factory.mktemp("sources")


@pytest.fixture(scope="module")
def sources(home):
    north = simulate(home / "north", 1, BIPOLAR[:8], n_patients=4)
    return [north, simulate(home / "south", 2, sfreq=100), simulate(home / "calm", 3, seizures=0)]


@pytest.fixture(scope="module")
def elsewhere(home):
    return simulate(home / "elsewhere", 4, BIPOLAR[:5], n_patients=2)


@pytest.fixture(scope="module")
@without_rehearsal()
def sweeps(home, sources):
    by_source = {"split.by": "source", "params.classifier": "logistic", "traces": False}
    with without_ray():
        pooled = eegsweep.run(SPACE, sources, name="all", home=home, quiet=True)
        apart = eegsweep.run(SPACE, sources, name="apart", overrides=by_source, home=home)
    eegsweep.promote("all", model="m", home=home)
    return pooled, apart


@pytest.fixture(scope="module")
def model(home, sweeps):
    return eegsweep.load_model(URI, home=home)


def test_every_output_has_each_sources_scores(home, sweeps):
    pooled, names = sweeps[0], {"north", "south", "calm"}
    assert faults(pooled, eegsweep.SweepSummary) == []
    assert pooled["best"]["sources"].keys() == pooled["test"]["sources"].keys() == names
    assert pooled["test"]["sources"]["calm"]["seizures"] == 0
    assert pooled["test"]["missing_channels"]["channels"] == 2
    metrics = connect(pooled["tracking_uri"]).get_run(pooled["run_id"]).data.metrics
    assert metrics["source/south/test_auc"] == pooled["test"]["sources"]["south"]["scores"]["auc"]
    assert "source_north_auc" in eegsweep.trials("all", home=home)
    assert "test by source" in cli("show", "all", "--home", home).stdout


def test_a_split_by_source_tests_all_of_each(sweeps):
    test = sweeps[1]["test"]
    assert (test["protocol"], len(test["folds"])) == ("nested", 3)
    assert {n: own["seizures"] for n, own in test["sources"].items()} == {
        "north": 8,
        "south": 6,
        "calm": 0,
    }
    assert test["missing_channels"]["scores"]["auc"] != test["scores"]["auc"]


def test_a_sweep_of_several_sources_resumes_and_refuses_a_changed_one(home, sources, sweeps):
    assert eegsweep.resume("all", home=home)["test"] == sweeps[0]["test"]
    file = sources[1] / "sim01/sim01_01.edf"
    kept = file.read_bytes()
    file.write_bytes(kept[:-2000] + bytes(2000))
    try:
        with pytest.raises(eegsweep.InputError, match="south/sim01_01 differs"):
            eegsweep.resume("all", home=home)
    finally:
        file.write_bytes(kept)


def test_data_describes_each_source(sources):
    found = cli_json("data", sources[0], "--data", sources[1])
    assert (found["patients"], found["seizures"], len(found["montage"])) == (7, 14, 6)
    assert found["sources"]["south"]["sfreq"] == 100


def test_on_the_sweeps_own_data_it_gives_the_test_scores(home, sources, sweeps):
    test, found = sweeps[0]["test"], eegsweep.evaluate(URI, sources, home=home)
    assert faults(found, eegsweep.Evaluation) == []
    assert found["scores"] == pytest.approx(test["scores"])
    assert found["interval"] == pytest.approx(test["interval"])
    assert sorted(found["patients"]) == sorted(sweeps[0]["split"]["test"])
    assert len(found["seen"]) == 10 - len(found["patients"])
    for name, own in test["sources"].items():
        assert found["sources"][name] | {"scores": 0} == own | {"scores": 0, "intervals": {}}


def test_its_run_is_linked_from_the_version(home, elsewhere, sweeps):
    found = cli_json("evaluate", URI, "--data", elsewhere, "--home", home)
    client = connect(sweeps[0]["tracking_uri"])
    run = client.get_run(found["run_id"])
    assert found["run_id"] in client.get_model_version("m", "1").tags.values()
    assert run.data.metrics["eval_auc"] == found["scores"]["auc"]
    assert "eegsweep.state" not in run.data.tags
    assert "report.html" in [each.path for each in client.list_artifacts(found["run_id"])]
    assert (found["seen"], found["sources"]["elsewhere"]["seizures"]) == ([], 4)
    assert all(text in " ".join(found["warnings"]) for text in ("other people", "F3-C3"))


def test_a_trained_patient_is_known_in_a_renamed_folder_and_under_another_name(
    tmp_path, sources, elsewhere, sweeps, model
):
    trained = next(n for f in sweeps[0]["split"]["folds"] for n in f if n.startswith("north"))
    shutil.copy(
        next((sources[0] / trained.removeprefix("north/")).glob("*.edf")), tmp_path / "a.edf"
    )
    for name, patient in (("b", "sim01"), ("c", "sim02")):
        shutil.copy(next((elsewhere / patient).glob("*.edf")), tmp_path / f"{name}.edf")
    rows = "file,patient,onset,offset\na.edf,Ann,1,9\nb.edf,Ann,1,9\nc.edf,Bob,1,9\n"
    (tmp_path / "recordings.csv").write_text(rows)
    found = eegsweep.evaluate(model, tmp_path)
    assert (found["seen"], list(found["patients"]), found["run_id"]) == (["a", "b"], ["Bob"], None)


def test_data_with_no_seizure_is_scored(tmp_path, model):
    found = eegsweep.evaluate(model, simulate(tmp_path / "well", 9, seizures=0, n_patients=1))
    assert found["scores"]["sensitivity"] is None
    assert found["sources"]["well"]["hours"] == pytest.approx(0.2)


def test_bad_sources_are_named_before_any_work(tmp_path, home, elsewhere, model):
    few = simulate(tmp_path / "few", 5, BIPOLAR[:3], n_patients=1)
    bare = tmp_path / "bare"
    bare.mkdir()
    shutil.copy(elsewhere / "sim01/sim01_01.edf", bare)
    for data, cause in (
        (few, "few.*lacks"),
        (bare, "bare has no labels"),
        ("simulated", "segments"),
    ):
        with pytest.raises(eegsweep.InputError, match=f"Source .*{cause}"):
            eegsweep.evaluate(model, [elsewhere, data])
    with pytest.raises(eegsweep.InputError, match="Nothing in north is left"):
        eegsweep.evaluate(home / "sweeps/apart/models/winner1", home / "north")


def test_predict_names_missing_channels_and_the_wrong_unit(sources, elsewhere, model):
    [lacking] = eegsweep.predict(model, elsewhere / "sim01/sim01_01.edf")
    assert "lacks the channels F3-C3" in lacking["warnings"][0]
    signals = [each.data for each in edfio.read_edf(sources[1] / "sim01/sim01_01.edf").signals]
    right, wrong = eegsweep.predict(model, [np.array(signals) * k for k in (1, 1e-3)], sfreq=100)
    assert (right["unfamiliar"], right["warnings"], wrong["unfamiliar"]) == (False, [], True)
    assert "millivolts" in wrong["warnings"][0]


def test_a_resampled_model_does_not_guess_a_files_rate(tmp_path, model):
    write_files(tmp_path, {"a.npy": npy(np.random.default_rng(0).normal(0, 30, (6, 2000)))})
    with pytest.raises(eegsweep.InputError, match="--sfreq"):
        eegsweep.predict(model, tmp_path / "a.npy")


def test_the_server_warns_of_unfamiliar_windows_and_of_its_alarm_rate(home, elsewhere, model):
    windows = np.random.default_rng(0).normal(0, 2e-5, (2, 6, model.window_samples))
    with server(*EEGSWEEP, "serve", URI, "--false-alarms", "1", "--home", home) as port:
        url, session = f"http://127.0.0.1:{port}", requests.Session()
        session.trust_env = False
        answer = session.post(f"{url}/invocations", json={"inputs": windows.tolist()}).json()
        file = session.post(f"{url}/edf", (elsewhere / "sim01/sim01_01.edf").read_bytes()).json()
    assert answer["unfamiliar"]
    assert "volts" in answer["warnings"][0]
    assert "F3-C3" in file["warnings"][0]
    assert "vouch for 1 false" in " ".join(file["warnings"])


def test_the_user_chooses_the_alarm_rate(elsewhere, model):
    strict, loose = (eegsweep.evaluate(model, elsewhere, false_alarms=n) for n in (1, 1e5))
    assert strict["event_rule"]["threshold"] >= loose["event_rule"]["threshold"]
    assert any("takes 72 hours" in text for text in strict["warnings"])
    assert not any("vouch" in text for text in loose["warnings"])
    [found] = eegsweep.predict(model, elsewhere / "sim01/sim01_01.edf", false_alarms=1)
    assert "too little to vouch" in " ".join(found["warnings"])
    with pytest.raises(eegsweep.InputError, match="--false-alarms is -1"):
        eegsweep.predict(model, [], false_alarms=-1)


@pytest.mark.system
@without_rehearsal()
def test_promote_refuses_a_model_that_is_worse_on_the_check(home, elsewhere, sweeps):
    """The other sweep has another split, so validation alone would let the worse one in."""
    options = {"model": "checked", "check": elsewhere, "home": home}
    first = eegsweep.promote("apart", **options)
    assert faults(first, eegsweep.Promotion) == []
    assert (first["check"]["present"], first["check"]["new"]["model"]) == (
        None,
        "models:/checked/1",
    )
    blind = sweeps[0]["leaderboard"][-1]["trial"]
    with pytest.raises(eegsweep.InputError, match="checked/1 scores better on elsewhere"):
        eegsweep.promote("all", trial=blind, **options)
    client = connect(first["tracking_uri"])
    assert int(client.get_model_version_by_alias("checked", "champion").version) == 1
    forced = eegsweep.promote("all", trial=blind, force=True, **options)
    assert (forced["version"], forced["check"]["new"]["scores"]["auc"]) == (2, 0.5)
    assert eegsweep.promote("apart", **options)["version"] == 1


def test_a_model_keeps_no_patients_name(home, sweeps):
    stored = (home / "sweeps/all/models/winner1/model.json").read_text()
    assert json.loads(stored)["trained_on"]["recordings"]
    assert "sim0" not in stored
