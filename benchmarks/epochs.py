"""An epoch of each network in eegsweep's loop, and in a plain `DataLoader` loop, on one thread."""

import tempfile
import time
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import torch
from threadpoolctl import threadpool_limits
from torch.utils.data import DataLoader, TensorDataset

from benchmarks.race import print_row, race, real_data
from eegsweep.data._open import open_dataset
from eegsweep.trainables._graph.balancing import capped_rows
from eegsweep.trainables._graph.step import Training
from eegsweep.trainables._nn.network import NetworkStep
from eegsweep.trainables._nn.training import autograd
from tests.support import pose, worker_for

EPOCHS, EXAMPLES = 4, 512
NARROW = {"width": 32, "heads": 4, "layers": 1, "lstm_layers": 1, "feed_forward": 2, "dropout": 0}
# The data, and changes to the paper's setting.
NETWORKS = {
    "mmff": ("bonn.zip", {}),
    "cnn_lstm": ("chbmit-clips", {}),
    "transformer_lstm": ("bonn.zip", NARROW),
    "pamfc": ("chbmit-clips", {}),
    "tsfa": ("chbmit-clips", {"ica": False}),
}
Inputs = list[np.ndarray]


def training_side(name: str, folder: Path) -> tuple[NetworkStep, Inputs, Training]:
    data, changes = NETWORKS[name]
    problem = pose(open_dataset(real_data(data)), folder, name)
    setting, fold_data = (
        problem.space.first_setting() | changes,
        worker_for(problem, folder)._rungs[-1],
    )
    fit = fold_data.fold_fit(setting, problem.split.folds[0], np.empty(0, np.int64))
    [node] = (node for node in fit._nodes.values() if isinstance(node.step, NetworkStep))
    node.step.options = replace(node.step.options, epochs=EPOCHS, patience=None)
    rows = capped_rows(fit._training.labels, EXAMPLES, seed=0)
    training = replace(fit._training, labels=fit._training.labels[rows], groups=rows)
    return node.step, [source[rows] for source in fit._inputs(node)], training


def ours(step: NetworkStep, inputs: Inputs, training: Training) -> float:
    ends = []
    step.fit(inputs, replace(training, report_epoch=lambda _: ends.append(time.perf_counter())))
    return np.diff(ends).mean()


def tensors(inputs: Inputs, training: Training) -> list[torch.Tensor]:
    # A window of pamfc's is one piece here, so its axis of pieces goes.
    return [
        *(torch.tensor(rows).squeeze(1) for rows in inputs),
        torch.tensor(training.labels).long(),
    ]


def plain(step: NetworkStep, inputs: Inputs, training: Training) -> float:
    network, examples, ends = step._build(), TensorDataset(*tensors(inputs, training)), []
    network.prepare(examples.tensors[:-1])
    optimiser = torch.optim.AdamW(network.parameters(), step.options.learning_rate, fused=True)
    loader = DataLoader(examples, step.options.batch_size, shuffle=True)
    for _ in range(EPOCHS):
        for *batch, labels in loader:
            optimiser.zero_grad()
            network.losses(batch, labels).mean().backward()
            optimiser.step()
        ends.append(time.perf_counter())
    return np.diff(ends).mean()


def check_gradients(step: NetworkStep, inputs: Inputs, training: Training) -> None:
    network, (*batch, labels) = step._build(), tensors(inputs, training)
    network.prepare(batch)
    torch.manual_seed(0)
    loss = network.losses(batch, labels).mean()
    expected = torch.autograd.grad(loss, list(network.parameters()))
    torch.manual_seed(0)
    (network.cpu_backprop() or autograd(network, "cpu"))(batch, labels, torch.ones(len(labels)))
    found = [parameter.grad for parameter in network.parameters()]
    torch.testing.assert_close(found, expected, atol=1e-3, rtol=1e-3)


def main() -> None:
    torch.set_num_threads(1)
    with tempfile.TemporaryDirectory() as folder, threadpool_limits(1):
        for name in NETWORKS:
            side = training_side(name, Path(folder))
            ours(*side)
            check_gradients(*side)
            seconds = race({"ours": partial(ours, *side), "plain": partial(plain, *side)}, rounds=5)
            work = f"an epoch of {name}, {side[0].count_parameters():,} parameters"
            print_row(work, seconds["ours"], seconds["plain"])


if __name__ == "__main__":
    main()
