"""A bare PyTorch module, which eegsweep scales the input of and trains."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, ClassVar

from pydantic import Field

from eegsweep.trainables._graph.step import Rows, Training
from eegsweep.trainables._nn.convergence import is_still_improving
from eegsweep.trainables._nn.network import LoopParameters, NetworkStep, Shape, of_edition
from eegsweep.trainables._users.parts import is_torch_module
from eegsweep.trainables._users.seeding import all_seeded

if TYPE_CHECKING:
    from eegsweep.trainables._nn.bare import ScaledModule

_LEAST_STEPS = 400  # unless the space gives `epochs`


class Loop(LoopParameters):
    """The parameters of a bare module's training, with defaults for a small one."""

    epochs: int = Field(20, ge=1)
    learning_rate: float = Field(3e-3, gt=0)
    anneal: bool = True

    def least_steps(self, edition: int) -> int:
        return _LEAST_STEPS if edition >= 3 and "epochs" not in self.model_fields_set else 0

    def step(self, make: Callable[[int], Any], edition: int) -> "ModuleStep":
        return ModuleStep(
            of_edition(self.training_options(), edition), make, self.least_steps(edition)
        )


LOOP_PARAMETERS = tuple(Loop.model_fields)


@dataclass
class ModuleStep(NetworkStep):
    """The step that trains a bare PyTorch module.

    `make` gives a new module for so many classes. Only its weights are stored.
    """

    can_go_on: ClassVar[bool] = False

    make: Callable[[int], Any]
    least_steps: int = 0  # a small set gets more epochs, to make up so many

    def build(self, shapes: Sequence[Shape], n_classes: int) -> "ScaledModule":
        from eegsweep.trainables._nn.bare import ScaledModule

        ((n_channels, _),) = shapes
        return ScaledModule(self.make(n_classes), n_channels, n_classes)

    def fit(self, inputs: Sequence[Rows], training: Training) -> None:
        options, epochs = self.options, list[dict[str, float]]()
        windows = min(len(training.labels), options.epoch_windows or math.inf)
        needed = math.ceil(self.least_steps / math.ceil(windows / options.batch_size))
        self.options = replace(options, epochs=max(options.epochs, needed))

        def report_epoch(metrics: dict[str, float]) -> None:
            epochs.append(metrics)
            training.report_epoch(metrics)

        with all_seeded(training.seed):
            super().fit(inputs, replace(training, report_epoch=report_epoch))
        if is_still_improving(epochs, self.options):
            training.report_fit({"still_improving": 1.0})


def is_bare_module(value: Any) -> bool:
    return is_torch_module(value) and not hasattr(value, "predict_proba")
