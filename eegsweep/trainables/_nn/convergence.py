"""Judge from its losses whether a training ended too early."""

from collections.abc import Mapping, Sequence

import numpy as np

from eegsweep.trainables._nn.options import TrainingOptions

_SMALL_LOSS = 0.15  # a cross-entropy with little left to gain
_LEAST_FALL = 0.03  # as a share of the loss


def is_still_improving(epochs: Sequence[Mapping[str, float]], options: TrainingOptions) -> bool:
    """Whether the loss fell to the end: on the held-out groups, or else on the training windows."""
    if len(epochs) < max(2, options.epochs):  # `patience` has stopped it
        return False
    losses = [each.get("held_out_loss", each["loss"]) for each in epochs]
    quarters = [float(each.mean()) for each in np.array_split(losses, min(4, len(losses)))]
    *_, before, last = quarters
    # Annealing flattens the end of any curve, so the fall is then measured from further back.
    start = quarters[-3] if options.anneal and len(quarters) > 2 else before
    return _SMALL_LOSS < last < min(before, start * (1 - _LEAST_FALL))
