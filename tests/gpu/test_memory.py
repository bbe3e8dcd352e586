"""What a fit reserves of a GPU, and when."""

import pytest
import torch

from eegsweep.search._machine import gpu_memory
from eegsweep.search._trial.fold_fit import FoldFit
from eegsweep.trainables._nn import training
from tests.gpu.test_own_models import on_gpu
from tests.search.machine.test_gpus import MMFF
from tests.support import pose, run_trial, segments, two_rhythms


@pytest.fixture
def worker(tmp_path, monkeypatch):
    monkeypatch.setattr(gpu_memory, "_peaks", {})
    space = {"trainable": "mmff", "split": {"folds": 2}}
    return on_gpu(pose(segments(*two_rhythms()), tmp_path, space), tmp_path)


@pytest.fixture
def reserved(node_home):
    return lambda: [int(path.read_bytes()) for path in node_home.glob("gpus/*/*.bytes")]


def test_a_fit_reserves_what_the_last_took_and_features_nothing(worker, reserved, monkeypatch):
    train, transform, in_training, in_features = training.train, FoldFit._transform, [], []
    monkeypatch.setattr(training, "train", lambda *of: in_training.append(reserved()) or train(*of))
    monkeypatch.setattr(
        FoldFit, "_transform", lambda *of: in_features.append(reserved()) or transform(*of)
    )
    record = run_trial(worker, MMFF).record
    [[first], [second]] = in_training
    assert first == 0 < record.memory["peak_gpu_memory_bytes"] / 2 < second < 10**9
    assert in_features
    assert not any(in_features)


def test_a_neighbour_does_not_change_the_batch(worker, reserved, monkeypatch):
    train = training.train

    def crowded(*arguments):
        if reserved() < [torch.cuda.get_device_properties(0).total_memory]:
            raise torch.OutOfMemoryError("the others have it")
        train(*arguments)

    monkeypatch.setattr(training, "train", crowded)
    record = run_trial(worker, MMFF).record
    assert (record.state, record.reduced_batch, reserved()) == ("complete", [], [])
