"""AdamW as one call of torch's fused kernel.

`torch.optim.AdamW` spends longer around that kernel than in it, and imports the compiler.
"""

from collections.abc import Iterable

import torch
from torch import Tensor


class AdamW:
    def __init__(self, parameters: Iterable[Tensor], weight_decay: float) -> None:
        self._weight_decay = weight_decay
        self._state = [(p, torch.zeros_like(p), torch.zeros_like(p)) for p in parameters]
        self._steps = torch.zeros((), device=self._state[0][0].device)

    @torch.no_grad()
    def step(self, learning_rate: float) -> None:
        used = [(p, grad, *moments) for p, *moments in self._state if (grad := p.grad) is not None]
        parameters, gradients, means, variances = zip(*used, strict=True)
        self._steps += 1
        torch._fused_adamw_(
            parameters,
            gradients,
            means,
            variances,
            (),
            (self._steps,) * len(used),
            lr=learning_rate,
            beta1=0.9,
            beta2=0.999,
            weight_decay=self._weight_decay,
            eps=1e-8,
            amsgrad=False,
            maximize=False,
        )
