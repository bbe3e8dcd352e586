"""Successive halving on long recordings, and starting from an earlier sweep."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, strategies as st

import eegsweep
from eegsweep.data._open import open_dataset
from eegsweep.data._simulate.recordings import write_simulated_recordings
from eegsweep.evaluation._predictions import Predictions
from eegsweep.search._loop.loop import Loop
from eegsweep.search._problem.messages import Job
from eegsweep.search._problem.problem import Problem
from eegsweep.search._problem.rungs import Rung, plan_rungs
from eegsweep.search._trial.pieces import Joined, Piece, Pieces
from eegsweep.search_spaces._space import Space
from eegsweep.store._home import Home
from eegsweep.tracking._writer import RunWriter
from eegsweep.trainables.baseline import ChannelQuartiles
from tests.report.sweeps import run_here, spread
from tests.shortcuts import without_ray
from tests.support import assert_mlflow_matches, pose, trial_runs, two_rhythms, worker_for

PARAMS = {"classifier": "extra_trees", "trees": 5, "min_leaf": {"low": 1, "high": 40}, "balance": 5}
SPACE = {"trainable": "baseline", "split": {"folds": 2}, "params": PARAMS}
SETTING = PARAMS | {"min_leaf": 1}


@pytest.fixture(scope="module")
def data(tmp_path_factory):
    options = {"hours": 1, "seizures": 1, "channels": ("F7-T7", "F8-T8"), "sfreq": 64}
    write_simulated_recordings(
        folder := tmp_path_factory.mktemp("long") / "d", n_patients=4, **options
    )
    return folder


@pytest.fixture(scope="module")
def posed(data):
    problem = pose(open_dataset(data), data.parent, SPACE)
    return replace(problem, rungs=[Rung(0.1, 0.12, 1), Rung(0.4, 0.41, 1)])


def test_only_a_long_search_of_mostly_background_gets_rungs(posed):
    def planned(trials=None, **keys):
        return plan_rungs(replace(posed, space=posed.space.model_copy(update=keys)), trials)

    assert [rung.size < 0.2 for rung in planned()] == [True]
    for keys in ({"pruner": "none"}, {"sampler": "grid"}, {"sampler": "stages"}, {"trials": 3}):
        assert planned(**keys) == []


def test_a_sample_keeps_the_seizures_and_its_weights_restore_the_whole(posed):
    units, low, middle = posed.corpus.labelled_seconds, posed.at(0), posed.at(1)
    labels, weights = posed.corpus.labels_at_middle(units), low.sample.weight_at(units[:, 0])
    assert (weights[labels == 1] == 1).all()
    assert (weights > 0).mean() < 0.2
    assert middle.sample.weight_at(units[weights > 0, 0]).all()
    called = np.random.default_rng(0).random(len(units)) < np.where(labels, 0.8, 0.2)
    whole = Predictions(units, labels, np.eye(2)[called * 1])
    estimated = low.scorer.scores(whole.take(weights > 0))
    for name in ("precision", "accuracy", "balanced_accuracy"):
        assert estimated[name] == pytest.approx(posed.scorer.scores(whole)[name], rel=0.15)


def test_a_climb_computes_no_window_twice_and_scores_as_a_plain_trial(posed, data, monkeypatch):
    sizes, transform = [], ChannelQuartiles.transform
    monkeypatch.setattr(
        ChannelQuartiles, "transform", lambda self, x: sizes.append(len(x)) or transform(self, x)
    )
    worker, counts = worker_for(posed, data.parent), []
    for rung in range(3):
        *_, scored = worker.run_trial(Job(0, SETTING, rung=rung))
        counts.append(sum(size for size in sizes if size > 1))
    n_windows = len(posed.examples(posed.resolve(SETTING).options).windows)
    assert counts[0] < counts[1] < counts[2] < 1.1 * n_windows
    *_, plain = worker_for(replace(posed, rungs=[]), data.parent).run_trial(Job(0, SETTING))
    assert scored.record.validation == plain.record.validation


@given(st.lists(st.sets(st.integers(0, 30), min_size=1), min_size=1, max_size=4))
def test_pieces_give_back_each_tables_rows(tables):
    parts = ()
    for ids in (np.array(sorted(table)) for table in tables):
        pieces = Pieces.of(Piece(ids[:, None] * 2, "key", ids), ids % 2 == 0, parts)
        parts = pieces.parts
        assert Joined(pieces, [part.signal[:] for part in parts])[:].ravel().tolist() == [*ids * 2]
    assert sum(len(part.ids) for part in parts) == len(set().union(*tables))


@pytest.mark.system
@pytest.mark.parametrize("route", ["database", "client"])
@without_ray()
def test_the_best_climb_and_an_interrupted_sweep_keeps_them(data, tmp_path, monkeypatch, route):
    if route == "client":  # as with a tracking server
        monkeypatch.setattr("eegsweep.tracking._database.Database.behind", lambda *_: None)
    next_job = Loop.next_job

    def until_the_second_climb(loop):
        job = next_job(loop)
        if job.rung and loop.policy.searches[None].history.best:
            raise KeyboardInterrupt
        return job

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):  # noqa: PT012
        patch.setattr(Loop, "next_job", until_the_second_climb)
        run_here(tmp_path, "s", SPACE, data, trials=12)
    sweep = Home(tmp_path).open("s")
    assert RunWriter(Home(tmp_path), sweep).finish(sweep.status()) is None
    before = {record.number: record.rungs for record in sweep.trials()}
    summary = eegsweep.resume("s", home=tmp_path, quiet=True)

    records = sweep.trials()
    assert all(records[number].rungs == rungs for number, rungs in before.items())
    assert (len(records), summary["trials"]["failed"]) == (12, 0)
    assert summary["rungs"] == [summary["trials"]["pruned"], summary["trials"]["complete"]]
    assert 2 <= summary["trials"]["complete"] <= 7
    whole = [record for record in records if record.rungs[0]["is_whole"]]
    leader = max(whole, key=lambda record: record.rungs[0]["score"])
    assert leader.state == "complete"
    assert all(record.score is None for record in records if record.rung == 0)
    assert {each["rung"] for each in summary["leaderboard"]} == {1}
    assert_mlflow_matches(summary, records)
    for run, record in zip(trial_runs(summary), records, strict=True):
        assert run.data.tags["eegsweep.rung"] == str(record.rung)
        assert ("val_accuracy" in run.data.metrics) == (record.rung == 1)
        assert ("eegsweep.pruned_for" in run.data.tags) == (record.rung == 0)
    assert eegsweep.write_report("s", out=tmp_path / "s.html", home=tmp_path)

    stored = sweep.problem()
    del stored["rungs"]  # as in format 1
    assert not Problem.from_dict(stored, Space.from_dict(sweep.definition.space), 0).rungs


def test_a_sweep_starts_from_anothers_best_and_says_if_that_saw_its_test(tmp_path):
    space = spread(power={"low": 0.5, "high": 3}) | {"split": {"folds": 2}}

    def run(name, earlier, **overrides):
        options = {"sfreq": 128, "trials": 2, "seed": len(name), "overrides": overrides}
        return run_here(tmp_path, name, space, two_rhythms(), start_from=earlier, **options)

    run("a", None)
    best = eegsweep.show("a", home=tmp_path)["best"]["params"]
    assert run("same", "a").trials()[0].params == best
    run("other-split", "a", **{"split.seed": 1})
    run("inherited", "other-split", **{"split.seed": 1})
    run("nested", "a", test="nested")
    unclean = [
        each["name"]
        for each in eegsweep.list_sweeps(home=tmp_path)
        if any("not clean" in notice for notice in each["notices"])
    ]
    assert unclean == ["other-split", "inherited", "nested"]
    with pytest.raises(eegsweep.InputError, match="no complete trial of a trainable"):
        eegsweep.run("baseline", "simulated", start_from="a", home=tmp_path)
