"""Layers that train on the CPU without autograd, whose bookkeeping outweighs a small network.

Each wraps a torch layer and shares its memory. `forward` takes float32 arrays, and `backward`
takes the gradient of what `forward` last gave, fills the layer's `.grad` and returns its input's.
"""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np
import torch
from torch import nn

from eegsweep.trainables._nn.backprop.kernels import attend, attend_backward, token_means
from eegsweep.trainables._nn.fusion import Fusion
from eegsweep.trainables._nn.layers import Attention


def shared(*parameters: torch.Tensor) -> tuple[np.ndarray, np.ndarray]:
    """Move the parameters into one array, one below the other, and their gradients into another."""
    values, sizes = torch.cat(parameters).detach(), [len(each) for each in parameters]
    gradients = torch.zeros_like(values)
    for each, *own in zip(parameters, values.split(sizes), gradients.split(sizes), strict=True):
        each.data, each.grad = own
    return values.numpy(), gradients.numpy()


class LinearBackprop:
    """The two passes of linear layers that share an input. Their outputs stand side by side."""

    def __init__(self, *layers: nn.Linear) -> None:
        self._weight, self._weight_gradient = shared(*(layer.weight for layer in layers))
        self._bias, self._bias_gradient = shared(*(layer.bias for layer in layers))

    def forward(self, values: np.ndarray) -> np.ndarray:
        self._rows = values.reshape(-1, values.shape[-1])
        result = self._rows @ self._weight.T
        result += self._bias
        return result.reshape(*values.shape[:-1], -1)

    def learn(self, gradient: np.ndarray) -> np.ndarray:
        """`backward` for a first layer, whose input needs no gradient."""
        rows = gradient.reshape(len(self._rows), -1)
        np.matmul(rows.T, self._rows, out=self._weight_gradient)
        np.matmul(_ones(len(rows)), rows, out=self._bias_gradient)
        return rows

    def backward(self, gradient: np.ndarray) -> np.ndarray:
        return (self.learn(gradient) @ self._weight).reshape(*gradient.shape[:-1], -1)


class AttentionBackprop:
    """The forward and backward passes of multi-head attention.

    If `is_pooled`, it gives the mean over tokens, which spares most of the output layer.
    """

    def __init__(self, layer: Attention, is_pooled: bool) -> None:
        self._heads, self._is_pooled = layer.heads, is_pooled
        self._project, self._output = (
            LinearBackprop(layer.query, layer.key_value),
            LinearBackprop(layer.output),
        )

    def forward(self, tokens: np.ndarray, n_queries: int | None = None) -> np.ndarray:
        """The first `n_queries` tokens attend to the rest; by default, all to all."""
        self._n_queries = n_queries or tokens.shape[1]
        self._projected = self._project.forward(tokens)
        attended, self._weights = attend(self._projected, self._n_queries, self._heads)
        queries = np.ascontiguousarray(tokens[:, : self._n_queries])
        if self._is_pooled:
            attended, queries = token_means(attended), token_means(queries)
        result = self._output.forward(attended)
        result += queries
        return result

    def backward(self, gradient: np.ndarray) -> np.ndarray:
        attended = self._output.backward(gradient)
        if self._is_pooled:
            attended, gradient = (_spread(each, self._n_queries) for each in (attended, gradient))
        tokens = self._project.backward(attend_backward(attended, self._projected, self._weights))
        tokens[:, : self._n_queries] += gradient
        return tokens


class FusionBackprop:
    """The two passes of a fusion of branches that have the same number of tokens."""

    def __init__(self, layer: Fusion) -> None:
        self._kind = layer.kind
        if layer.kind == "dynamic":
            self._gate = LinearBackprop(layer.gate)
        elif layer.kind.endswith("attention"):
            self._attention = AttentionBackprop(layer.attention, is_pooled=True)

    def forward(self, branches: Sequence[np.ndarray]) -> np.ndarray:
        self._shape = (len(branches), *branches[0].shape)
        if self._kind == "cross_attention":
            return self._attention.forward(np.hstack(branches), branches[0].shape[1])
        joined = np.concatenate(branches, axis=-1)
        if self._kind == "self_attention":
            return self._attention.forward(joined)
        side_by_side = token_means(joined)
        if self._kind == "concat":
            return side_by_side
        self._pooled = side_by_side.reshape(len(joined), len(branches), -1)
        if self._kind == "mean":
            return token_means(self._pooled)
        scores = self._gate.forward(side_by_side)
        odds = np.exp(scores - scores.max(axis=1, keepdims=True))
        self._gates = odds / odds.sum(axis=1, keepdims=True)
        return (self._gates[:, None] @ self._pooled)[:, 0]

    def backward(self, gradient: np.ndarray) -> list[np.ndarray]:
        n_branches, batch, n_tokens, width = self._shape
        if self._kind == "cross_attention":
            in_turn = self._attention.backward(gradient)
            return _apart(in_turn.reshape(batch, n_branches, n_tokens, width), axis=1)
        if self._kind == "self_attention":
            joined = self._attention.backward(gradient)
        else:
            joined = _spread(self._before_pooled(gradient).reshape(batch, -1), n_tokens)
        return _apart(joined.reshape(batch, n_tokens, -1, width), axis=2)

    def _before_pooled(self, gradient: np.ndarray) -> np.ndarray:
        if self._kind == "concat":
            return gradient
        if self._kind == "mean":
            return _spread(gradient, self._shape[0])
        gates = np.vecdot(self._pooled, gradient[:, None])
        scores = self._gates * (gates - np.vecdot(gates, self._gates)[:, None])
        through_gates = self._gate.backward(scores).reshape(self._pooled.shape)
        return through_gates + self._gates[..., None] * gradient[:, None]


@lru_cache
def _ones(count: int) -> np.ndarray:
    return np.ones(count, np.float32)


def _spread(gradient: np.ndarray, count: int) -> np.ndarray:
    """From the gradient of a mean over tokens, each token's."""
    return (gradient / count)[:, None].repeat(count, axis=1)


def _apart(gradient: np.ndarray, axis: int) -> list[np.ndarray]:
    return [gradient.take(branch, axis) for branch in range(gradient.shape[axis])]
