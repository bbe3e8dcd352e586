"""What a model learns from several sources, and from copies with channels missing."""

from dataclasses import replace

import numpy as np
import pytest

from eegsweep.data._core.channels import BIPOLAR
from eegsweep.data._core.recording import Dataset
from eegsweep.data._sources import join_sources
from eegsweep.search._problem.messages import Job
from eegsweep.search._trial.fold_data import FoldData
from eegsweep.trainables._classical.classifiers import Logistic, Svm
from eegsweep.trainables._classical.ridge import Ridge
from eegsweep.trainables._graph.step import Training
from tests.eeg import eeg, source
from tests.support import pose, worker_for

SPACE = {"trainable": "baseline", "split": {"folds": 2}}


@pytest.mark.parametrize("classifier", [Logistic(), Ridge(0.001), Svm()], ids=repr)
def test_a_large_source_does_not_drown_a_small_one_in_training(classifier):
    """The small source's seizures lie where the large one has more of its own background."""
    sizes, places = [1800, 200, 2000, 40, 40], [-1.0, 1.0, 3.0, -1.0, 1.0]
    labels, sources = np.repeat([0, 0, 1, 0, 1], sizes), np.repeat([0, 0, 0, 1, 1], sizes)
    features = np.repeat(places, sizes)[:, None].astype(np.float32)

    def seizure_at_1(sources):
        training = Training(labels, np.arange(len(labels)), 2, 0, sources=sources)
        classifier.fit([features], training)
        return classifier.transform(np.float32([[1]]))[0, 1]

    assert seizure_at_1(None) < 0.5 < seizure_at_1(sources)


def test_balancing_leaves_out_the_large_sources_windows(tmp_path):
    sources = {"large": source(range(4), seconds=400), "small": source(range(4, 8), seconds=24)}
    problem = pose(join_sources(sources), tmp_path, SPACE | {"augment": {"share": 0}})
    examples = problem.examples(problem.resolve({"balance": 2}).options)
    rows = examples.training_rows(problem.split.final)
    large, small = np.bincount(examples.sources[rows][examples.labels[rows] == 0])
    assert abs(large - small) <= 1


def windows_of(tmp_path, **keys):
    problem = pose(source(range(8)), tmp_path, SPACE | keys)
    return problem, FoldData(problem, tmp_path / "signals", None, "cpu").windows({})


def test_only_training_windows_lose_channels_and_at_most_a_third(tmp_path):
    problem, prepared = windows_of(tmp_path)
    distinct = np.array([len(np.unique(window, axis=0)) for window in prepared.raw[:]])
    for fold in problem.split.folds:
        assert {*distinct[prepared.examples.scored_rows(fold)]} == {6}
    assert {*distinct[prepared.examples.training_rows(problem.split.final)]} == {4, 5, 6}
    assert np.array_equal(prepared.raw[np.arange(5, 30)], prepared.raw[:][5:30])


def test_listed_channels_are_all_needed_and_never_dropped(tmp_path):
    problem, prepared = windows_of(tmp_path, channels=list(BIPOLAR[:6]))
    assert prepared.examples.is_augmented is None
    refitted = worker_for(problem, tmp_path).refit(Job(0, {"trees": 2}, True))
    assert (refitted.model.may_lack, refitted.test["missing_channels"]) == (0, None)


def test_the_cost_of_missing_channels_shows_in_a_model_that_needs_one(tmp_path):
    recordings = []
    for seed in range(60):
        each = eeg(seed, seconds=2, seizures=None, label="ab"[seed % 2])
        each.signal.samples[0] *= 1 + 9 * (seed % 2)
        recordings.append(replace(each, patient=None))
    space = SPACE | {"split": {"folds": 2, "test_fraction": 0.5}}
    problem = pose(Dataset("test", tuple(recordings), ("a", "b")), tmp_path, space)
    test = worker_for(problem, tmp_path).refit(Job(0, {"trees": 30}, True)).test
    assert test["missing_channels"]["channels"] == 2
    assert test["missing_channels"]["scores"]["accuracy"] < test["scores"]["accuracy"] - 0.05
