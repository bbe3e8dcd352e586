import numpy as np
import pytest

from eegsweep._errors import InputError
from eegsweep.trainables._catalog.trainable import Trainable
from eegsweep.trainables._graph.step import SignalSpec, Training
from eegsweep.trainables.mmff import Mmff

SPEC = SignalSpec(173.61, ("EEG",), 200)


def steps(**params):
    return {node.name: node.step for node in Mmff(**params).nodes(SPEC)}


@pytest.mark.parametrize(
    ("change", "changed"),
    [
        ({"gpca_sigma": 2}, "gpca"),
        ({"stft_window": 32}, "stft"),
        ({"stft_step": 4}, "stft"),
        ({"sampen_window": 32}, "sampen"),
        ({"sampen_overlap": 0.6}, "sampen"),
        ({"sampen_r": 0.2}, "sampen"),
        ({"l1": 0.125}, "network"),
        ({"heads": 5}, "network"),
        ({"fusion": "concat"}, "network"),
        ({"svm_c": 9}, "svm"),
        ({"svm_gamma": 2}, "svm"),
    ],
    ids=str,
)
def test_a_parameter_belongs_to_one_step(change, changed):
    default = steps()
    assert [name for name, step in steps(**change).items() if step != default[name]] == [changed]


def test_a_branch_that_is_off_is_neither_computed_nor_checked():
    assert list(steps(branches=["gpca", "sampen"], stft_window=256)) == [
        "gpca",
        "sampen",
        "network",
        "svm",
    ]


def test_one_branch_must_stay_on():
    with pytest.raises(InputError, match="cannot take branches"):
        Trainable("mmff").nodes({"branches": []}, SPEC)


@pytest.mark.parametrize("parameter", ["stft_window", "sampen_window", "gpca_frame"])
def test_a_frame_longer_than_the_window_is_named(parameter):
    with pytest.raises(InputError, match=f"{parameter} = 256 needs .* have 200"):
        steps(**{parameter: 256})


def test_the_penalty_shrinks_y():
    labels = np.arange(32) % 2
    tokens = np.random.default_rng(0).normal(size=(32, 4, 6)) + labels[:, None, None]

    def size_of_y(l1):
        network = steps(l1=l1)["network"]
        network.fit([tokens], Training(labels, np.arange(32), 2, seed=0))
        return np.abs(network.transform(tokens)).mean()

    assert size_of_y(4.0) < size_of_y(1.0) < 0.8 * size_of_y(0.0)


def test_the_papers_range_of_the_penalty_changes_how_much_of_y_is_zero():
    labels = np.arange(128) % 4
    tokens = np.random.default_rng(0).normal(size=(128, 4, 6)) + np.eye(6)[labels, None]

    def near_zero(l1):
        reported = {}
        training = Training(labels, np.arange(128), 4, seed=0, report_fit=reported.update)
        steps(l1=l1)["network"].fit([tokens], training)
        return reported["y_near_zero"]

    none, least, most = map(near_zero, (0, 2**-5, 2**-3))
    assert 2 * none < least < most / 1.5
