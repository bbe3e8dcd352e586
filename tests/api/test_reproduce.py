import pytest

import eegsweep
from eegsweep.api._reproduce import _choose, _is_whole
from eegsweep.data._recording import Dataset, Recording
from eegsweep.search._problem import divide
from eegsweep.search_spaces._load import load_space
from eegsweep.search_spaces._papers import load_paper, papers
from eegsweep.trainables._step import SignalSpec
from eegsweep.trainables._trainable import Trainable
from tests.support import cli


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
        for name in (f"chb{number:02}" for number in range(1, patients + 1))
    ]
    return Dataset(layout, tuple(recordings))


@pytest.mark.parametrize(
    ("dataset", "shown"),
    [(("chbmit", 23, 42), True), (("chbmit", 3, 42), False), (("recordings.csv", 23, 42), False)],
)
def test_a_papers_figure_stands_only_beside_its_whole_data(dataset, shown):
    paper, dataset = load_paper("tsfa"), cases(*dataset)
    assert {_is_whole(dataset, paper, each) for each in _choose(paper, dataset, ())} == {shown}


def test_other_segments_are_refused(tmp_path):
    with pytest.raises(eegsweep.InputError, match="used bonn, and this data is simulated"):
        eegsweep.reproduce("mmff", "simulated", home=tmp_path)


def test_the_three_figures_on_bonn(real_data, tmp_path):
    options = ["--experiment", "STFT alone", "--set", "params.epochs=3", "--home", tmp_path]
    printed = cli("reproduce", "mmff", "--data", real_data / "bonn.zip", *options).stdout
    ours = [each["best"]["validation"]["accuracy"] for each in eegsweep.list_sweeps(home=tmp_path)]
    [row] = [line for line in printed.splitlines() if "STFT alone" in line]
    assert [word for word in row.split() if word.startswith("0.")] == [
        f"{score:.4f}" for score in (0.825, *ours)
    ]
