"""What a trial computes, and what it must never see."""

from dataclasses import replace

import numpy as np
import pytest

from eegsweep.data._open import open_dataset
from eegsweep.search._problem.messages import Job
from eegsweep.trainables.mmff._modalities import StftTokens
from tests.support import pose, run_trial, segments, two_rhythms, worker_for, write_space

QUICK_MMFF = {"epochs": 2, "gpca_landmarks": 64}


def test_a_trial_computes_only_the_steps_that_its_change_reaches(tmp_path, monkeypatch):
    problem = pose(segments(*two_rhythms()), tmp_path, "mmff")
    first = run_trial(worker_for(problem, tmp_path), QUICK_MMFF).record
    assert sorted(first.computed) == ["gpca", "network", "sampen", "stft"]

    monkeypatch.setattr(StftTokens, "transform", lambda *_: pytest.fail("computed an STFT"))
    other = worker_for(problem, tmp_path)
    assert run_trial(other, QUICK_MMFF | {"l1": 0.1}).record.computed == ["network"]
    assert run_trial(other, QUICK_MMFF | {"svm_c": 3}).record.computed == []
    again = run_trial(other, QUICK_MMFF).record
    assert (again.validation, again.epochs) == (first.validation, first.epochs)


@pytest.mark.parametrize(
    ("space", "params"),
    [("mmff", QUICK_MMFF), ("baseline", {"classifier": "svm", "window": 1, "overlap": 0.5})],
)
def test_the_test_signals_change_nothing_that_is_fitted(tmp_path, space, params):
    def fit(signals, folder):
        problem = pose(segments(signals, labels), folder, space)
        worker = worker_for(problem, folder)
        return problem.split, run_trial(worker, params), worker.refit(Job(0, params, refit=True))

    signals, labels = two_rhythms()
    split, trial, refitted = fit(signals, tmp_path / "a")
    changed = signals.copy()
    changed[split.final.scored] = 30 * two_rhythms(len(split.final.scored), seed=1)[0]
    _, other_trial, other = fit(changed, tmp_path / "b")

    np.testing.assert_equal(other.model.members[0].state, refitted.model.members[0].state)
    np.testing.assert_array_equal(
        other_trial.predictions.probabilities, trial.predictions.probabilities
    )
    assert not np.allclose(other.predictions.probabilities, refitted.predictions.probabilities)


@pytest.mark.parametrize(
    ("space", "params"),
    [
        ("baseline", {"trees": 30}),
        ("baseline", {"trees": 30, "window": 2, "overlap": 0.5}),
        ("mmff", {"epochs": 5, "gpca_landmarks": 64, "window": 4}),
    ],
)
def test_labels_shuffled_by_record_score_at_chance(real_data, tmp_path, space, params):
    bonn = open_dataset(real_data / "bonn.zip")
    labels = np.random.default_rng(0).permutation([each.label for each in bonn.recordings])
    shuffled = [replace(r, label=str(y)) for r, y in zip(bonn.recordings, labels, strict=True)]
    problem = pose(replace(bonn, recordings=tuple(shuffled)), tmp_path, space)
    worker = worker_for(problem, tmp_path)
    # Three standard errors, for 400 and for 100 records.
    assert run_trial(worker, params).record.score == pytest.approx(0.2, abs=0.06)
    test = worker.refit(Job(0, params, refit=True)).test
    assert test["scores"]["accuracy"] == pytest.approx(0.2, abs=0.12)


@pytest.mark.parametrize(("fault", "cause"), [("raise", "the planted fault"), ("nan", "NaN")])
def test_a_fault_fails_the_trial_with_its_traceback(tmp_path, fault, cause):
    problem = pose(segments(*two_rhythms()), tmp_path, write_space(tmp_path))
    record = run_trial(worker_for(problem, tmp_path), {"fault": fault}).record
    assert (record.state, record.score) == ("failed", None)
    assert record.error.startswith("Traceback")
    assert cause in record.error


def test_any_window_is_scored_on_the_same_segments(tmp_path):
    worker = worker_for(pose(segments(*two_rhythms()), tmp_path, "baseline"), tmp_path)
    whole, cut = (run_trial(worker, {"trees": 5, "window": w}).predictions for w in (None, 1.5))
    assert len(whole.ranges) == 32
    np.testing.assert_array_equal(whole.ranges, cut.ranges)


def test_a_trial_has_the_same_cost_whether_its_network_was_cached_or_not(tmp_path):
    worker = worker_for(pose(segments(*two_rhythms()), tmp_path, "mmff"), tmp_path)
    first, again = (run_trial(worker, QUICK_MMFF).record for _ in range(2))
    assert again.computed == []
    assert again.cost["parameters"] == first.cost["parameters"] > 10_000
    assert again.cost["model_bytes"] == first.cost["model_bytes"] > 40_000
    assert again.cost["predict_ms"] > 0


def test_a_model_for_each_patient_is_as_large_as_all_of_them(tmp_path):
    signals, labels = two_rhythms(60)

    def cost(n_patients):
        count, patients = 20 * n_patients, [f"p{n // 20}" for n in range(60)]
        dataset = segments(signals[:count], labels[:count], patients=patients)
        problem = pose(dataset, tmp_path, "baseline", {"split.per_patient": True})
        return run_trial(worker_for(problem, tmp_path), {"classifier": "logistic"}).record.cost

    one, three = cost(1), cost(3)
    assert three["parameters"] == 3 * one["parameters"]
    assert three["model_bytes"] == 3 * one["model_bytes"]
