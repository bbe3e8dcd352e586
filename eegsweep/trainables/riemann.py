"""Covariances between channels, in the tangent space at their mean, into a classifier."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar, Literal

import numpy as np
from pydantic import Field

from eegsweep.features import CLINICAL_EDGES, band_covariances
from eegsweep.trainables._classical.method import ClassicalMethod, ClassifierKind
from eegsweep.trainables._graph.balancing import capped_rows
from eegsweep.trainables._graph.checks import require_samples
from eegsweep.trainables._graph.step import (
    FittedStep,
    Node,
    Rows,
    SignalSpec,
    State,
    Step,
    Training,
)

if TYPE_CHECKING:
    from pyriemann.tangentspace import TangentSpace

_MEAN_WINDOWS = 256


class Riemann(ClassicalMethod):
    """The tangent space of Barachant et al. (2012), one for each band of frequencies.

    The reference is the log-Euclidean mean, which needs no iteration, not the Riemannian one.
    """

    least_channels: ClassVar[int] = 2

    classifier: ClassifierKind = Field("ridge", description="The classifier over the features.")
    bands: Literal["clinical", "broad"] = Field(
        "clinical", description="A covariance for each of delta to gamma, or one for them all."
    )
    shrinkage: float = Field(
        0.05, ge=1e-4, lt=1, description="How far each covariance moves towards its mean variance."
    )

    def nodes(self, spec: SignalSpec) -> list[Node]:
        require_samples(spec, 16, "riemann")
        edges = CLINICAL_EDGES[:: 1 if self.bands == "clinical" else len(CLINICAL_EDGES) - 1]
        return [
            Node("covariances", Covariances(spec.sfreq, edges, self.shrinkage)),
            Node("tangents", Tangents(), ("covariances",)),
            Node("classifier", self._classifier(), ("tangents",)),
        ]


@dataclass
class Covariances(Step):
    """The covariance matrix of the channels in each band."""

    sfreq: float
    edges: tuple[float, ...]
    shrinkage: float

    def transform(self, *inputs: np.ndarray) -> np.ndarray:
        (signal,) = inputs
        return band_covariances(signal, self.sfreq, self.edges, self.shrinkage)


@dataclass
class Tangents(FittedStep):
    """(windows, bands, channels, channels) to (windows, bands, pairs of channels)."""

    def _draws(self, n_rows: int) -> bool:
        return n_rows > _MEAN_WINDOWS

    def fit(self, inputs: Sequence[Rows], training: Training) -> None:
        (covariances,) = inputs
        bands = covariances[capped_rows(training.labels, _MEAN_WINDOWS, training.seed)]
        means = [_tangent_space().fit(band).reference_ for band in bands.swapaxes(0, 1)]
        self._references = np.stack(means)

    def transform(self, *inputs: np.ndarray) -> np.ndarray:
        (covariances,) = inputs
        space, vectors = _tangent_space(), []
        for band, reference in enumerate(self._references):
            space.reference_ = reference
            vectors.append(space.transform(covariances[:, band]))
        return np.stack(vectors, axis=1, dtype=np.float32)

    def get_state(self) -> State:
        return {"references": self._references}

    def set_state(self, state: State) -> None:
        self._references = state["references"]


def _tangent_space() -> "TangentSpace":
    from pyriemann.tangentspace import TangentSpace

    return TangentSpace(metric={"mean": "logeuclid", "map": "riemann"})
