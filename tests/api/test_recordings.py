"""Sweeps on annotated recordings, and their models on whole files."""

import edfio
import mne
import numpy as np
import pandas as pd
import pytest
from timescoring.annotations import Annotation
from timescoring.scoring import EventScoring

import eegsweep
from eegsweep.data._open import open_dataset
from eegsweep.data._simulate.recordings import write_simulated_recordings
from eegsweep.search._problem.messages import Job
from eegsweep.trainables._fitted.model import Model
from tests.shortcuts import without_ray, without_rehearsal
from tests.support import cli, cli_json, pose, run_trial, trial_runs, two_rhythms, worker_for

CHANNELS = ("F7-T7", "T7-P7", "F8-T8", "T8-P8")
QUICK = {"classifier": "logistic", "window": 7, "balance": 3}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("long")


@pytest.fixture(scope="module")
def truth(folder):
    return write_simulated_recordings(
        folder / "data",
        n_patients=5,
        hours=1,
        seizures=4,
        file_seconds=900,
        channels=CHANNELS,
        sfreq=64,
    )


@pytest.fixture(scope="module")
def summary(folder, truth):
    settings = {f"params.{name}": value for name, value in QUICK.items()}
    settings |= {"metric": "event_f1", "split.test_fraction": 0.4, "params.highpass": 1}
    settings |= {"params.lowpass": 25, "params.notch": 20}
    summary = eegsweep.run("baseline", folder / "data", trials=2, overrides=settings, home=folder)
    eegsweep.promote(summary["name"], model="m", home=folder)
    return summary


@pytest.fixture(scope="module")
def model(folder, summary):
    return eegsweep.load_model("models:/m@champion", home=folder)


def test_event_scores_equal_timescoring_on_what_predict_finds(folder, truth, summary, model):
    scores = []
    for patient in summary["split"]["test"]:
        seizures = found = false = days = 0
        for file in sorted((folder / "data" / patient).glob("*.edf")):
            [result] = eegsweep.predict(model, file)
            events = [(e["onset"], e["onset"] + e["duration"]) for e in result["events"]]
            seconds = round(edfio.read_edf(file).duration)
            scoring = EventScoring(
                Annotation(list(truth[file.stem]), 1, seconds), Annotation(events, 1, seconds)
            )
            seizures, found = seizures + scoring.refTrue, found + scoring.tp
            false, days = false + scoring.fp, days + seconds / 86_400
        scores.append([found / seizures, 2 * found / (seizures + found + false), false / days])
    names = ["event_sensitivity", "event_f1", "false_alarms_per_day"]
    assert [summary["test"]["scores"][name] for name in names] == pytest.approx(np.mean(scores, 0))
    for patient, own in zip(summary["split"]["test"], scores, strict=True):
        assert [summary["test"]["patients"][patient][n] for n in names] == pytest.approx(own)
    assert summary["test"]["scores"]["event_sensitivity"] > 0


def test_predict_writes_events_and_a_plot(folder, truth, summary, tmp_path):
    files = sorted((folder / "data" / summary["split"]["folds"][0][0]).glob("*.edf"))
    results = cli_json("predict", "models:/m@champion", *files, "--out", tmp_path, "--home", folder)
    assert any(result["events"] for result in results)
    for file, result in zip(files, results, strict=True):
        table = pd.read_csv(tmp_path / f"{file.stem}_events.tsv", sep="\t")
        assert list(table)[:3] == ["onset", "duration", "eventType"]
        assert table.onset[table.eventType == "sz"].tolist() == [
            e["onset"] for e in result["events"]
        ]
        assert (tmp_path / f"{file.stem}_probability.png").read_bytes().startswith(b"\x89PNG")
    assert "event_f1" in cli("show", summary["name"], "--home", folder).stdout


def test_channels_in_another_order_and_spelling_give_the_same_probabilities(
    folder, model, tmp_path
):
    file = next((folder / "data").glob("*/*.edf"))
    signals = edfio.read_edf(file).signals[::-1]
    for signal in signals:
        signal.label = f"EEG {signal.label.lower().replace('t7', 'T3')}"
    edfio.Edf(signals).write(tmp_path / "other.edf")
    raw = mne.io.read_raw_edf(file, verbose="error")
    first, *others = eegsweep.predict(model, [file, tmp_path / "other.edf", raw])
    for other in others:
        assert other["probabilities"] == pytest.approx(first["probabilities"], abs=1e-6)

    edfio.Edf(signals[1:]).write(tmp_path / "fewer.edf")
    assert "T8-P8" in eegsweep.predict(model, tmp_path / "fewer.edf")[0]["warnings"][0]
    edfio.Edf(signals[2:]).write(tmp_path / "fewer.edf")
    with pytest.raises(eegsweep.InputError, match="lacks the channels F8-T8, T8-P8"):
        eegsweep.predict(model, tmp_path / "fewer.edf")


@pytest.mark.system
@without_ray()
@without_rehearsal()
def test_real_clips_by_patient_and_a_clip_with_its_channels_reversed(real_data, tmp_path):
    clips = real_data / "chbmit-clips"
    summary = eegsweep.run("baseline", clips, trials=1, home=tmp_path)
    assert summary["split"]["by"] == "patient"
    assert summary["best"]["validation"]["balanced_accuracy"] >= 0.74
    uri = eegsweep.promote(summary["name"], model="clips", home=tmp_path)["uri"]
    file = min(clips.rglob("*.edf"))
    edfio.Edf(edfio.read_edf(file).signals[::-1]).write(tmp_path / "reversed.edf")
    stored, reversed_ = eegsweep.predict(uri, [file, tmp_path / "reversed.edf"], home=tmp_path)
    assert reversed_["probabilities"] == stored["probabilities"]


def test_one_model_for_each_patient(folder, truth, tmp_path):
    problem = pose(open_dataset(folder / "data"), tmp_path, "baseline", {"split.per_patient": True})
    worker = worker_for(problem, tmp_path)
    record = run_trial(worker, QUICK).record
    assert record.state == "complete", record.error
    model = Model(worker.refit(Job(0, QUICK, True, record.event_rule)).model)
    assert list(model.patients) == list(record.patients)
    window = np.random.default_rng(0).normal(0, 20, (1, 4, 448))
    first, second = (model.predict_proba(window, patient=name) for name in model.patients[:2])
    assert not np.array_equal(first, second)
    with pytest.raises(eegsweep.InputError, match="no --patient"):
        model.predict_proba(window)


def test_a_model_with_ica_serves_what_was_tested_and_takes_whole_recordings_only(tmp_path):
    channels = ("FP1-F7", "FP2-F8", *CHANNELS)
    write_simulated_recordings(
        tmp_path / "data", n_patients=3, hours=0.25, seizures=1, channels=channels, sfreq=64
    )
    dataset = open_dataset(tmp_path / "data")
    worker = worker_for(pose(dataset, tmp_path, "baseline"), tmp_path)
    plain, cleaned = (worker.refit(Job(0, QUICK | {"ica": ica}, True)) for ica in (False, True))
    tested = cleaned.predictions.probabilities.mean(axis=0)
    assert tested != pytest.approx(plain.predictions.probabilities.mean(axis=0), abs=1e-4)
    model = Model(cleaned.model)
    served = [eegsweep.predict(model, file)[0] for file in (tmp_path / "data").glob("*/*.edf")]
    assert pytest.approx(tested[1], abs=1e-5) in [r["probabilities"]["seizure"] for r in served]
    with pytest.raises(eegsweep.InputError, match="whole recordings"):
        model.predict_proba(np.zeros((1, 6, 448)))


@without_ray()
def test_arrays_split_by_window_are_called_leaky_and_resume(tmp_path, capsys):
    settings = {"split.by": "window", "params.window": 1, "params.classifier": "logistic"}
    summary = eegsweep.run(
        "baseline", two_rhythms(), sfreq=128, trials=1, overrides=settings, home=tmp_path
    )
    assert "inflated" in capsys.readouterr().err
    assert [run.data.tags["eegsweep.leaky"] for run in trial_runs(summary)] == ["true"]
    assert eegsweep.resume(summary["name"], home=tmp_path)["state"] == "finished"
