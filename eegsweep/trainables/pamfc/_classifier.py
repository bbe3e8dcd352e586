"""The step that trains PAMFC-InfoNet on the pieces of windows, and averages over them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, Literal, cast

import numpy as np

from eegsweep.trainables._graph.explanation import Explanation, Sample
from eegsweep.trainables._graph.step import Rows, Training
from eegsweep.trainables._nn.network import NetworkStep, Shape
from eegsweep.trainables._nn.options import FusionKind
from eegsweep.trainables.pamfc._inputs import Pieces

if TYPE_CHECKING:
    from eegsweep.trainables.pamfc._model import PamfcNetwork

Branch = Literal["amfc", "informer"]

_TITLES = {"amfc": "AMFC", "informer": "Informer"}
_BATCH = 128  # pieces at a time in prediction: their maps stay in the processor's cache


@dataclass
class PieceClassifier(NetworkStep):
    """The step that trains PAMFC-InfoNet on (windows, 1, values).

    Each piece of `length` values is an example.
    """

    length: int
    pre_emphasis: bool
    branches: tuple[Branch, ...]
    width: int
    fusion: FusionKind
    heads: int
    factor: int
    spans: int = 1  # the tokens that each branch gives the fusion

    def build(self, shapes: Sequence[Shape], n_classes: int) -> "PamfcNetwork":
        from eegsweep.trainables.pamfc._amfc import AmfcBranch
        from eegsweep.trainables.pamfc._informer import InformerBranch
        from eegsweep.trainables.pamfc._model import PamfcNetwork
        from eegsweep.trainables.pamfc._scaling import PreEmphasis, Rescale

        scaling = PreEmphasis(self.length) if self.pre_emphasis else Rescale()
        branches = [
            AmfcBranch(self.length, self.width)
            if name == "amfc"
            else InformerBranch(self.length, self.width, self.heads, self.factor)
            for name in self.branches
        ]
        heads = self.heads if self.spans > 1 else 1
        return PamfcNetwork(
            scaling, branches, n_classes, self.width, self.fusion, self.spans, heads
        )

    def fit(self, inputs: Sequence[Rows], training: Training) -> None:
        pieces = Pieces(inputs[0], self.length)
        count = pieces.per_window
        labels, groups = training.labels.repeat(count), training.groups.repeat(count)
        sources = None if training.sources is None else training.sources.repeat(count)
        super().fit([pieces], replace(training, labels=labels, groups=groups, sources=sources))

    def transform(self, *inputs: np.ndarray) -> np.ndarray:
        return self._mean_over_pieces(self._network.run, inputs[0])

    def explain(self, inputs: Sequence[np.ndarray], sample: Sample) -> list[Explanation]:
        network = cast("PamfcNetwork", self._network)
        weigh = partial(network.evaluate, network.fusion_weights)
        is_gated = self.fusion == "dynamic"
        return [
            Explanation(
                name="fusion_weights",
                kind="bars",
                title="Each branch's share of the fusion, by class",
                tick_label="branch",
                value_label="mean weight" if is_gated else "mean share of the vectors' length",
                ticks=[_TITLES[name] for name in self.branches],
                series=sample.by_class(self._mean_over_pieces(weigh, inputs[0])),
            )
        ]

    def _mean_over_pieces(
        self, function: Callable[[Sequence[np.ndarray]], np.ndarray], windows: np.ndarray
    ) -> np.ndarray:
        pieces = Pieces(windows, self.length)
        results = [function([pieces[at : at + _BATCH]]) for at in range(0, len(pieces), _BATCH)]
        return np.concatenate(results).reshape(len(windows), pieces.per_window, -1).mean(axis=1)
