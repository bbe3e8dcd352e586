"""Layers that train on the CPU without autograd, whose bookkeeping outweighs a small network.

Each wraps a torch layer and shares its memory. `forward` takes float32 arrays, and `backward`
takes the gradient of what `forward` last gave, fills the layer's `.grad` and returns its input's.
"""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np
import torch
from torch import nn

from eegsweep.trainables import _fusion, _layers
from eegsweep.trainables._backprop_kernels import attend, attend_backward, token_means


def shared(parameter: torch.Tensor) -> tuple[np.ndarray, np.ndarray]:
    """A parameter's values and its gradient, as arrays."""
    parameter.grad = torch.zeros_like(parameter)
    return parameter.detach().numpy(), parameter.grad.numpy()


class Linear:
    def __init__(self, layer: nn.Linear) -> None:
        self._weight, self._weight_gradient = shared(layer.weight)
        self._bias, self._bias_gradient = shared(layer.bias)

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


class Attention:
    """If `is_pooled`, it gives the mean over tokens, which spares most of the output layer."""

    def __init__(self, layer: _layers.Attention, is_pooled: bool) -> None:
        self._heads, self._is_pooled = layer.heads, is_pooled
        self._query, self._key_value = Linear(layer.query), Linear(layer.key_value)
        self._output = Linear(layer.output)

    def forward(self, tokens: np.ndarray, context: np.ndarray) -> np.ndarray:
        self._queries, self._pairs = self._query.forward(tokens), self._key_value.forward(context)
        attended, self._weights = attend(self._queries, self._pairs, self._heads)
        if self._is_pooled:
            attended, tokens = token_means(attended), token_means(tokens)
        return self._output.forward(attended) + tokens

    def backward(self, gradient: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Of the tokens, and of the context."""
        attended = self._output.backward(gradient)
        if self._is_pooled:
            count = self._queries.shape[1]
            attended, gradient = _spread(attended, count), _spread(gradient, count)
        queries, pairs = attend_backward(attended, self._queries, self._pairs, self._weights)
        return self._query.backward(queries) + gradient, self._key_value.backward(pairs)


class Fusion:
    """For branches with the same number of tokens."""

    def __init__(self, layer: _fusion.Fusion) -> None:
        self._kind = layer.kind
        if layer.kind == "dynamic":
            self._gate = Linear(layer.gate)
        elif layer.kind.endswith("attention"):
            self._attention = Attention(layer.attention, is_pooled=True)

    def forward(self, branches: Sequence[np.ndarray]) -> np.ndarray:
        self._shape = (len(branches), *branches[0].shape)
        if self._kind == "cross_attention":
            return self._attention.forward(branches[0], np.hstack(branches[1:] or branches))
        joined = np.concatenate(branches, axis=-1)
        if self._kind == "self_attention":
            return self._attention.forward(joined, joined)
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
            first, context = self._attention.backward(gradient)
            if n_branches == 1:
                return [first + context]
            return [first, *_apart(context.reshape(batch, -1, n_tokens, width), axis=1)]
        if self._kind == "self_attention":
            joined = np.add(*self._attention.backward(gradient))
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
