"""Temporal-spatial fusion attention: a Bi-LSTM and channel correlations, fused by attention."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar, Literal, cast, get_args

import numpy as np
from pydantic import Field

from eegsweep.trainables._graph.checks import require_samples
from eegsweep.trainables._graph.explanation import Explanation, Sample
from eegsweep.trainables._graph.step import Node, SignalSpec
from eegsweep.trainables._nn.network import NetworkMethod, NetworkStep, Shape
from eegsweep.trainables._nn.options import FusionKind
from eegsweep.trainables.tsfa._inputs import Correlations, SampleSteps, SpectrumSteps

if TYPE_CHECKING:
    from eegsweep.trainables.tsfa._model import TsfaNetwork

Branch = Literal["temporal", "spatial"]
TemporalInput = Literal["samples", "spectra"]

_LEAST_SAMPLES = 16


class Tsfa(NetworkMethod):
    """Li et al. (2025), "Feature Fusion Based on Temporal-Spatial Attention Model for Automatic
    Epileptic Seizure Detection".

    A Bi-LSTM and local attention make the temporal branch. Sigmoid attention over the channels'
    Pearson matrix makes the spatial branch. The first attends to the second, and the result is
    classified. The paper's band-pass and ICA are the common `highpass`, `lowpass` and `ica`.

    Departures from the paper:

    - A step of the Bi-LSTM is a run of samples, as the log magnitudes of learnt filters that all
      channels share. `steps = None` gives the paper's one sample a step.
    - `temporal_input = "spectra"` is our addition.
    - Channels are standardised by their deviation in the training windows.
    - The "3 × 3" local window is read as three steps, with the same projections at every step.
    - Each row of the sigmoid attention is centred and embedded with a GELU, as a channel's token.
    - Local and fusion attention are added to their input.
    - The paper gives no widths or classifier: ours is linear, on the mean over steps, with dropout.
    - Early stopping watches whole groups, not a random tenth of the windows.
    """

    least_channels: ClassVar[int] = 2
    paper_epochs: ClassVar[int] = 50
    paper_patience: ClassVar[int | None] = 5

    branches: tuple[Branch, ...] = Field(
        get_args(Branch), min_length=1, description="The branches that are used."
    )
    temporal_input: TemporalInput = Field("samples", description="What the Bi-LSTM reads.")
    steps: int | None = Field(8, ge=2, description="The Bi-LSTM's steps; null is one a sample.")
    hidden: int = Field(32, ge=1, le=512, description="The Bi-LSTM's units in each direction.")
    neighbourhood: int = Field(3, ge=2, le=64, description="Steps that local attention sees.")
    fusion: FusionKind = Field("cross_attention", description="How the branches are joined.")
    heads: int = Field(1, ge=1, le=64, description="Heads of the two attention fusions.")
    dropout: float = Field(0.1, ge=0, lt=1, description="Dropout before the classifier.")
    epoch_windows: int | None = Field(512, ge=2)
    patience: int | None = Field(5, ge=1)

    def nodes(self, spec: SignalSpec) -> list[Node]:
        require_samples(spec, _LEAST_SAMPLES, "tsfa")
        nodes, temporal = [], None
        if "temporal" in self.branches:
            nodes.append(Node("steps", self._steps(spec)))
            temporal = Temporal(self.temporal_input, self.neighbourhood)
        if "spatial" in self.branches:
            nodes.append(Node("correlations", Correlations()))
        network = FusedBranches(
            self.training_options(),
            temporal,
            "spatial" in self.branches,
            self.hidden,
            self.fusion,
            self.heads if self.fusion.endswith("attention") else 1,  # or it splits the cache
            self.dropout,
        )
        return [*nodes, Node("network", network, tuple(node.name for node in nodes))]

    def _steps(self, spec: SignalSpec) -> SampleSteps | SpectrumSteps:
        steps = self.steps or spec.n_samples
        require_samples(spec, steps, f"steps = {steps}")
        if self.temporal_input == "samples":
            return SampleSteps(steps)
        return SpectrumSteps(steps, spec.sfreq)


@dataclass(frozen=True)
class Temporal:
    """What the temporal branch alone reads."""

    input: TemporalInput
    neighbourhood: int


@dataclass
class FusedBranches(NetworkStep):
    temporal: Temporal | None
    spatial: bool
    hidden: int
    fusion: FusionKind
    heads: int
    dropout: float

    def build(self, shapes: Sequence[Shape], n_classes: int) -> "TsfaNetwork":
        from eegsweep.trainables.tsfa import _model

        temporal, width = None, 2 * self.hidden
        if self.temporal:
            is_raw = self.temporal.input == "samples"
            reader = (_model.SampleReader if is_raw else _model.SpectrumReader)(*shapes[0][1:])
            temporal = _model.TemporalBranch(reader, self.hidden, self.temporal.neighbourhood)
        return _model.TsfaNetwork(
            temporal,
            _model.SpatialBranch(shapes[-1][0], width) if self.spatial else None,
            n_classes,
            width=width,
            fusion=self.fusion,
            heads=self.heads,
            dropout=self.dropout,
        )

    def explain(self, inputs: Sequence[np.ndarray], sample: Sample) -> list[Explanation]:
        from eegsweep.trainables.tsfa._pictures import pictures

        return pictures(cast("TsfaNetwork", self._network), inputs, sample)
