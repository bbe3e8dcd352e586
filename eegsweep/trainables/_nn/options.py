"""What can be chosen of any network, without importing torch."""

from dataclasses import dataclass
from typing import Literal

FusionKind = Literal["concat", "mean", "dynamic", "self_attention", "cross_attention"]


@dataclass(frozen=True)
class TrainingOptions:
    """How a network is trained."""

    epochs: int
    batch_size: int
    learning_rate: float
    weight_decay: float = 0.0  # decoupled, as in AdamW
    anneal: bool = False  # warm the learning rate up, then lower it to zero along a cosine
    epoch_windows: int | None = None  # each epoch draws at most so many windows, afresh
    patience: int | None = None  # stop after so many epochs with no gain on held-out groups
    bfloat16: bool | None = False  # on a GPU. None, as until edition 4, goes by the network's size
