"""A detector on its way to another hospital: promoted, guarded, saved and calibrated."""

import json
import re
import shutil
import subprocess
from dataclasses import replace
from unittest.mock import patch

import edfio
import numpy as np
import pytest
import yaml
from mlflow import MlflowClient, MlflowException
from typer.testing import CliRunner

import eegsweep
from eegsweep.api._succession import breaks
from eegsweep.cli import app
from eegsweep.store._home import Home
from eegsweep.tracking._client import connect
from eegsweep.trainables import StoredModel
from tests.detectors import CHANNELS, RATE, night
from tests.environments import environment_of
from tests.report.sweeps import in_process, run_here
from tests.result_types import faults
from tests.shortcuts import without_rehearsal
from tests.support import two_rhythms

URI = "models:/m@champion"
SPACE = {"trainable": "baseline", "split": {"folds": 2}, "params": {"classifier": "logistic"}}


def ward(folder, patients, size=150, seizures=((120, 160),), seed=0):
    """Five minutes for each name in `patients`. `size` may be one for each."""
    folder.mkdir()
    rows = ["file,patient,onset,offset"]
    for n, (name, own) in enumerate(zip(patients, np.resize(size, len(patients)), strict=True)):
        samples = night(seed + n, 300, seizures, size=own)
        signals = [
            edfio.EdfSignal(row, RATE, label=label, physical_dimension="uV")
            for label, row in zip(CHANNELS, samples, strict=True)
        ]
        edfio.Edf(signals).write(folder / f"{n}.edf")
        rows += [f"{n}.edf,{name},{onset},{offset}" for onset, offset in seizures or [("", "")]]
    (folder / "recordings.csv").write_text("\n".join(rows))
    return folder


@pytest.fixture(scope="module")
def unrehearsed():
    def quickly(function, *arguments, **options):
        with without_rehearsal(), in_process():
            return function(*arguments, **options)

    return quickly


@pytest.fixture(scope="module")
def home(tmp_path_factory, unrehearsed):
    home = tmp_path_factory.mktemp("lab")
    run_here(home, "detector", SPACE, ward(home / "north", "abcd"), trials=1)
    unrehearsed(eegsweep.promote, "detector", model="m", home=home)
    return home


@pytest.fixture(scope="module")
def saved(home, unrehearsed):
    unrehearsed(eegsweep.save, URI, to=home / "saved", home=home)
    return home / "saved"


@pytest.fixture(scope="module")
def faint(home):
    """Seizures too faint for the model's own rule."""
    return ward(home / "south", "wxyz", size=12, seed=10)


def version_of(home, model, number):
    return connect(Home(home).tracking_uri(None)).get_model_version(model, str(number))


def test_the_card_has_the_method_the_warnings_the_events_and_the_rule(home, saved):
    sweep, card = eegsweep.show("detector", home=home), version_of(home, "m", 1).description
    rule = sweep["best"]["event_rule"]
    assert rule == {"threshold": 0.5, "smoothing": 5, "min_duration": 5}
    assert sweep["test"]["scores"]["detection_delay"] == 5 + 2 + 4
    for part in (
        "**Method:** baseline (",
        "holdout, on 1 patient.",
        "0.0 false alarms a day, from 0.08 hours; a median detection delay of 11 s",
        "averaged over 5 s, stays above a threshold of 0.5 for 5 s",
        "Seizures are 13% of the data",
    ):
        assert part in card
    assert card in (saved / "README.md").read_text()
    assert yaml.safe_load((saved / "MLmodel").read_text())["metadata"]["event_rule"] == rule
    eegsweep.write_report("detector", out=home / "report.html", home=home)
    assert "detection delay" in (home / "report.html").read_text()


def test_an_ensembles_delay_counts_its_longest_window(home):
    space = SPACE | {"ensemble": True, "params": {"classifier": "logistic", "window": [2, 8]}}
    run_here(home, "blend", space, home / "north", trials=2)
    sweep = eegsweep.show("blend", home=home)
    window = max(each["params"]["window"] for each in sweep["ensemble"]["members"])
    delays = (
        side["detection_delay"]
        for side in (sweep["ensemble"]["validation"], sweep["test"]["scores"])
    )
    assert [*delays] == [5 + 2 + window] * 2


def test_latest_is_the_newest_version(home):
    for uri in ("models:/m@latest", "models:/m@Latest", "models:/m/latest"):
        assert eegsweep.load_model(uri, home=home).task == "detection"


def test_another_kind_of_model_takes_the_alias_only_by_force(home, unrehearsed):
    run_here(home, "segments", SPACE, "simulated", trials=1)
    options = {"model": "guarded", "home": home}
    unrehearsed(eegsweep.promote, "detector", **options)
    with pytest.raises(eegsweep.InputError, match="task is to classify segments, not detection"):
        eegsweep.promote("segments", **options)
    assert unrehearsed(eegsweep.promote, "segments", force=True, **options)["version"] == 2
    assert "Simulated EEG" in version_of(home, "guarded", 2).description
    with pytest.raises(eegsweep.InputError, match=r"task is detection.*--force"):
        eegsweep.rollback(**options)
    assert eegsweep.load_model("models:/guarded@champion", home=home).task is None
    assert eegsweep.rollback(force=True, **options)["version"] == 1


@pytest.mark.parametrize(
    ("change", "own", "cause"),
    [
        ({"classes": ["a", "b"]}, {}, "classes are a, b"),
        ({"channels": [*CHANNELS, "O1"]}, {}, "channels are O1, "),
        ({"channels": CHANNELS[::-1]}, {}, "another order"),
        ({"may_lack": 0}, {}, "may lack 0"),
        ({"sfreq": 256.0}, {}, "256 Hz"),
        ({"is_resampled": True}, {}, "--sfreq"),
        ({}, {"window_samples": 1024}, "at least 8 s"),
        ({}, {"ica": True}, "whole recordings"),
        ({}, {"patient": "a"}, "only the patients"),
        ({"may_lack": 2, "event_rule": None}, {"window_samples": 256, "trainable": "mmff"}, None),
    ],
)
def test_what_would_break_an_aliases_users(home, change, own, cause):
    present = StoredModel.read(home / "sweeps/detector/models/winner1")
    new = replace(present, members=[replace(present.members[0], **own)], **change)
    assert [cause in each for each in breaks(present, new)] == [True] * bool(cause)


def test_a_registry_apart_from_the_runs(home, tmp_path, monkeypatch, unrehearsed):
    monkeypatch.setenv("MLFLOW_REGISTRY_URI", registry := f"sqlite:///{tmp_path}/registry.db")
    with pytest.raises(eegsweep.InputError, match="Check MLFLOW_REGISTRY_URI"):
        eegsweep.load_model(URI, home=home)
    promoted = unrehearsed(eegsweep.promote, "detector", model="apart", home=home)
    assert promoted["tracking_uri"] == registry
    assert eegsweep.load_model(promoted["uri"], home=tmp_path / "none").task == "detection"
    assert not (tmp_path / "none").exists()
    monkeypatch.delenv("MLFLOW_REGISTRY_URI")
    with pytest.raises(eegsweep.InputError, match="no model 'apart'"):
        eegsweep.load_model(promoted["uri"], home=home)


def test_a_registry_with_no_aliases_is_named(home, unrehearsed):
    refusal = MlflowException("API request to endpoint /alias failed with error code 404 != 200")
    with (
        patch.object(MlflowClient, "set_registered_model_alias", side_effect=refusal),
        pytest.raises(eegsweep.InputError, match=r"has no aliases.*models:/bare/1"),
    ):
        unrehearsed(eegsweep.promote, "detector", model="bare", home=home)
    with pytest.raises(eegsweep.InputError, match=r"has no aliases.*models:/bare/latest"):
        eegsweep.load_model("models:/bare@champion", home=home)


def test_a_saved_folder_needs_no_home_and_holds_no_eeg(home, saved, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    file = home / "north/0.edf"
    assert eegsweep.predict(saved, file) == eegsweep.predict(URI, file, home=home)
    assert not [*tmp_path.iterdir(), *saved.rglob("sample.npz")]
    subprocess.run(["sha256sum", "--check", "--quiet", "SHA256SUMS"], cwd=saved, check=True)
    with pytest.raises(eegsweep.InputError, match="is no empty folder"):
        eegsweep.save(saved, to=saved)


@pytest.mark.parametrize("damage", ["cut", "remove"])
@pytest.mark.parametrize(
    "name", ["artifacts/saved/state0.npz", "artifacts/saved/model.json", "README.md", "SHA256SUMS"]
)
def test_a_damaged_folder_is_refused(saved, tmp_path, name, damage):
    file = shutil.copytree(saved, tmp_path / "copy") / name
    lines = file.read_bytes().splitlines(keepends=True)
    file.write_bytes(b"".join(lines[:-1])) if damage == "cut" else file.unlink()
    with pytest.raises(eegsweep.InputError, match=f"is damaged: .*{name}"):
        eegsweep.load_model(tmp_path / "copy")


@pytest.mark.system
def test_a_saved_folder_runs_in_an_environment_of_its_own_requirements(home, faint, tmp_path):
    eegsweep.save(URI, to=(folder := tmp_path / "saved"), home=home)
    requirements = (folder / "requirements.txt").read_text().split()
    assert not [each for each in requirements if each.startswith(("ray", "torch", "eegsweep"))]
    python, file = environment_of(requirements, tmp_path / "env"), home / "north/0.edf"

    def run(*arguments):
        command = [python, "-m", "eegsweep", *arguments, "--json"]
        own = {"PYTHONPATH": str(folder / "code"), "HOME": str(tmp_path)}
        return json.loads(subprocess.check_output(command, cwd=tmp_path, env=own))

    [found], [expected] = (
        run("predict", folder, file, "--out", "out"),
        eegsweep.predict(folder, file),
    )
    assert found["events"][0] == pytest.approx(expected["events"][0])
    assert run("evaluate", folder, "--data", faint, "--out", "report.html")["seen"] == []
    assert run("calibrate", folder, "--data", faint, "--model", "local")["version"] == 1


def test_calibration_finds_faint_seizures_and_its_data_is_then_seen(home, faint, unrehearsed):
    done = unrehearsed(eegsweep.calibrate, URI, faint, model="local", home=home)
    assert faults(done, eegsweep.Calibration) == []
    assert done["counts"] == {
        "before": {"seizures": 4, "found": 0, "false_alarms": 0},
        "after": {"seizures": 4, "found": 4, "false_alarms": 0},
    }
    parent = eegsweep.load_model(URI, home=home)
    assert done["before"] == pytest.approx(eegsweep.evaluate(parent, faint)["scores"])
    version = version_of(home, "local", 1)
    assert version.tags["eegsweep.parent"] == done["parent"] == "models:/m/1"
    assert "Calibrated on south:** 4 patients" in version.description
    assert version.description.count("Alarm rule") == 1

    others = ward(home / "east", "uv", size=12, seed=20)
    found = eegsweep.evaluate(done["uri"], [faint, others, home / "north"], home=home)
    assert {f"south/{n}" for n in range(4)} < {*found["seen"]}
    assert (len(found["seen"]), found["sources"]["east"]["found"]) == (4 + 3, 2)
    assert "false alarms a day, from 0.25 hours" in version_of(home, "local", 1).description
    live = eegsweep.load_model(done["uri"], home=home).stream()
    [alarm] = live.push(night(20, 300, [(120, 160)], size=12))
    assert alarm["raised_at"] - 120 == found["patients"]["east/u"]["detection_delay"]


def test_a_patient_is_scored_by_a_fit_that_never_saw_them(home, tmp_path, unrehearsed):
    """Only the last patient's seizures are faint, so the others cannot teach their threshold."""
    data = ward(tmp_path / "data", "wxyz", size=[150, 150, 150, 12], seed=10)
    done = unrehearsed(eegsweep.calibrate, URI, data, model="mixed", home=home)
    assert done["counts"]["after"]["found"] == 3
    assert eegsweep.predict(done["uri"], data / "3.edf", home=home)[0]["events"]


def test_background_of_one_patient_sets_the_alarm_rate(home, saved, tmp_path, unrehearsed):
    """A rhythm that is normal for this patient sets the parent off."""
    data = ward(tmp_path / "data", "ppp", size=90, seed=30)
    (data / "recordings.csv").write_text(
        "file,patient,onset,offset\n0.edf,p,,\n1.edf,p,,\n2.edf,p,,"
    )
    command = ["calibrate", str(saved), "--data", str(data), "--model", "p", "--home", str(home)]
    assert "Give --false-alarms N" in str(CliRunner().invoke(app, command).exception)
    shown = unrehearsed(CliRunner().invoke, app, [*command, "--false-alarms", "1"]).stdout
    assert "3 records, each left out" in shown
    before, after = re.search(r"false alarms +(\d+) +(\d+)", shown).groups()
    assert (before, int(after) <= 1) == ("3", True)  # the loudest record may pass the others' limit
    assert "too little to vouch" in shown
    later = eegsweep.evaluate(
        "models:/p@champion", ward(tmp_path / "later", "p", seed=40), home=home
    )
    assert later["sources"]["later"]["found"] == 1


def test_a_classifier_of_segments_is_calibrated_too(tmp_path, home, unrehearsed):
    sweep = run_here(tmp_path, "s", SPACE, two_rhythms(), sfreq=128, trials=1)
    signals, labels = two_rhythms(seed=1)
    signals += 12 * np.sin(np.arange(512) * 0.3, dtype=np.float32)  # the first class's rhythm
    options = {"model": "shifted", "sfreq": 128, "home": home}
    parent = sweep.model_folder("winner1")
    with pytest.raises(eegsweep.InputError, match="needs a model of the detection task"):
        eegsweep.calibrate(parent, (signals, labels), false_alarms=1, **options)
    done = unrehearsed(eegsweep.calibrate, parent, (signals, labels), **options)
    assert done["before"]["accuracy"] < 0.7 < 0.9 < done["after"]["accuracy"]
