import pytest
from typer.testing import CliRunner

import eegsweep
from eegsweep.api._reproduce import _choose, _is_whole
from eegsweep.cli import app
from eegsweep.data._core.recording import Dataset, Recording
from eegsweep.data._simulate.recordings import write_simulated_recordings
from eegsweep.search._problem.problem import divide
from eegsweep.search_spaces._load import load_space
from eegsweep.search_spaces._papers import load_paper, papers
from eegsweep.trainables._catalog.trainable import Trainable
from eegsweep.trainables._graph.step import SignalSpec
from tests.shortcuts import without_ray


@pytest.mark.parametrize("method", papers())
def test_every_experiment_is_a_valid_space(method):
    paper = load_paper(method)
    for each in paper.experiments:
        space = load_space(method, paper.set | each.set | each.protocol)
        spec = SignalSpec(256.0, ("F7-T7", "F8-T8"), 2560)
        assert Trainable(method).nodes(divide(space.first_setting())[1], spec)


def cases(layout, patients, hours):
    recordings = [
        Recording(name, None, 1.0, ("CZ",), hours * 3600, name, name, seizures=())
        for name in (f"chb{number:02}" for number in [*range(1, 21), 22, 23, 24][:patients])
    ]
    return Dataset(layout, tuple(recordings))


@pytest.mark.parametrize(
    ("dataset", "shown"),
    [(("chbmit", 23, 42), True), (("chbmit", 3, 42), False), (("recordings.csv", 23, 42), False)],
)
@pytest.mark.parametrize("method", ["tsfa", "pamfc", "cnn_lstm"])
def test_a_papers_figure_stands_only_beside_its_whole_data(method, dataset, shown):
    paper, dataset = load_paper(method), cases(*dataset)
    assert {_is_whole(dataset, paper, each) for each in _choose(paper, dataset, ())} == {shown}


def test_other_segments_are_refused(tmp_path):
    with pytest.raises(eegsweep.InputError, match="used bonn, and this data is simulated"):
        eegsweep.reproduce("mmff", "simulated", home=tmp_path)


@pytest.mark.system
@pytest.mark.parametrize(
    ("method", "experiment"),
    [
        ("tsfa", "CHB-MIT, one patient left out"),
        ("pamfc", "detection"),
        ("cnn_lstm", "four stages"),
    ],
)
@without_ray()
def test_long_recordings_get_both_of_our_figures(tmp_path, method, experiment):
    write_simulated_recordings(tmp_path / "data", n_patients=2, hours=0.6, seizures=2, sfreq=64)
    brief = {"params.epochs": 1, "params.epoch_windows": 64, "params.ica": False}
    brief |= {f"labels.{name}": 60 for name in ("gap", "preictal", "postictal", "skip_first")}
    found = eegsweep.reproduce(
        method,
        tmp_path / "data",
        experiments=[experiment],
        overrides=brief | {"labels.training_hours": []},
        home=tmp_path,
    )
    [row] = found["experiments"]
    assert row["paper"] is None
    assert row["strict"]["split"] == "patient"
    assert row["protocol"]["split"] == ("patient" if method == "tsfa" else "window, per patient")


@pytest.mark.system
@without_ray()
def test_the_three_figures_on_bonn(real_data, tmp_path):
    options = ["--experiment", "STFT alone", "--set", "params.epochs=3", "--home", tmp_path]
    command = ["reproduce", "mmff", "--data", real_data / "bonn.zip", *options]
    printed = CliRunner().invoke(app, [*map(str, command)], catch_exceptions=False).stdout
    ours = [each["best"]["validation"]["accuracy"] for each in eegsweep.list_sweeps(home=tmp_path)]
    [row] = [line for line in printed.splitlines() if "STFT alone" in line]
    assert [word for word in row.split() if word.startswith("0.")] == [
        f"{score:.4f}" for score in (0.825, *ours)
    ]
