"""The one training loop of every network."""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import numpy as np
import torch
from torch import Tensor

from eegsweep._errors import SweepError
from eegsweep.trainables._layers import Network, to_tensor
from eegsweep.trainables._network import Schedule
from eegsweep.trainables._sampling import balanced_weights, held_out_rows
from eegsweep.trainables._step import Rows, Training

_RESIDENT_VALUES = 1 << 26  # 256 MB; larger inputs are read batch by batch
_SAMPLE_VALUES = 1 << 22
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


class _Examples:
    """The training side as tensors, kept on the device whole if it is small enough."""

    def __init__(self, inputs: Sequence[Rows], training: Training) -> None:
        self.inputs, self.device = inputs, training.device
        self.labels = torch.tensor(training.labels, dtype=torch.int64, device=self.device)
        self.weights = to_tensor(balanced_weights(training.labels), self.device)
        self.row_values = sum(math.prod(rows.shape[1:]) for rows in inputs)
        fits = self.row_values * len(self.labels) <= _RESIDENT_VALUES
        self.resident = [to_tensor(rows[:], self.device) for rows in inputs] if fits else None

    def take(self, rows: np.ndarray) -> list[Tensor]:
        if self.resident is None:
            return [to_tensor(source[rows], self.device) for source in self.inputs]
        index = torch.from_numpy(rows).to(self.device)
        return [tensor.index_select(0, index) for tensor in self.resident]

    def loss(self, network: Network, rows: np.ndarray) -> Tensor:
        index = torch.from_numpy(rows).to(self.device)
        return (network.losses(self.take(rows), self.labels[index]) * self.weights[index]).mean()


def train(network: Network, inputs: Sequence[Rows], training: Training, schedule: Schedule) -> None:
    """Leaves the network ready to predict. If it watched held-out groups, at its best epoch."""
    rng = np.random.default_rng(training.seed)
    examples = _Examples(inputs, training)
    held = np.zeros(len(training.labels), bool)
    if schedule.patience is not None:
        held = held_out_rows(training.labels, training.groups, schedule.held_out, rng)
    rows, watched = np.flatnonzero(~held), np.flatnonzero(held)

    network.to(training.device)
    sample_size = max(2, _SAMPLE_VALUES // examples.row_values)
    network.prepare(examples.take(np.sort(rng.permutation(rows)[:sample_size])))
    optimiser = torch.optim.AdamW(
        network.parameters(), schedule.learning_rate, weight_decay=schedule.weight_decay, fused=True
    )
    best_loss, best_epoch, best_weights = math.inf, 0, None
    for epoch in range(schedule.epochs):
        batches = _batches(rng.permutation(rows)[: schedule.epoch_windows], schedule.batch_size)
        metrics = {"loss": _fit_epoch(network, examples, batches, optimiser, schedule, epoch)}
        if not math.isfinite(metrics["loss"]):
            raise SweepError(f"Training diverged in epoch {epoch + 1}. Lower the learning rate.")
        if len(watched):
            metrics["held_out_loss"] = loss = _evaluate(network, examples, watched, schedule)
            if loss < best_loss:
                best_loss, best_epoch, best_weights = loss, epoch, network.get_arrays()
        training.report_epoch(metrics)
        if best_weights and epoch - best_epoch == schedule.patience:
            break
    if best_weights:
        network.set_arrays(best_weights)
    network.eval().zero_grad()


def _batches(rows: np.ndarray, size: int) -> list[np.ndarray]:
    """Of even sizes, since a last batch of one row would break batch normalisation."""
    return [np.sort(batch) for batch in np.array_split(rows, math.ceil(len(rows) / size))]


def _fit_epoch(
    network: Network,
    examples: _Examples,
    batches: list[np.ndarray],
    optimiser: torch.optim.Optimizer,
    schedule: Schedule,
    epoch: int,
) -> float:
    network.train()
    losses = []
    for step, batch in enumerate(batches):
        if schedule.anneal:
            progress = (epoch + (step + 0.5) / len(batches)) / schedule.epochs
            factor = min(progress / _WARM_UP, 1) * (1 + math.cos(math.pi * progress)) / 2
            optimiser.param_groups[0]["lr"] = schedule.learning_rate * factor
        optimiser.zero_grad()
        loss = examples.loss(network, batch)
        loss.backward()
        optimiser.step()
        losses.append(loss.detach())
    return torch.stack(losses).mean().item()  # the epoch's only wait for a GPU's result


@torch.no_grad()
def _evaluate(network: Network, examples: _Examples, rows: np.ndarray, schedule: Schedule) -> float:
    network.eval()
    batches = _batches(rows, 4 * schedule.batch_size)
    return sum(examples.loss(network, batch).item() * len(batch) for batch in batches) / len(rows)
