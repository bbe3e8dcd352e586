"""One small network reads every channel's features, and its readings are pooled."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, ClassVar

import numpy as np
from pydantic import Field

from eegsweep.features import LEVELS
from eegsweep.trainables._graph.balancing import capped_rows
from eegsweep.trainables._graph.checks import require_samples
from eegsweep.trainables._graph.pipeline import chunks
from eegsweep.trainables._graph.step import Node, Rows, SignalSpec, Training
from eegsweep.trainables._nn.network import NetworkMethod, NetworkStep, Shape
from eegsweep.trainables.features import Group, group_nodes

if TYPE_CHECKING:
    from eegsweep.trainables.channelwise._model import ChannelwiseNetwork

_SPECTRUM_FRAME = 0.5  # as in `features`, so that the two share their cache
_MOST_ROWS = 20_000  # of a second training, which holds its rows in memory
_HARDEST, _REPEATS = 0.1, 3


class Channelwise(NetworkMethod):
    """A detector that does not depend on where a seizure starts, or on which channels there are.

    Every channel passes through the same two layers, beside its difference from the channels'
    mean. The results are pooled by their mean and their maximum. Training adds noise that is
    shared by all channels, as another amplifier's or another patient's differences would be.
    """

    paper_epochs: ClassVar[int] = 16  # it has no paper
    paper_patience: ClassVar[int | None] = None

    groups: tuple[Group, ...] = Field(
        ("bands", "multi_domain", "amplitudes", "spectrum", "rhythm"),
        min_length=1,
        description="The groups of features that are used.",
    )
    width: int = Field(48, ge=1, le=1024, description="Width of the two shared layers.")
    feature_noise: float = Field(0.6, ge=0, description="Training noise, in deviations.")
    relearn: bool = Field(False, description="Train again, with its worst false alarms repeated.")
    epochs: int = Field(16, ge=1)
    batch_size: int = Field(64, ge=2)
    learning_rate: float = Field(5e-3, gt=0)
    weight_decay: float = Field(0.05, ge=0)
    anneal: bool = True

    def nodes(self, spec: SignalSpec) -> list[Node]:
        require_samples(spec, 2**LEVELS, "channelwise")
        groups = group_nodes(self.groups, spec, _SPECTRUM_FRAME, self._is_centred)
        network = PooledChannels(
            self.training_options(), self.width, self.feature_noise, self.relearn
        )
        return [*groups, Node("network", network, tuple(node.name for node in groups))]


@dataclass
class PooledChannels(NetworkStep):
    """The step that trains the network which all channels share."""

    width: int
    noise: float
    relearn: bool

    def build(self, shapes: Sequence[Shape], n_classes: int) -> "ChannelwiseNetwork":
        from eegsweep.trainables.channelwise._model import ChannelwiseNetwork

        features = sum(shape[-1] for shape in shapes)
        return ChannelwiseNetwork(features, n_classes, self.width, self.noise)

    def fit(self, inputs: Sequence[Rows], training: Training) -> None:
        super().fit(inputs, training)
        if not self.relearn:
            return
        calm = [
            self.transform(*(rows[chunk] for rows in inputs))[:, 0] for chunk in chunks(*inputs)
        ]
        background = np.flatnonzero(training.labels == 0)
        order = background[np.argsort(np.concatenate(calm)[background])]
        hardest = order[: math.ceil(_HARDEST * min(len(order), _MOST_ROWS))]
        kept = capped_rows(training.labels, _MOST_ROWS, training.seed, training.sources)
        rows = np.sort(np.r_[kept, np.repeat(hardest, _REPEATS)])
        sources = None if training.sources is None else training.sources[rows]
        again = replace(
            training, labels=training.labels[rows], groups=training.groups[rows], sources=sources
        )
        super().fit([each[rows] for each in inputs], replace(again, snapshot=None))
