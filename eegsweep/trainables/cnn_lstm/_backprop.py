"""The CNN-LSTM's gradients, with its convolutions done outside autograd."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, cast

import numpy as np
import torch
from torch import Tensor, nn

from eegsweep.trainables._nn.backprop.layers import shared
from eegsweep.trainables._nn.layers import set_gradients
from eegsweep.trainables.cnn_lstm import _maps

if TYPE_CHECKING:
    from eegsweep.trainables.cnn_lstm._model import CnnLstmNetwork


class _Block:
    """A convolution, pooling by 2, batch normalisation and a ReLU."""

    def __init__(self, convolution: nn.Conv2d, norm: nn.BatchNorm2d) -> None:
        self._kernel, self._kernel_gradient = (each[:, :, 0] for each in shared(convolution.weight))
        self._bias, _ = shared(cast(Tensor, convolution.bias))  # normalising cancels its gradient
        self._gain, self._gain_gradient = shared(norm.weight)
        self._shift, self._shift_gradient = shared(norm.bias)
        self._norm, self._running = norm, [buffer.numpy() for buffer in norm.buffers()]

    def forward(self, maps: np.ndarray) -> np.ndarray:
        self._input, self._convolved = maps, _maps.convolve(maps, self._kernel.mT)
        self._result, mean, variance = _maps.pool(self._convolved)
        self._mean, self._scale = mean, (variance + self._norm.eps) ** -0.5
        _maps.activate(self._result, mean, self._gain * self._scale, self._shift)

        running_mean, running_variance, batches = self._running
        count, momentum = self._result[:, 0].size, self._norm.momentum
        running_mean += momentum * (mean + self._bias - running_mean)
        running_variance += momentum * (variance * count / (count - 1) - running_variance)
        batches += 1
        return self._result

    def learn(self, gradient: np.ndarray) -> np.ndarray:
        """`backward` for the first block, whose input needs no gradient."""
        convolved, self._gain_gradient[:], self._shift_gradient[:] = _maps.before_pooling(
            gradient, self._result, self._convolved, self._mean, self._scale, self._gain
        )
        self._kernel_gradient[:] = _maps.kernel_gradient(self._input, convolved).mT
        return convolved

    def backward(self, gradient: np.ndarray) -> np.ndarray:
        convolved, size = self.learn(gradient), self._kernel.shape[-1]
        padded = np.zeros((len(convolved) + 2 * (size - 1), *convolved.shape[1:]), np.float32)
        padded[size - 1 : 1 - size] = convolved
        return _maps.convolve(padded, self._kernel[..., ::-1].transpose(1, 2, 0))


class CnnLstmBackprop:
    def __init__(self, network: "CnnLstmNetwork") -> None:
        self._network, layers = network, list(network.convolutions)
        convolutions = [layer for layer in layers if isinstance(layer, nn.Conv2d)]
        norms = [layer for layer in layers if isinstance(layer, nn.BatchNorm2d)]
        self._blocks = list(map(_Block, convolutions, norms))
        self._later = [*network.lstm.parameters(), *network.head.parameters()]

    def __call__(self, inputs: Sequence[Tensor], labels: Tensor, weights: Tensor) -> Tensor:
        network, spectra = self._network, inputs[0].flatten(0, 1).numpy()
        maps = _maps.standardised(spectra, network.mean.numpy(), network.scale.numpy())
        for block in self._blocks:
            maps = block.forward(maps)
        frames = torch.from_numpy(maps[0].T.reshape(len(labels), -1, maps.shape[1]))
        logits = network.read_frames(frames.requires_grad_())
        loss = (nn.functional.cross_entropy(logits, labels, reduction="none") * weights).mean()

        of_frames, *gradients = torch.autograd.grad(loss, [frames, *self._later])
        set_gradients(self._later, gradients)
        gradient = np.ascontiguousarray(of_frames.flatten(0, 1).numpy().T)[None]
        for block in self._blocks[:0:-1]:
            gradient = block.backward(gradient)
        self._blocks[0].learn(gradient)
        return loss.detach()
