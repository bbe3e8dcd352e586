"""A setting under several seeds."""

import numpy as np
import pytest

from eegsweep.trainables._classical.classifiers import Svm
from eegsweep.trainables.transformer_lstm._selection import MicRanking
from tests.support import pose, run_trial, segments, two_rhythms, worker_for

FEW_TREES = {"trees": 2, "window": 1}


def faint():
    signals, labels = two_rhythms()
    return segments(signals + np.random.default_rng(1).normal(0, 40, signals.shape), labels)


def test_a_trial_has_the_mean_and_the_deviation_of_its_seeds(tmp_path):
    def trial(seed, **keys):
        problem = pose(faint(), tmp_path, "baseline", keys, seed=seed)
        return run_trial(worker_for(problem, tmp_path), FEW_TREES)

    together, apart = trial(5, seeds=3), [trial(seed) for seed in (5, 6, 7)]
    record, scores = together.record, [each.record.score for each in apart]
    assert record.seed_scores == scores
    assert record.jackknives == [each.record.jackknives[0] for each in apart]
    assert record.score_sd == pytest.approx(np.std(scores, ddof=1))
    assert record.score_sd > 0
    assert record.score == record.validation["balanced_accuracy"] == pytest.approx(np.mean(scores))
    assert record.validation["auc"] == pytest.approx(
        np.mean([each.record.validation["auc"] for each in apart])
    )
    assert (record.is_random, apart[0].record.score_sd) == (True, None)
    np.testing.assert_array_equal(
        together.predictions.probabilities, apart[0].predictions.probabilities
    )


@pytest.mark.parametrize(
    ("space", "step", "params", "is_random"),
    [
        ("baseline", Svm, {"classifier": "svm"}, False),
        ("transformer_lstm", MicRanking, {"epochs": 1, "window": 4}, True),
    ],
)
def test_a_step_that_draws_nothing_is_fitted_once_a_fold(
    tmp_path, monkeypatch, space, step, params, is_random
):
    fits, fit = [], step.fit
    monkeypatch.setattr(step, "fit", lambda *given: fits.append(fit(*given)))
    problem = pose(faint(), tmp_path, space, {"seeds": 2, "split.folds": 2, "params.window": 4})
    record = run_trial(worker_for(problem, tmp_path), params).record
    assert (record.error, len(fits), len(record.seed_scores)) == (None, 2, 2)
    assert record.is_random is is_random


@pytest.mark.parametrize(("kind", "is_random"), [("bayes", False), ("forest", True)])
def test_a_users_model_is_random_if_it_draws(tmp_path, kind, is_random):
    (tmp_path / "own.py").write_text(
        "from sklearn import ensemble, naive_bayes, pipeline, preprocessing\n"
        "def build(kind):\n"
        "    forest, bayes = ensemble.ExtraTreesClassifier(2), naive_bayes.GaussianNB()\n"
        "    first = preprocessing.FunctionTransformer(lambda x: x[:, 0, :4])\n"
        "    return pipeline.make_pipeline(first, forest if kind == 'forest' else bayes)\n"
    )
    problem = pose(faint(), tmp_path, {"trainable": f"{tmp_path}/own.py:build"})
    assert run_trial(worker_for(problem, tmp_path), {"kind": kind}).record.is_random is is_random
