"""The one training loop of every network."""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import torch
from threadpoolctl import threadpool_limits
from torch import Tensor

from eegsweep._errors import SweepError
from eegsweep.trainables._graph.balancing import balanced_weights, held_out_rows
from eegsweep.trainables._graph.step import Rows, Training
from eegsweep.trainables._nn.adamw import AdamW
from eegsweep.trainables._nn.layers import Backprop, Network, to_tensor
from eegsweep.trainables._nn.options import TrainingOptions
from eegsweep.trainables._nn.progress import Progress

_RESIDENT_VALUES = 1 << 26  # 256 MB; larger inputs are read batch by batch
_SAMPLE_VALUES = 1 << 22
_MIXED_PARAMETERS = 200_000  # from which editions 1 to 3 take bfloat16 unasked
_HELD_OUT = 0.1  # the share of the training groups that `patience` watches
_WARM_UP = 0.1  # the share of the steps


@contextmanager
def seeded(seed: int, device: str) -> Iterator[None]:
    """Seed torch on the CPU and on `device`, and put both streams back afterwards."""
    gpus = [torch.device(device)] if torch.device(device).type == "cuda" else []
    with torch.random.fork_rng(gpus, device_type="cuda"):
        torch.default_generator.manual_seed(seed)
        for gpu in gpus:
            with torch.cuda.device(gpu):
                torch.cuda.manual_seed(seed)
        yield


class _Batch(NamedTuple):
    inputs: Sequence[Tensor]
    labels: Tensor
    weights: Tensor

    def loss(self, network: Network) -> Tensor:
        return (network.losses(self.inputs, self.labels) * self.weights).mean()


class _Examples:
    """The training side as tensors, kept on the device whole if there is room."""

    def __init__(self, inputs: Sequence[Rows], training: Training) -> None:
        self.inputs, self.device = inputs, training.device
        self.labels = torch.tensor(training.labels, dtype=torch.int64, device=self.device)
        self.weights = to_tensor(balanced_weights(training.labels, training.sources), self.device)
        self.row_values = sum(math.prod(rows.shape[1:]) for rows in inputs)
        fits = self.row_values * len(self.labels) <= _RESIDENT_VALUES and not training.is_frugal
        self.resident = [to_tensor(rows[:], self.device) for rows in inputs] if fits else None

    def batches(self, batches: list[np.ndarray]) -> Iterator[_Batch]:
        """The row numbers go to the device once, so that no batch waits for a copy."""
        order = torch.from_numpy(np.concatenate(batches)).to(self.device)
        for rows, index in zip(batches, order.split([len(rows) for rows in batches]), strict=True):
            if self.resident is None:
                inputs = [to_tensor(source[rows], self.device) for source in self.inputs]
            else:
                inputs = [tensor.index_select(0, index) for tensor in self.resident]
            yield _Batch(inputs, self.labels[index], self.weights[index])


def train(
    network: Network,
    inputs: Sequence[Rows],
    training: Training,
    options: TrainingOptions,
) -> None:
    """Leaves the network ready to predict. If it watched held-out groups, at its best epoch.

    A frugal training needs less memory: it takes smaller batches, and reads each when it is due.
    """
    if training.is_frugal:
        options = replace(options, batch_size=max(4, options.batch_size // 4))
    rng = np.random.default_rng(training.seed)
    examples = _Examples(inputs, training)
    held = np.zeros(len(training.labels), bool)
    if options.patience is not None:
        held = held_out_rows(training.labels, training.groups, _HELD_OUT, rng)
    rows, watched = np.flatnonzero(~held), np.flatnonzero(held)

    network.to(training.device)
    sample = np.sort(rng.permutation(rows)[: max(2, _SAMPLE_VALUES // examples.row_values)])
    network.prepare(next(examples.batches([sample])).inputs)
    own_backprop = network.cpu_backprop() if training.device == "cpu" else None
    backprop = own_backprop or autograd(network, training.device, options.bfloat16)
    optimiser = AdamW(network.parameters(), options.weight_decay)
    done = Progress(network, optimiser, rng)
    # At a constant rate, a short training is exactly the start of a long one.
    snapshot = training.snapshot if training.device == "cpu" and not options.anneal else None
    if snapshot and (content := snapshot.load()):
        done.restore(content, options.epochs)
        for metrics in done.epochs:
            training.report_epoch(metrics)
    # NumPy's and torch's idle threads spin, so calling each in turn is far quicker with one.
    with threadpool_limits(1) if own_backprop else nullcontext():
        network.train()
        for epoch in range(len(done.epochs), options.epochs):
            if options.patience and done.epochs_since_gain == options.patience:
                break
            batches = _batches(rng.permutation(rows)[: options.epoch_windows], options.batch_size)
            losses = []
            for step, batch in enumerate(examples.batches(batches)):
                losses.append(backprop(*batch))
                progress = (epoch + (step + 0.5) / len(batches)) / options.epochs
                optimiser.step(_learning_rate(options, progress))
            metrics = {"loss": torch.stack(losses).mean().item()}  # the epoch's only wait for a GPU
            if not math.isfinite(metrics["loss"]):
                raise SweepError(
                    f"Training diverged in epoch {epoch + 1}. Lower the learning rate."
                )
            if len(watched):
                metrics["held_out_loss"] = _evaluate(network, examples, watched, options)
            done.add(metrics)
            training.report_epoch(metrics)
    if snapshot:
        snapshot.save(done.to_bytes)
    if done.best_weights:
        network.load_state_dict(done.best_weights)
    network.eval().zero_grad()


def autograd(network: Network, device: str, bfloat16: bool | None = False) -> Backprop:
    parameters, precision = list(network.parameters()), mixed_precision(network, device, bfloat16)

    def backprop(inputs: Sequence[Tensor], labels: Tensor, weights: Tensor) -> Tensor:
        for parameter in parameters:
            parameter.grad = None
        with precision():
            loss = _Batch(inputs, labels, weights).loss(network)
        loss.backward()  # checkpointed layers and gradient hooks work with no other way
        return loss.detach()

    return backprop


def mixed_precision(
    network: Network, device: str, bfloat16: bool | None
) -> Callable[[], AbstractContextManager[Any]]:
    """The context for a forward pass. Raises SweepError if bfloat16 is asked for in vain."""
    if bfloat16 is False or not device.startswith("cuda"):
        return nullcontext
    obstacle = None
    if any(isinstance(layer, torch.nn.RNNBase) for layer in network.modules()):
        obstacle = "cuDNN would run its recurrent layer in float16, where gradients underflow"
    elif not torch.cuda.is_bf16_supported(False):
        obstacle = "this GPU lacks it"
    if bfloat16 and obstacle:
        raise SweepError(
            f"The network cannot train in bfloat16: {obstacle}. Use --set params.bfloat16=false"
        )
    is_large = sum(weights.numel() for weights in network.parameters()) >= _MIXED_PARAMETERS
    if bfloat16 or (is_large and not obstacle):
        return partial(torch.autocast, "cuda", torch.bfloat16)
    return nullcontext


def _learning_rate(options: TrainingOptions, progress: float) -> float:
    if not options.anneal:
        return options.learning_rate
    factor = min(progress / _WARM_UP, 1) * (1 + math.cos(math.pi * progress)) / 2
    return options.learning_rate * factor


def _batches(rows: np.ndarray, size: int) -> list[np.ndarray]:
    """Of even sizes, since a last batch of one row would break batch normalisation."""
    return [np.sort(batch) for batch in np.array_split(rows, math.ceil(len(rows) / size))]


@torch.no_grad()
def _evaluate(
    network: Network, examples: _Examples, rows: np.ndarray, options: TrainingOptions
) -> float:
    network.eval()
    batches = examples.batches(_batches(rows, 4 * options.batch_size))
    sums = [batch.loss(network) * len(batch.labels) for batch in batches]
    network.train()
    return torch.stack(sums).sum().item() / len(rows)
