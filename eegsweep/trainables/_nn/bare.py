"""Train any module from (windows, channels, samples) to logits with the one training loop."""

from collections.abc import Sequence

import torch
from torch import Tensor, nn

from eegsweep.trainables._nn.layers import ClassifyingNetwork

_FARTHEST = 50.0  # deviations; an artefact must not throw a batch's statistics
_TRIED_WINDOWS = 4


class ScaledModule(ClassifyingNetwork):
    """Each channel loses its mean in the window, and is divided by its usual size in training."""

    scale: Tensor

    def __init__(self, module: nn.Module, n_channels: int, n_classes: int) -> None:
        super().__init__()
        self.module, self.n_classes = module, n_classes
        self.register_buffer("scale", torch.ones(n_channels, 1))

    def prepare(self, sample: Sequence[Tensor]) -> None:
        (windows,) = sample
        usual = windows.std(dim=-1, correction=0).median(dim=0).values[:, None]
        self.scale = torch.where(usual > 0, usual, 1.0)
        self.eval()
        with torch.no_grad():  # which also gives a lazy module its weights
            logits = self._raw_output(windows[:_TRIED_WINDOWS])
        if not any(weights.requires_grad for weights in self.parameters()):
            raise ValueError("The module has no weights to train.")
        is_share = logits.ndim == 2 and logits.shape[1] > 1 and bool((logits >= 0).all())
        if is_share and bool(((logits.sum(dim=1) - 1).abs() < 1e-5).all()):
            raise ValueError(
                "The module gives probabilities. Remove its softmax: it must give logits."
            )

    def forward(self, windows: Tensor) -> Tensor:
        logits = self._raw_output(windows)
        if self.n_classes == 2 and logits.shape in ((len(windows),), (len(windows), 1)):
            return nn.functional.pad(logits.reshape(-1, 1), (1, 0))  # the second class's log odds
        if logits.shape != (expected := (len(windows), self.n_classes)):
            raise ValueError(
                f"The module gave logits shaped {tuple(logits.shape)}, where (windows, classes) is "
                f"{expected}. Let your function take n_classes."
            )
        return logits

    def _raw_output(self, windows: Tensor) -> Tensor:
        scaled = (windows - windows.mean(dim=-1, keepdim=True)) / self.scale
        output = self.module(scaled.clamp(-_FARTHEST, _FARTHEST))
        if not isinstance(output, Tensor):
            raise TypeError(f"The module gave a {type(output).__name__}. Return the logits alone.")
        return output
