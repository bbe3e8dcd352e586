"""A bare PyTorch module, which eegsweep scales the input of and trains."""

import random
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np
from pydantic import Field

from eegsweep.trainables._nn.network import LoopParameters, NetworkStep, Shape

if TYPE_CHECKING:
    from eegsweep.trainables._nn.bare import ScaledModule


class Loop(LoopParameters):
    """With defaults for a small module."""

    epochs: int = Field(20, ge=1)
    learning_rate: float = Field(3e-3, gt=0)
    anneal: bool = True


LOOP_PARAMETERS = tuple(Loop.model_fields)


@dataclass
class ModuleStep(NetworkStep):
    """`make` gives a new module for so many classes. Only its weights are stored."""

    can_go_on: ClassVar[bool] = False

    make: Callable[[int], Any]

    def build(self, shapes: Sequence[Shape], n_classes: int) -> "ScaledModule":
        from eegsweep.trainables._nn.bare import ScaledModule

        ((n_channels, _),) = shapes
        return ScaledModule(self.make(n_classes), n_channels, n_classes)


def is_bare_module(value: Any) -> bool:
    torch = sys.modules.get("torch")
    is_module = torch is not None and isinstance(value, torch.nn.Module)
    return is_module and not hasattr(value, "predict_proba")


def require_new_weights(one: Any, other: Any, maker: str) -> None:
    """Weights that outlive a fold would carry its training data into the next fold's scores."""
    learnt = {id(weights) for weights in one.parameters() if weights.requires_grad}
    if learnt.intersection(map(id, other.parameters())):
        raise ValueError(
            f"{maker}() gives the same weights at every call, so one fold would start from what "
            "another has learnt. Make the module inside the function, or return a deepcopy."
        )


@contextmanager
def all_seeded(seed: int) -> Iterator[None]:
    """A module may draw constants that are no weights, and must draw them alike when it loads."""
    from eegsweep.trainables._nn.training import seeded

    states = random.getstate(), np.random.get_state()  # noqa: NPY002
    random.seed(seed)
    np.random.seed(seed)  # noqa: NPY002
    try:
        with seeded(seed, "cpu"):
            yield
    finally:
        random.setstate(states[0])
        np.random.set_state(states[1])  # noqa: NPY002
