"""AdamW as one call of torch's fused kernel.

`torch.optim.AdamW` spends longer around that kernel than in it, and imports the compiler.
"""

from collections.abc import Iterable

import torch
from torch import Tensor
from torch.optim.adamw import adamw


class AdamW:
    def __init__(self, parameters: Iterable[Tensor], weight_decay: float) -> None:
        self._weight_decay = weight_decay
        self._parameters = list(parameters)
        self._means = [torch.zeros_like(parameter) for parameter in self._parameters]
        self._variances = [torch.zeros_like(parameter) for parameter in self._parameters]
        self._values = [parameter.detach() for parameter in self._parameters]
        self._steps = [torch.zeros((), device=value.device) for value in self._values]

    def state(self) -> list[Tensor]:
        return [*self._means, *self._variances, *self._steps]

    def step(self, learning_rate: float) -> None:
        """Every parameter must have its gradient, and the memory that it had at the start."""
        adamw(
            self._values,
            [parameter.grad for parameter in self._parameters],  # type: ignore[misc]
            self._means,
            self._variances,
            [],
            self._steps,
            fused=True,
            lr=learning_rate,
            beta1=0.9,
            beta2=0.999,
            weight_decay=self._weight_decay,
            eps=1e-8,
            amsgrad=False,
            maximize=False,
        )
