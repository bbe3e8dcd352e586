"""Multi-modal feature fusion: kernel PCA, STFT and sample entropy, fused by attention."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar, Literal, cast, get_args

import numpy as np
from pydantic import Field

from eegsweep.trainables._classical.classifiers import Svm
from eegsweep.trainables._graph.checks import require_samples
from eegsweep.trainables._graph.explanation import Explanation, Sample
from eegsweep.trainables._graph.step import Node, Rows, SignalSpec, Training
from eegsweep.trainables._nn.network import NetworkMethod, NetworkStep, Shape
from eegsweep.trainables._nn.options import FusionKind
from eegsweep.trainables.mmff._modalities import EntropyTokens, KernelPcaTokens, StftTokens

if TYPE_CHECKING:
    from eegsweep.trainables.mmff._model import MmffNetwork


Branch = Literal["stft", "gpca", "sampen"]

Y_WIDTH = 32
_NEAR_ZERO = 0.01  # beside targets of 0 and 1
_JUDGED_ROWS = 256


class Mmff(NetworkMethod):
    """Huang et al. (2024), "Multi-modal feature fusion with multi-head self-attention for
    epileptic EEG signals".

    Each modality passes through self-attention. The results are fused and mapped to Y under a
    squared loss with an L1 penalty on Y, and a one-vs-rest SVM classifies Y.

    Departures from the paper:

    - Kernel PCA is over short frames of the z-scored window, not over whole records.
    - Attention runs across the time tokens of one example, not across examples. A token holds
      the mean and deviation of its frames; the STFT's are logs, and also hold the mean change
      from one frame to the next.
    - Tokens are whitened and embedded with a GELU, and attention is added to its input.
    - The squared loss is against the one-hot label, through a linear head on Y.
    - Training sees half the tokens at a time, with noise, dropout and weight decay.
    - Several channels are summarised by their mean and deviation.
    """

    # The paper states no budget.
    paper_epochs: ClassVar[int] = 40
    paper_patience: ClassVar[int | None] = None

    branches: tuple[Branch, ...] = Field(
        get_args(Branch), min_length=1, description="The modalities that are used."
    )
    gpca_sigma: float = Field(5.0, gt=0, description="Kernel bandwidth σ, in standard deviations.")
    gpca_frame: int = Field(16, ge=2, description="Samples in a kernel PCA frame.")
    gpca_landmarks: int = Field(512, ge=2, le=4096, description="Frames that fit kernel PCA.")
    gpca_components: int = Field(32, ge=1, le=512, description="Kernel principal components.")
    stft_window: int = Field(64, ge=4, le=2048, description="Samples in an STFT frame.")
    stft_step: int = Field(8, ge=1, description="Samples between STFT frames.")
    sampen_window: int = Field(64, ge=4, description="Samples in a sample entropy window.")
    sampen_overlap: float = Field(0.8, ge=0, lt=1, description="Overlap R of those windows.")
    sampen_r: float = Field(0.15, gt=0, description="Tolerance r, in standard deviations.")
    tokens: int = Field(8, ge=1, le=256, description="Spans of time that attention runs across.")
    width: int = Field(32, ge=1, le=1024, description="Width of each branch.")
    fusion: FusionKind = Field("self_attention", description="How the branches are joined.")
    heads: int = Field(6, ge=1, le=64, description="Heads of the two attention fusions.")
    l1: float = Field(0.0625, ge=0, description="Weight λ of the L1 penalty on Y.")
    token_noise: float = Field(0.5, ge=0, description="Deviation of training noise on tokens.")
    epochs: int = Field(40, ge=1)
    learning_rate: float = Field(5e-3, gt=0)
    weight_decay: float = Field(0.05, ge=0)
    anneal: bool = True
    svm_c: float = Field(1.0, gt=0, description="The SVM's cost of a margin violation.")
    svm_gamma: float = Field(0.3, gt=0, description="The SVM's gamma, times the width of Y.")

    def nodes(self, spec: SignalSpec) -> list[Node]:
        modalities = self._modalities(spec)
        heads = self.heads if self.fusion.endswith("attention") else 1  # or it splits the cache
        # The first edition averaged the penalty over Y, and its SVM scaled each of Y's columns.
        is_first = self._edition == 1
        l1 = self.l1 / Y_WIDTH if is_first else self.l1
        network = FusedFeatures(
            self.training_options(), self.width, self.fusion, heads, l1, self.token_noise
        )
        return [
            *modalities,
            Node("network", network, tuple(node.name for node in modalities)),
            Node("svm", Svm(self.svm_c, self.svm_gamma, scales_each=is_first), ("network",)),
        ]

    def _modalities(self, spec: SignalSpec) -> list[Node]:
        """The STFT is first: the strongest branch gives cross-attention its queries."""
        nodes = []
        if "stft" in self.branches:
            require_samples(spec, self.stft_window, f"stft_window = {self.stft_window}")
            stft = StftTokens(self.stft_window, self.stft_step, self.tokens, self._edition > 1)
            nodes.append(Node("stft", stft))
        if "gpca" in self.branches:
            require_samples(spec, self.gpca_frame, f"gpca_frame = {self.gpca_frame}")
            sizes = self.gpca_frame, self.gpca_landmarks, self.gpca_components, self.tokens
            nodes.append(Node("gpca", KernelPcaTokens(self.gpca_sigma, *sizes)))
        if "sampen" in self.branches:
            require_samples(spec, self.sampen_window, f"sampen_window = {self.sampen_window}")
            step = max(1, round(self.sampen_window * (1 - self.sampen_overlap)))
            entropy = EntropyTokens(self.sampen_window, step, self.sampen_r, self.tokens)
            nodes.append(Node("sampen", entropy))
        return nodes


@dataclass
class FusedFeatures(NetworkStep):
    """The modalities' tokens to Y."""

    width: int
    fusion: FusionKind
    heads: int
    l1: float
    noise: float

    version: ClassVar[int] = 2

    def build(self, shapes: Sequence[Shape], n_classes: int) -> "MmffNetwork":
        from eegsweep.trainables.mmff._backprop import QuickMmffNetwork

        return QuickMmffNetwork(
            [features for _, features in shapes],
            n_classes,
            width=self.width,
            fusion=self.fusion,
            heads=self.heads,
            y_width=Y_WIDTH,
            l1=self.l1,
            noise=self.noise,
        )

    def fit(self, inputs: Sequence[Rows], training: Training) -> None:
        super().fit(inputs, training)
        some = np.unique(np.linspace(0, len(training.labels) - 1, _JUDGED_ROWS, dtype=int))
        y = self.transform(*(rows[some] for rows in inputs))
        training.report_fit({"y_near_zero": float((np.abs(y) < _NEAR_ZERO).mean())})

    def explain(self, inputs: Sequence[np.ndarray], sample: Sample) -> list[Explanation]:
        network = cast("MmffNetwork", self._network)
        weights = network.evaluate(network.attention_over_time, inputs)
        times = (np.arange(weights.shape[1]) + 0.5) / weights.shape[1] * sample.seconds
        return [
            Explanation(
                name="attention_over_time",
                kind="lines",
                title="Attention over time, averaged over branches and training windows",
                tick_label="seconds into the window",
                value_label="share of the attention",
                ticks=times.tolist(),
                series=sample.by_class(weights),
            )
        ]
