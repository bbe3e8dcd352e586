"""The gradient of `MmffNetwork.losses` without autograd. It draws the same random numbers."""

from collections.abc import Sequence

import numpy as np
import torch
from torch import Tensor

from eegsweep.trainables._nn.backprop.kernels import gelu
from eegsweep.trainables._nn.backprop.layers import (
    AttentionBackprop,
    FusionBackprop,
    LinearBackprop,
)
from eegsweep.trainables._nn.layers import Backprop
from eegsweep.trainables.mmff._model import Branch, MmffNetwork


class QuickMmffNetwork(MmffNetwork):
    """MMFF's network, which on a CPU works out its own gradients."""

    def cpu_backprop(self) -> Backprop:
        return _MmffBackprop(self)


class _Branch:
    def __init__(self, branch: Branch) -> None:
        self._noise = branch.noise
        self._mean, self._matrix = branch.whiten.mean.numpy(), branch.whiten.matrix.numpy()
        self._embed, self._attention = (
            LinearBackprop(branch.embed),
            AttentionBackprop(branch.attention, False),
        )

    def forward(self, tokens: np.ndarray) -> np.ndarray:
        whitened = (tokens - self._mean).reshape(-1, len(self._mean)) @ self._matrix
        if self._noise:
            whitened += torch.empty(whitened.shape).normal_(0, self._noise).numpy()
        embedded = self._embed.forward(whitened.reshape(tokens.shape))
        self._slopes = gelu(embedded)
        return self._attention.forward(embedded)

    def backward(self, gradient: np.ndarray) -> None:
        self._embed.learn(self._attention.backward(gradient) * self._slopes)


class _MmffBackprop:
    def __init__(self, network: MmffNetwork) -> None:
        self._network = network
        self._branches = [_Branch(branch) for branch in network.each_branch()]
        self._fusion = FusionBackprop(network.fusion)
        self._to_y, self._head = LinearBackprop(network.to_y), LinearBackprop(network.head)

    def __call__(self, inputs: Sequence[Tensor], labels: Tensor, weights: Tensor) -> Tensor:
        network, rows = self._network, np.arange(len(labels))
        kept = rows[:, None], network.draw_tokens(inputs[0]).numpy()
        pairs = zip(self._branches, inputs, strict=True)
        fused = self._fusion.forward([each.forward(tokens.numpy()[kept]) for each, tokens in pairs])
        dropout = network.dropout(torch.ones(fused.shape)).numpy()
        y = self._to_y.forward(fused * dropout)
        errors = self._head.forward(y)
        errors[rows, labels.numpy()] -= 1

        shares = weights.numpy()[:, None] / len(labels)
        of_errors, of_penalty = shares * errors, shares * network.l1 * np.sign(y)
        of_y = self._head.backward(2 * of_errors) + of_penalty
        of_branches = self._fusion.backward(self._to_y.backward(of_y) * dropout)
        for branch, gradient in zip(self._branches, of_branches, strict=True):
            branch.backward(gradient)
        return torch.scalar_tensor(np.vdot(of_errors, errors) + np.vdot(of_penalty, y))
