"""The base of every network, and the layers that networks share."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from math import ceil

import numpy as np
import torch
from torch import Tensor, nn

from eegsweep.trainables._graph.step import State

# Given a batch's inputs, labels and weights, it sets every `.grad` and returns the loss.
Backprop = Callable[[Sequence[Tensor], Tensor, Tensor], Tensor]


def to_tensor(array: np.ndarray, device: torch.device | str) -> Tensor:
    # Copied, because torch cannot wrap the read-only arrays that steps are given.
    return torch.from_numpy(np.array(array, np.float32, order="C")).to(device)


class Network(nn.Module, ABC):
    """A torch module that the shared training loop can train.

    `forward` takes a tensor for each of the step's inputs, and gives the step's output.
    """

    @abstractmethod
    def losses(self, inputs: Sequence[Tensor], labels: Tensor) -> Tensor:
        """One loss for each example. The training loop weighs them by class."""

    def prepare(self, sample: Sequence[Tensor]) -> None:
        """See a sample of the training rows before training starts, as for scaling inputs."""

    def cpu_backprop(self) -> Backprop | None:
        """A quicker way than autograd to the same gradients, if there is one. After `prepare`."""
        return None

    def run(self, inputs: Sequence[np.ndarray]) -> np.ndarray:
        """Changes nothing in the network, so threads may call it at once."""
        return self.evaluate(self, inputs)

    def evaluate(self, function: Callable[..., Tensor], inputs: Sequence[np.ndarray]) -> np.ndarray:
        """Call the network, or one of its methods, on arrays."""
        device = next(self.parameters()).device
        with torch.inference_mode():
            return function(*(to_tensor(rows, device) for rows in inputs)).cpu().numpy()

    def get_arrays(self) -> State:
        return {name: value.cpu().numpy().copy() for name, value in self.state_dict().items()}

    def set_arrays(self, arrays: State) -> None:
        self.load_state_dict({name: torch.tensor(array) for name, array in arrays.items()})


class ClassifyingNetwork(Network):
    """A network whose `forward` gives logits, which are trained by cross-entropy."""

    def losses(self, inputs: Sequence[Tensor], labels: Tensor) -> Tensor:
        return nn.functional.cross_entropy(self(*inputs), labels, reduction="none")

    def run(self, inputs: Sequence[np.ndarray]) -> np.ndarray:
        return self.evaluate(lambda *rows: self(*rows).cpu().double().softmax(dim=1), inputs)


class Whiten(nn.Module):
    """Standardises the features along the last axis, and partly decorrelates them.

    EEG features mostly rise and fall together with the signal's size. Shrinking that direction
    lets a short training find the others. `ridge` keeps the weakest, mostly noise, from growing.
    """

    mean: Tensor
    matrix: Tensor

    def __init__(self, features: int, ridge: float) -> None:
        super().__init__()
        self.ridge = ridge
        self.register_buffer("mean", torch.zeros(features))
        self.register_buffer("matrix", torch.eye(features))

    def fit(self, sample: Tensor) -> None:
        rows = sample.flatten(0, -2)
        deviation, self.mean = torch.std_mean(rows, dim=0, correction=0)
        scale = torch.where(deviation > 1e-5, deviation, 1.0)
        rows = (rows - self.mean) / scale
        variances, axes = torch.linalg.eigh(rows.T @ rows / len(rows))
        gains = (variances + self.ridge).rsqrt()
        spread = (variances * gains**2).mean().clamp(min=1e-3).sqrt()
        self.matrix = (axes * gains / spread) @ axes.T / scale[:, None]

    def forward(self, values: Tensor) -> Tensor:
        return (values - self.mean) @ self.matrix


class Attention(nn.Module):
    """Multi-head attention over (batch, tokens, width), added to its input.

    Its inner width is rounded up to a multiple of `heads`, so that any count of heads works.
    """

    def __init__(self, width: int, heads: int) -> None:
        super().__init__()
        inner = heads * ceil(width / heads)
        self.heads = heads
        self.query = nn.Linear(width, inner)
        self.key_value = nn.Linear(width, 2 * inner)
        self.output = nn.Linear(inner, width)

    def forward(self, tokens: Tensor, context: Tensor | None = None) -> Tensor:
        """`tokens` attend to `context`, or else to each other."""
        attended = nn.functional.scaled_dot_product_attention(*self._project(tokens, context))
        return tokens + self.output(attended.transpose(1, 2).flatten(2))

    def weights(self, tokens: Tensor, context: Tensor | None = None) -> Tensor:
        """The (batch, keys) attention that each key gets, averaged over heads and queries."""
        query, key, _ = self._project(tokens, context)
        return (query @ key.mT * query.shape[-1] ** -0.5).softmax(dim=-1).mean(dim=(1, 2))

    def _project(self, tokens: Tensor, context: Tensor | None) -> tuple[Tensor, Tensor, Tensor]:
        query = self.query(tokens).unflatten(-1, (self.heads, -1)).transpose(1, 2)
        pairs = self.key_value(tokens if context is None else context)
        key, value = pairs.unflatten(-1, (2, self.heads, -1)).permute(2, 0, 3, 1, 4)
        return query, key, value
