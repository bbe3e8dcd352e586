"""Sensitivity is about the class that is looked for, and the user can choose it."""

from dataclasses import replace
from html import unescape
from pathlib import Path

import numpy as np
import pytest

import eegsweep
from eegsweep import InputError
from eegsweep.cli._inspecting import print_comparison
from eegsweep.cli._summary import print_sweep
from eegsweep.data._prepare.corpus import Corpus
from eegsweep.data._prepare.task import make_task
from eegsweep.evaluation._predictions import Predictions
from tests.report.sweeps import run_here, spread
from tests.support import pose, segments, two_rhythms


def dataset_of(*classes):
    signals = np.random.default_rng(0).normal(size=(6 * len(classes), 1, 64)).astype(np.float32)
    dataset = segments(signals, classes * 6)
    return replace(dataset, seizure_classes=tuple({"seizure"}.intersection(classes)))


PAIRS = [
    ("epileptic", "healthy", "the names suggest"),
    ("abnormal", "normal", "the names suggest"),
    ("epilepsy", "no_epilepsy", "the names suggest"),
    ("focal", "non-focal", "the names suggest"),
    ("1", "0", None),
    ("preictal", "interictal", "the names suggest"),
    ("AD", "controls", "the names suggest"),
    ("10", "0", "the names suggest"),
    ("seizure", "sleep", None),
]


@pytest.mark.parametrize(("positive", "other", "reason"), PAIRS)
def test_the_names_decide_in_either_order(positive, other, reason):
    for text in (f"{positive},{other}", f"{other},{positive}"):
        task = make_task(dataset_of(positive, other), text)
        assert task.classes[task.seizure_class] == positive
        said = [f"is '{positive}', because {reason}" in notice for notice in task.notices]
        assert said == [True] * bool(reason)


def test_names_that_say_nothing_are_said_to():
    (notice,) = make_task(dataset_of("eyes open", "left"), None).notices
    assert "is 'left', because it comes second" in notice
    assert notice.endswith("--set 'positive=eyes open'")


@pytest.mark.parametrize(
    ("classes", "positive", "named", "sensitivity"),
    [
        (("epileptic", "healthy"), None, "epileptic", 0),
        (("epileptic", "healthy"), "Healthy", "healthy", 1),
        (("rest", "seizure"), "rest", "rest", 0),
        (("0", "1", "2"), None, None, 1 / 3),
        (("0", "1", "2"), 1, "1", 1),
    ],
)
def test_a_model_that_always_says_the_second(tmp_path, classes, positive, named, sensitivity):
    problem = pose(dataset_of(*classes), tmp_path, "baseline", {"positive": positive})
    corpus = Corpus.from_dict(problem.corpus.to_dict())
    second = np.eye(len(classes))[[1] * len(corpus.entries)]
    scores = problem.scorer.scores(Predictions(corpus.ranges, corpus.stretches[:, 2], second))
    assert (corpus.describe()["positive"], scores["sensitivity"]) == (named, sensitivity)


def test_a_chosen_class_leaves_the_seizures_where_they_are():
    task = make_task(dataset_of("a", "b", "seizure"), "a+b,seizure", positive="b")
    assert (task.chosen_positive, task.seizure_class, task.notices) == (0, 1, ())


def test_a_class_that_the_task_lacks_is_refused():
    with pytest.raises(InputError, match="Did you mean 'epileptic'"):
        make_task(dataset_of("epileptic", "healthy"), None, positive="epilepsy")


def test_each_output_names_it(tmp_path, capsys):
    signals, labels = two_rhythms()
    data, space = (
        (signals, np.array(["epileptic", "healthy"])[labels]),
        spread() | {"test": "none", "metric": "sensitivity"},
    )
    run_here(tmp_path, "guessed", space, data, sfreq=128)
    sweep = run_here(tmp_path, "set", space | {"positive": "healthy"}, data, sfreq=128)

    print_sweep(eegsweep.show("guessed", home=tmp_path))
    assert "take 'epileptic' as the positive class" in " ".join(capsys.readouterr().out.split())
    page = eegsweep.write_report("set", out=tmp_path / "set.html", home=tmp_path)["path"]
    assert "take 'healthy' as the positive class" in unescape(Path(page).read_text("utf-8"))
    print_comparison(compared := eegsweep.compare("guessed", "set", home=tmp_path))
    assert "sensitivity for healthy" in " ".join(capsys.readouterr().out.split())
    (contrast,) = compared["comparisons"]
    assert (contrast["differs"], contrast["paired"]) == (["positive"], None)
    (folder,) = (sweep.folder / "models").iterdir()
    other = two_rhythms(44, seed=1)[0], np.resize(data[1], 44)
    assert eegsweep.evaluate(folder, other, sfreq=128, quiet=True)["positive"] == "healthy"
