"""PAMFC-InfoNet: convolutions at several scales beside an Informer, fused dynamically."""

from dataclasses import replace
from typing import ClassVar, get_args

from pydantic import Field

from eegsweep.trainables._graph.checks import require_samples
from eegsweep.trainables._graph.step import Node, SignalSpec
from eegsweep.trainables._nn.network import NetworkMethod
from eegsweep.trainables._nn.options import FusionKind, TrainingOptions
from eegsweep.trainables.pamfc._classifier import Branch, PieceClassifier
from eegsweep.trainables.pamfc._inputs import AmplitudeFeatures, PrincipalComponents

_PAPER_LEARNING_RATE = 1e-4
_LEAST_FEATURE_SAMPLES = 16
_SPANS = 8


class Pamfc(NetworkMethod):
    """Wang and Wang (2026), "Epileptic EEG detection method based on PAMFC-InfoNet network".

    A sequence of 64 values passes through the AMFC branch and the Informer branch, whose vectors
    are weighed for each example, joined and classified. The values are raw samples of one channel,
    or the principal components of 12 features of each of several.

    Departures from the paper:

    - Its "64 seconds" are read as 64 samples. A longer window of one channel is cut into pieces,
      which train as separate examples and whose probabilities are averaged.
    - Inputs are divided by one factor, and features pass through asinh and are standardised
      before PCA.
    - `pre_emphasis`, which is ours, whitens pieces or adds the features of the first difference.
      The 12 features alone cannot tell a slow rhythm from a fast one.
    - The 3 × 3 kernels keep only their middle row, the one that meets data. Separable blocks start
      near a pass-through, and each branch's last linear map is damped by a constant.
    - The two attention fusions are ours. They get a token for each eighth of the sequence.
    - The laptop budget anneals a higher learning rate. Weight decay is decoupled.
    - The paper leaves open the heads, the feed-forward width, the histogram's bins and what
      log-energy entropy sums over: we take 2, twice the width, 16 and the samples.
    """

    # The paper states its patience, but no limit on epochs.
    paper_epochs: ClassVar[int] = 300
    paper_patience: ClassVar[int | None] = 50

    branches: tuple[Branch, ...] = Field(
        get_args(Branch), min_length=1, description="The branches that are used."
    )
    fusion: FusionKind = Field("dynamic", description="How the branches are joined.")
    length: int = Field(64, ge=4, le=1024, description="Samples in a piece, or PCA components.")
    pre_emphasis: bool = Field(True, description="Bring out fast activity in the input.")
    width: int = Field(32, ge=1, le=512, description="Width of each branch and of a token.")
    heads: int = Field(2, ge=1, le=64, description="Heads of every attention.")
    factor: int = Field(5, ge=1, description="ProbSparse keeps factor × ⌈ln length⌉ queries.")
    epochs: int = Field(30, ge=1)
    epoch_windows: int | None = Field(512, ge=2)
    patience: int | None = Field(10, ge=1)
    learning_rate: float = Field(1.5e-3, gt=0)
    weight_decay: float = Field(1e-5, ge=0)
    anneal: bool = True

    def training_options(self) -> TrainingOptions:
        if self.budget == "laptop":
            return super().training_options()
        return replace(super().training_options(), learning_rate=_PAPER_LEARNING_RATE, anneal=False)

    def nodes(self, spec: SignalSpec) -> list[Node]:
        if len(spec.channels) == 1:
            require_samples(spec, self.length, f"length = {self.length}")
            return [Node("network", self._classifier(self.pre_emphasis))]
        require_samples(spec, _LEAST_FEATURE_SAMPLES, "pamfc on several channels")
        features = [Node("features", AmplitudeFeatures(centred=self._is_centred))]
        if self.pre_emphasis:
            features.append(Node("slope_features", AmplitudeFeatures(of_slope=True)))
        return [
            *features,
            Node("pca", PrincipalComponents(self.length), tuple(node.name for node in features)),
            Node("network", self._classifier(pre_emphasis=False), ("pca",)),
        ]

    def _classifier(self, pre_emphasis: bool) -> PieceClassifier:
        branches = tuple(name for name in get_args(Branch) if name in self.branches)
        # Attention over one token is a linear map, which is what the first edition had.
        attends = self.fusion.endswith("attention") and self._edition > 1
        # What is not read must not split the cache.
        heads = self.heads if attends or "informer" in branches else 1
        factor = self.factor if "informer" in branches else 1
        return PieceClassifier(
            self.training_options(),
            self.length,
            pre_emphasis,
            branches,
            self.width,
            self.fusion,
            heads,
            factor,
            min(_SPANS, self.length) if attends else 1,
        )
