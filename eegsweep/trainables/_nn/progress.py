"""How far a training has come, in a form from which a longer one can go on."""

import io
import math
from dataclasses import dataclass, field

import numpy as np
import torch
from torch import Tensor

from eegsweep.trainables._nn.adamw import AdamW
from eegsweep.trainables._nn.layers import Network


@dataclass
class Progress:
    network: Network
    optimiser: AdamW
    rng: np.random.Generator
    epochs: list[dict[str, float]] = field(default_factory=list)  # what each reported
    best_weights: dict[str, Tensor] = field(default_factory=dict)

    def add(self, metrics: dict[str, float]) -> None:
        self.epochs.append(metrics)
        if self.epochs_since_gain == 0:
            self.best_weights = {k: v.clone() for k, v in self.network.state_dict().items()}

    @property
    def epochs_since_gain(self) -> int | None:
        """On the held-out groups. None if there are none."""
        losses = [each.get("held_out_loss", math.nan) for each in self.epochs]
        known = [loss for loss in losses if loss < math.inf]
        return len(losses) - 1 - losses.index(min(known)) if known else None

    def to_bytes(self) -> bytes:
        streams = [self.rng.bit_generator.state, torch.get_rng_state()]
        learnt = [self.network.state_dict(), self.optimiser.state(), self.best_weights]
        torch.save([self.epochs, *streams, *learnt], file := io.BytesIO())
        return file.getvalue()

    def restore(self, content: bytes, most_epochs: int) -> None:
        """Unless it has gone further than is wanted."""
        epochs, rng, stream, weights, moments, best = torch.load(
            io.BytesIO(content), weights_only=True
        )
        if len(epochs) > most_epochs:
            return
        self.epochs, self.best_weights, self.rng.bit_generator.state = epochs, best, rng
        torch.set_rng_state(stream)
        self.network.load_state_dict(weights)
        for own, saved in zip(self.optimiser.state(), moments, strict=True):
            own.copy_(saved)
