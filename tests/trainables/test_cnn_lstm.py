import numpy as np
import pytest
import torch

from eegsweep.data._open import open_dataset
from eegsweep.data._prepare.staging import stage_corpus
from eegsweep.data._prepare.task import make_task
from eegsweep.data._prepare.timeline import Rules
from eegsweep.data._simulate.recordings import write_simulated_recordings
from eegsweep.search._problem.problem import Problem, find_trainables
from eegsweep.search_spaces._load import load_space
from eegsweep.trainables._graph.step import SignalSpec
from eegsweep.trainables.cnn_lstm import CnnLstm
from tests.support import conformed, run_trial, worker_for

PAPER = SignalSpec(256.0, tuple(f"C{number}" for number in range(18)), 2560)
INTERICTAL, PREICTAL, ICTAL, POSTICTAL = range(4)


def spectra(signal, **params):
    spec = SignalSpec(256.0, ("C3",), len(signal))
    stft, _ = CnnLstm(**params).nodes(spec)
    return stft.step.transform(signal[None, None].astype(np.float32))[0, :, :, 0]


def papers_network():
    _, network = CnnLstm().nodes(PAPER)
    return network.step.build([(19, 60, 18)], n_classes=4)


def test_the_papers_setting_has_its_3700_parameters():
    count = sum(weights.numel() for weights in papers_network().parameters())
    assert round(count, -2) == 3700


def test_the_network_runs_on_another_device():
    logits = papers_network().to("meta")(torch.empty(5, 19, 60, 18, device="meta"))
    assert (logits.shape, logits.device.type) == ((5, 4), "meta")


@pytest.mark.parametrize(("reorder", "place"), [(True, 24), (False, 10)])
def test_a_rhythm_is_moved_inwards_and_an_offset_is_ignored(reorder, place):
    found = spectra(500 + 20 * np.sin(2 * np.pi * 10 * np.arange(2560) / 256), reorder=reorder)
    assert found.argmax(axis=1).tolist() == [place] * 19


def test_a_frame_is_cut_to_a_shorter_window():
    signal = np.random.default_rng(0).normal(0, 20, 128)
    np.testing.assert_array_equal(spectra(signal, stft_window=2), spectra(signal, stft_window=0.5))


@pytest.fixture(scope="module")
def trials(tmp_path_factory):
    """The records of the postictal grid on one simulated stay, by the class that is untrained."""
    folder, channels = tmp_path_factory.mktemp("stay"), ("F7-T7", "T7-P7", "F8-T8", "T8-P8")
    write_simulated_recordings(
        folder, n_patients=1, hours=4, seizures=3, file_seconds=600, channels=channels, sfreq=64
    )
    quick = {"split.by": "record", "split.folds": 2, "test": "none", "params.stft_overlap": 0}
    quick["params.window"] = 5  # at 10 s, three seizures give too few windows for a steady score
    space = load_space("cnn_lstm_postictal", quick)
    task = make_task(open_dataset(folder), "stages", Rules(preictal=600, postictal=600, gap=900))
    corpus = stage_corpus(conformed(task), folder / "signals")
    worker = worker_for(Problem.pose(space, find_trainables(space), corpus, 1), folder)
    return {
        name: run_trial(worker, space.first_setting() | {"untrained": name}).record
        for name in space.params["untrained"].extremes()
    }


def test_one_model_finds_the_four_stages_and_both_predicts_and_detects(trials):
    record = trials[None]
    assert record.state == "complete", record.error
    assert np.argmax(record.confusion, axis=1).tolist() == [INTERICTAL, PREICTAL, ICTAL, POSTICTAL]
    for task in ("prediction", "detection"):
        assert record.validation[f"{task}_sensitivity"] > 0.5
        assert record.validation[f"{task}_specificity"] > 0.85


def test_without_the_postictal_class_postictal_time_raises_false_alarms(trials):
    record = trials["postictal"]
    assert record.state == "complete", record.error
    taught, untaught = np.array(trials[None].confusion), np.array(record.confusion)
    np.testing.assert_array_equal(untaught.sum(axis=1), taught.sum(axis=1))
    assert not untaught[:, POSTICTAL].any()
    alarms = (POSTICTAL, [PREICTAL, ICTAL])
    assert untaught[alarms].sum() > 3 * taught[alarms].sum()
    specificities = [
        each.validation["prediction_specificity"] + each.validation["detection_specificity"]
        for each in (record, trials[None])
    ]
    assert specificities[0] < specificities[1]
