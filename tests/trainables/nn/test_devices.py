"""Torch's `meta` device stands in for a GPU: mixing its tensors with the CPU's raises likewise."""

import numpy as np
import pytest
import torch

from eegsweep.trainables._catalog.registry import get_method, method_names
from eegsweep.trainables._graph.pipeline import Pipeline
from eegsweep.trainables._graph.step import SIGNAL, FittedStep, Training
from eegsweep.trainables._nn import training
from eegsweep.trainables._nn.layers import Network
from eegsweep.trainables._nn.network import NetworkStep
from tests.trainables.test_contract import SPEC, fit, rhythms

NETWORKS = [name for name in method_names() if get_method(name).uses_gpu]


def fit_network(method, device):
    """Stops after the network, whose results have no values on `meta`."""
    windows, labels = rhythms(SPEC, 0)
    results = {SIGNAL: windows}
    for node in method.nodes(SPEC):
        inputs = [results[name] for name in node.inputs]
        if isinstance(node.step, FittedStep):
            node.step.fit(inputs, Training(labels, np.arange(len(labels)), 3, 0, device))
        if isinstance(node.step, NetworkStep):
            return node.step._network
        results[node.name] = node.step.transform(*inputs)


@pytest.mark.parametrize("name", NETWORKS)
def test_training_keeps_every_tensor_on_the_device(name, monkeypatch):
    item, waits = torch.Tensor.item, []

    def counted(tensor):
        return waits.append(tensor) or 1.0 if tensor.is_meta else item(tensor)

    monkeypatch.setattr(torch.Tensor, "item", counted)
    monkeypatch.setattr(torch.Tensor, "__float__", lambda tensor: 1.0)  # in batch norm's set-up
    monkeypatch.setattr(Network, "run", lambda *_: np.zeros(1))  # mmff measures its Y once
    network = fit_network(get_method(name)(epochs=1, patience=None, batch_size=24), "meta")
    assert all(tensor.is_meta for tensor in network.state_dict().values())
    assert len(waits) == 1


def test_mixed_precision_is_for_large_networks_on_a_gpu(monkeypatch):
    monkeypatch.setattr(torch.cuda, "is_bf16_supported", lambda _: True)
    small, large = torch.nn.Linear(9, 9), torch.nn.Linear(999, 999)
    cases = [(large, "cuda"), (small, "cuda"), (large, "cpu"), (torch.nn.LSTM(300, 300), "cuda")]
    used = [getattr(training.mixed_precision(*case), "func", None) for case in cases]
    assert used == [torch.autocast, None, None, None]


@pytest.mark.gpu
@pytest.mark.skipif(not torch.cuda.is_available(), reason="there is no GPU")
@pytest.mark.parametrize("name", NETWORKS)
def test_a_model_trained_on_a_gpu_predicts_the_same_on_a_cpu(name):
    method, (windows, labels) = get_method(name)(), rhythms(SPEC, 0)
    trained, loaded = (
        fit(method, SPEC, windows, labels, device="cuda"),
        Pipeline(method.nodes(SPEC)),
    )
    loaded.set_state(trained.get_state())
    probabilities = loaded.predict_proba(windows)
    np.testing.assert_allclose(probabilities, trained.predict_proba(windows), atol=0.01)
    assert (probabilities.argmax(axis=1) == labels).mean() > 0.95
