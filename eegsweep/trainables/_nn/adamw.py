"""AdamW as one call of torch's fused kernel.

`torch.optim.AdamW` spends longer around that kernel than in it, and imports the compiler.
"""

from collections.abc import Iterable

import torch
from torch import Tensor
from torch.optim.adamw import adamw


class AdamW:
    """Steps as `torch.optim.AdamW` does: a parameter with no gradient is left alone."""

    def __init__(self, parameters: Iterable[Tensor], weight_decay: float) -> None:
        self._weight_decay = weight_decay
        self._parameters = list(parameters)
        # Means, variances and steps. A frozen parameter gets them only if it thaws.
        self._moments = {
            number: _new_moments(each)
            for number, each in enumerate(self._parameters)
            if each.requires_grad
        }

    def state(self) -> list[Tensor]:
        return [each for kind in zip(*self._moments.values(), strict=True) for each in kind]

    @torch.no_grad()
    def step(self, learning_rate: float) -> None:
        """The parameters are read anew, since a layer may have given them other memory."""
        fused, plain = list[tuple[Tensor, ...]](), list[tuple[Tensor, ...]]()
        for number, parameter in enumerate(self._parameters):
            if (gradient := parameter.grad) is None:
                continue
            if number not in self._moments:
                self._moments[number] = _new_moments(parameter)
            # The fused kernel ignores strides, and takes no complex numbers.
            can_fuse = parameter.is_contiguous() and parameter.is_floating_point()
            gradient = gradient.to_dense() if gradient.is_sparse else gradient.contiguous()
            (fused if can_fuse else plain).append((parameter, gradient, *self._moments[number]))
        for rows in filter(None, (fused, plain)):
            values, gradients, means, variances, steps = map(list, zip(*rows, strict=True))
            adamw(
                values,
                gradients,
                means,
                variances,
                [],
                steps,
                foreach=False,
                fused=rows is fused,
                lr=learning_rate,
                beta1=0.9,
                beta2=0.999,
                weight_decay=self._weight_decay,
                eps=1e-8,
                amsgrad=False,
                maximize=False,
            )


def _new_moments(parameter: Tensor) -> tuple[Tensor, Tensor, Tensor]:
    steps = torch.zeros((), dtype=torch.float32, device=parameter.device)
    return parameter.new_zeros(parameter.shape), parameter.new_zeros(parameter.shape), steps
