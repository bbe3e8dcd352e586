"""An amplifier's offset changes no answer, and the whole of a segment is scored."""

import numpy as np
import pytest

from eegsweep.search._problem.messages import Job
from eegsweep.search._problem.problem import Problem
from eegsweep.trainables._fitted.model import Model
from tests.store.old_homes import LABELS, SIGNALS, TINY
from tests.support import pose, run_trial, segments, two_rhythms, worker_for


def fitted(problem, folder, setting):
    return Model(worker_for(problem, folder).refit(Job(0, setting, refit=True)).model)


@pytest.mark.parametrize(("name", "setting"), dict(TINY).items())
def test_a_constant_added_to_each_channel_changes_no_answer(tmp_path, name, setting):
    problem = pose(segments(SIGNALS, LABELS, 64.0), tmp_path, {"trainable": name})
    model = fitted(problem.without_test(), tmp_path, setting)
    offsets = np.random.default_rng(0).uniform(-1000, 1000, (*SIGNALS.shape[:2], 1))
    signals = SIGNALS + np.random.default_rng(1).normal(0, 1, SIGNALS.shape)  # off all bin edges
    np.testing.assert_allclose(
        model.predict_proba(signals + offsets), model.predict_proba(signals), atol=5e-3
    )


@pytest.mark.parametrize("sfreq", [50.0, 62.5, 100.0])
def test_a_constant_changes_no_answer_at_another_rate(tmp_path, sfreq):
    problem = pose(segments(SIGNALS, LABELS, 64.0), tmp_path, {"trainable": "baseline"})
    model = fitted(problem.without_test(), tmp_path, {"classifier": "logistic"})
    signals = np.random.default_rng(0).normal(0, 5, (1, 2, 400)).astype(np.float32)

    def conformed(offset):
        recording = model._conform(segments(signals + offset, [0], sfreq).recordings[0])
        return recording.signal.read(0, recording.n_samples)

    np.testing.assert_allclose(conformed(4200) - 4200, conformed(0), atol=0.01)


@pytest.mark.parametrize(("edition", "finds_it"), [(2, False), (3, True)])
def test_what_only_the_end_of_a_segment_shows_is_found(tmp_path, edition, finds_it):
    signals, labels = two_rhythms(60, 384)
    signals[..., :256] = np.random.default_rng(1).normal(0, 10, (60, 1, 256))
    signals[labels == 1, :, 256:] *= 5
    problem = pose(segments(signals, labels), tmp_path, "baseline")
    problem = Problem.from_dict(problem.to_dict() | {"edition": edition}, problem.space, 0)
    setting = {"window": 2, "classifier": "logistic"}
    assert (run_trial(worker_for(problem, tmp_path), setting).record.score > 0.75) == finds_it
    model, quiet_end = fitted(problem, tmp_path, setting), signals[1:2].copy()
    quiet_end[..., 256:] /= 5
    moved = np.abs(model.predict_proba(signals[1:2]) - model.predict_proba(quiet_end)).max()
    assert moved > 0.1 if finds_it else moved == 0
