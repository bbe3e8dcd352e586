"""The papers' budgets, and the arithmetic that a stored sweep keeps."""

import numpy as np
import pytest

from eegsweep.api._sweeping.departures import departures
from eegsweep.search._problem.preflight import check
from eegsweep.search._problem.problem import Problem
from eegsweep.search_spaces._papers import load_paper
from eegsweep.trainables._catalog.trainable import Trainable
from tests.store.old_homes import LABELS, SIGNALS
from tests.support import pose, run_trial, segments, worker_for

BRIEF = {"epochs": 3, "width": 4, "heads": 2}
# The first out-of-fold probabilities of each setting, as the release of format 2 gave them.
FIRST_EDITION = [
    (
        "mmff",
        BRIEF | {"stft_window": 8, "gpca_landmarks": 8, "gpca_components": 2},
        [0.15671, 0.84227, 0.85786, 0.20339],
    ),
    (
        "pamfc",
        BRIEF | {"length": 8, "fusion": "cross_attention"},
        [0.43785, 0.65429, 0.45231, 0.50385],
    ),
]


def posed(folder, name, **keys):
    return pose(segments(SIGNALS, LABELS, 64.0), folder, name, {"split.folds": 2} | keys)


@pytest.mark.parametrize(("name", "setting", "expected"), FIRST_EDITION)
def test_a_stored_sweep_resumes_with_its_own_arithmetic(tmp_path, name, setting, expected):
    problem = posed(tmp_path, {"trainable": name})

    def probabilities(stored):
        worker = worker_for(Problem.from_dict(stored, problem.space, 0), tmp_path)
        return run_trial(worker, setting).predictions.probabilities[:4, 1]

    old = {key: value for key, value in problem.to_dict().items() if key != "edition"}
    np.testing.assert_allclose(probabilities(old), expected, atol=2e-4)
    assert np.abs(probabilities(problem.to_dict()) - expected).max() > 2e-3


@pytest.mark.parametrize(("name", "papers"), [("pamfc", 50), ("tsfa", 5)])
def test_a_given_patience_holds_under_the_papers_budget(name, papers):
    def patience(edition=2, **given):
        return (
            Trainable(name, edition=edition).training_options({"budget": "paper"} | given).patience
        )

    assert [patience(), patience(patience=3), patience(patience=None)] == [papers, 3, None]
    assert patience(edition=1, patience=3) == papers


def test_what_the_papers_budget_replaces_is_said(tmp_path):
    notices = check(posed(tmp_path, {"trainable": "tsfa"}, **{"params.epochs": [2, 3]}))
    assert not any("budget" in each for each in notices)
    keys = {"params.epochs": [2, 3], "params.budget": "paper"}
    notices = check(posed(tmp_path, {"trainable": "tsfa"}, **keys))
    assert "budget=paper takes epochs=50, whatever the space says of them." in notices


@pytest.mark.parametrize(
    ("name", "ours", "theirs"),
    [("transformer_lstm", 10, 400), ("cnn_lstm", 30, 300), ("pamfc", 30, 300)],
)
def test_a_reproduction_names_its_shorter_training(name, ours, theirs):
    paper = load_paper(name)
    text = f"It trains for at most {ours} epochs, where the paper's budget has {theirs}."
    assert text in departures(name, paper, paper.experiments[0], {})
    at_length = departures(name, paper, paper.experiments[0], {"params.budget": "paper"})
    assert at_length == paper.departures
