import shlex
from dataclasses import replace
from html import escape

import plotly.graph_objects as go
import pytest
from plotly.offline import get_plotlyjs

import eegsweep
from eegsweep.cli._app import app
from eegsweep.data._prepare.corpus import Corpus
from eegsweep.report._figures.search import finishing_times
from eegsweep.search_spaces._load import load_space
from eegsweep.store._home import Home
from eegsweep.store._records import TrialRecord
from eegsweep.tracking._contents import closing_contents
from tests.report.sweeps import MARKUP, Page, in_process, one_channel, run_here, spread
from tests.support import two_rhythms, write_space


@pytest.fixture(scope="module")
def page(full_home):
    return Page("full", full_home)


def test_the_test_score_comes_first_and_the_rest_in_order(page, full_home):
    first, winner, *rest = page.texts["h2"]
    assert (first, winner[:7]) == ("Test balanced accuracy", "Winner:")
    assert rest == [
        "The worst mistakes",
        "Leaderboard",
        "Best score over time",
        "Parameter importance",
        "Parallel coordinates",
        "Score against each parameter",
        "Confusion matrix",
        "ROC and precision-recall curves",
        "Scores for each patient",
        "Outer folds",
        "Pareto front",
        "Leakage gap",
        "Methods",
    ]
    assert list(page.figures) == rest[2:-1]
    test = eegsweep.show("full", home=full_home)["test"]
    score, (low, high) = test["scores"]["balanced_accuracy"], test["interval"]
    assert f"{score:.3f} 95% interval {low:.3f} to {high:.3f}" in page.text
    cells = page.figures["Confusion matrix"][0]["data"][0]["text"]
    assert [[int(cell.split("<")[0]) for cell in row] for row in cells] == test["confusion"]
    assert "ZeroDivisionError: the planted fault" in page.texts["td"]
    assert page.source.count(get_plotlyjs()) == 1


def test_plotly_accepts_every_figure(page):
    for figures in page.figures.values():
        for spec in figures:
            assert go.Figure(spec).data


def test_names_stay_text(page):
    assert "b" not in page.tags
    assert MARKUP in page.texts["td"]
    assert MARKUP not in str(page.figures)
    assert escape(MARKUP) in page.figures["Confusion matrix"][0]["layout"]["xaxis"]["ticktext"]


def test_one_trial_with_no_test(tmp_path):
    one_channel(tmp_path, "s", 0, test="none")
    page = Page("s", tmp_path)
    assert page.texts["h2"][0] == "There is no test score"
    assert "From validation, which flatters: 240 segments" in page.text
    assert "Parallel coordinates" not in page.texts["h2"]


def test_a_leaky_score_and_a_rough_one_say_so(tmp_path):
    one_channel(tmp_path, "leaky", 0, split={"by": "window", "folds": 2})
    notices = one_channel(tmp_path, "rough", 0).definition.notices
    assert Page("leaky", tmp_path).texts["span"] == ["leaky"]
    rough = Page("rough", tmp_path)
    assert rough.texts["span"] == ["rough"]
    assert rough.texts["li"] == notices != []


def test_an_unfinished_sweep_shows_what_it_has(tmp_path):
    sweep = one_channel(tmp_path, "s", [0, 1])
    sweep.save_status(replace(sweep.status(), state="running", trials=99))  # being extended
    with sweep.claim():
        page = Page("s", tmp_path)
    best = f"Best so far: trial {sweep.winner().trial}"
    assert page.texts["h2"][:2] == ["There is no test score", best]
    assert "state is running" in page.text
    for path in (sweep.folder / "trials").iterdir():
        path.unlink()
    page = Page("s", tmp_path)
    assert "state is interrupted" in page.text
    assert "No trial is complete." in page.text


def test_many_trials_are_thinned_and_the_best_is_kept(tmp_path, monkeypatch):
    space = spread(power={"low": 1.0, "high": 3}) | {"traces": False}
    sweep = run_here(tmp_path, "s", space, "simulated", trials=1)
    (first,) = sweep.trials()
    more = [
        replace(first, number=n, params={"power": 1 + n / 2500}, score=n / 10**4, started=n)
        for n in range(1, 5000)
    ]
    monkeypatch.setattr(type(sweep), "trials", lambda _: [first, *more])
    page = Page("s", tmp_path)
    assert len(page.source) - len(get_plotlyjs()) < 150_000
    assert first.score in page.figures["Score against each parameter"][0]["data"][0]["y"]


def test_the_command_repeats_the_sweep_and_shows_no_password(tmp_path, monkeypatch):
    (folder := tmp_path / "my spaces").mkdir()
    space = write_space(folder, params={"power": {"low": 1.0, "high": 3}})
    overrides = {"split.by": "record", "params.fault": "1", "params.pause": [0, 1e-05]}
    monkeypatch.setattr("eegsweep.api._run.require_writable", lambda *_: None)
    options = {"trials": 2, "time": "1h", "seed": 7, "task": "seizure,background"}
    uri = "postgresql://me:hunter2@127.0.0.1/runs"
    first = run_here(
        tmp_path, "a", space, "simulated", overrides=overrides, tracking_uri=uri, **options
    )
    page = Page("a", tmp_path)
    assert "hunter2" not in page.source
    _, *arguments = shlex.split(page.texts["pre"][0])
    with in_process():
        app([*arguments, "--name", "b", "--home", str(tmp_path)], standalone_mode=False)
    again = Home(tmp_path).open("b")
    for key in ("space", "seed", "data", "split"):
        assert getattr(again.definition, key) == getattr(first.definition, key)
    assert again.status() == first.status()


def test_a_space_that_was_a_mapping_can_be_saved_from_the_page(page, full_home, tmp_path):
    call, space = page.texts["pre"]
    assert call == "eegsweep.run('space.yaml', data, sfreq=32, seed=0, trials=16)"
    (tmp_path / "space.yaml").write_text(space, encoding="utf-8")
    stored = Home(full_home).open("full").definition.space
    assert load_space(tmp_path / "space.yaml").to_dict() == stored


def test_a_fault_in_the_report_costs_the_run_nothing_else(full_home, tmp_path, monkeypatch):
    def close(name):
        home, folder = Home(full_home), tmp_path / name
        sweep = home.open("full")
        folder.mkdir()
        corpus = Corpus.from_dict(sweep.problem()["corpus"])
        contents = closing_contents(home, sweep, corpus, sweep.status(), folder)
        return contents, {path.name for path in folder.iterdir()}

    contents, files = close("sound")
    monkeypatch.setattr("eegsweep.report._html.page.verdict", lambda _: 1 / 0)
    after_fault, files_after_fault = close("faulty")
    assert after_fault == contents
    assert (files - files_after_fault, files_after_fault - files) == (
        {"report.html"},
        {"report_error.txt"},
    )


def test_the_methods_say_how_each_trial_was_chosen_and_repeated(tmp_path):
    data = two_rhythms(24, 128)
    changes = {"params.trees": 2, "params.window": 1, "params.classifier": "extra_trees"}
    changes |= {"split.folds": 2, "pruner": "none"}
    run_here(tmp_path, "forest", "baseline", data, sfreq=128, trials=8, overrides=changes)
    page = Page("forest", tmp_path)
    assert "1 was given beforehand, 5 were drawn at random and 2 were proposed by the" in page.text
    assert "of the leaders then with up to 3" in page.text
    assert "first" in page.texts["span"]


def test_the_methods_say_where_the_winner_departs_from_its_paper(tmp_path):
    changes = {"params.epochs": 2, "params.gpca_landmarks": 64, "split.folds": 2, "test": "none"}
    data = two_rhythms(12)
    run_here(tmp_path, "own", "mmff", data, sfreq=128, trials=1, overrides=changes)
    page = Page("own", tmp_path)
    assert "departs from Huang et al. (2024). It trains for 2 epochs." in page.text
    assert "Kernel PCA is over short frames" in page.text
    assert "ten folds" not in page.text
    assert "paper" in page.texts["span"]


def test_the_clock_stops_between_a_kill_and_a_resume():
    spans = [(100, 10), (102, 3), (9000, 5)]
    records = [TrialRecord(n, {}, started=s, seconds=d) for n, (s, d) in enumerate(spans)]
    assert finishing_times(records) == {0: 10, 1: 5, 2: 15}


def test_the_importance_of_the_family_has_a_title_and_comes_first(page):
    section = page.source.partition("Parameter importance</h2>")[2]
    assert section.partition("<figcaption>")[2].startswith("all families<")
    assert page.figures["Parameter importance"][0]["layout"]["yaxis"]["ticktext"] == ["family"]
