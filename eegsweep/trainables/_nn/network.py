"""The step that trains a network and runs it.

Torch is imported only when a network is fitted or loaded, so checking a setting stays cheap.
"""

from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, ClassVar, Literal

import numpy as np
from pydantic import BaseModel, Field

from eegsweep.trainables._graph.step import FittedStep, Method, Rows, State, Training
from eegsweep.trainables._nn.options import TrainingOptions

if TYPE_CHECKING:
    from eegsweep.trainables._nn.layers import Network

Shape = tuple[int, ...]


class LoopParameters(BaseModel):
    """What a space can choose of the training loop."""

    model_config = Method.model_config

    epochs: int = Field(30, ge=1, description="The most epochs.")
    epoch_windows: int | None = Field(2048, ge=2, description="The most windows in an epoch.")
    patience: int | None = Field(None, ge=1, description="Epochs with no gain before stopping.")
    batch_size: int = Field(32, ge=2, description="Windows in a batch.")
    learning_rate: float = Field(1e-3, gt=0, description="AdamW's learning rate.")
    weight_decay: float = Field(0.0, ge=0, description="AdamW's weight decay.")
    anneal: bool = Field(False, description="Warm the learning rate up, then lower it to zero.")
    bfloat16: bool = Field(False, description="Train in mixed precision, on a GPU.")

    def training_options(self) -> TrainingOptions:
        return TrainingOptions(
            self.epochs,
            self.batch_size,
            self.learning_rate,
            self.weight_decay,
            self.anneal,
            self.epoch_windows,
            self.patience,
            self.bfloat16,
        )


def of_edition(options: TrainingOptions, edition: int) -> TrainingOptions:
    return options if edition >= 4 else replace(options, bfloat16=None)


class NetworkMethod(LoopParameters, Method):
    """A method that trains a network. A subclass states its own defaults for a laptop."""

    uses_gpu: ClassVar[bool] = True
    paper_epochs: ClassVar[int]
    paper_patience: ClassVar[int | None]

    budget: Literal["laptop", "paper"] = Field(
        "laptop", description="`paper` trains for the paper's epochs, on every window."
    )

    def training_options(self) -> TrainingOptions:
        own = of_edition(super().training_options(), self._edition)
        if self.budget == "laptop":
            return own
        is_given = "patience" in self.model_fields_set and self._edition > 1
        patience = self.patience if is_given else self.paper_patience
        return replace(own, epochs=self.paper_epochs, epoch_windows=None, patience=patience)


@dataclass
class NetworkStep(FittedStep):
    """A step that trains a network and runs it. A subclass says which network to build."""

    can_go_on: ClassVar[bool] = True  # from a snapshot: all that it learns is in its weights

    options: TrainingOptions

    @abstractmethod
    def build(self, shapes: Sequence[Shape], n_classes: int) -> "Network":
        """A new network, given the shape of one row of each input."""

    def fit(self, inputs: Sequence[Rows], training: Training) -> None:
        from eegsweep.trainables._nn.training import seeded, train

        self._layout = {f"shape.{i}": np.array(rows.shape[1:]) for i, rows in enumerate(inputs)}
        self._layout["classes"] = np.array([training.n_classes])
        with seeded(training.seed, training.device):
            self._network = self._build()
            train(self._network, inputs, training, self.options)

    def transform(self, *inputs: np.ndarray) -> np.ndarray:
        return self._network.run(inputs)

    def _uses_device(self) -> bool:
        return True

    def count_parameters(self) -> int:
        return sum(weights.numel() for weights in self._network.parameters())

    def get_state(self) -> State:
        weights = self._network.get_arrays()
        return self._layout | {f"weights.{name}": array for name, array in weights.items()}

    def set_state(self, state: State) -> None:
        from eegsweep.trainables._nn.training import seeded

        self._layout = {name: state[name] for name in state if not name.startswith("weights.")}
        with seeded(0, "cpu"):  # building draws weights, which must not move the caller's stream
            self._network = self._build().eval()
        weights = state.keys() - self._layout.keys()
        self._network.set_arrays({name.removeprefix("weights."): state[name] for name in weights})

    def _build(self) -> "Network":
        inputs = range(sum(name.startswith("shape.") for name in self._layout))
        shapes = [tuple(self._layout[f"shape.{i}"].tolist()) for i in inputs]
        return self.build(shapes, int(self._layout["classes"][0]))
