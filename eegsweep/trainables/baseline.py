"""Band powers and simple statistics into a classical classifier: the score to beat."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from pydantic import Field

from eegsweep.features import FLOOR, band_powers, shape_statistics
from eegsweep.trainables._classical.method import ClassicalMethod
from eegsweep.trainables._graph.checks import require_samples
from eegsweep.trainables._graph.step import Node, SignalSpec, Step


class Baseline(ClassicalMethod):
    """Absolute and relative band powers and ten statistics for each channel, then a classifier."""

    channel_features: Literal["pooled", "each", "both"] = Field(
        "pooled", description="Each feature's quartiles over channels, its value in each, or both."
    )

    def nodes(self, spec: SignalSpec) -> list[Node]:
        require_samples(spec, 4, "baseline")
        nodes = [Node("features", ChannelFeatures(spec.sfreq))]
        inputs: tuple[str, ...] = ("features",)
        if len(spec.channels) > 1 and self.channel_features != "each":
            nodes.append(Node("pooled", ChannelQuartiles(), inputs))
            inputs = ("pooled",) if self.channel_features == "pooled" else ("pooled", "features")
        return [*nodes, Node("classifier", self._classifier(), inputs)]


@dataclass
class ChannelFeatures(Step):
    """Each channel's band powers and statistics, as (windows, channels, features)."""

    sfreq: float

    def transform(self, *inputs: np.ndarray) -> np.ndarray:
        (signal,) = inputs
        powers = band_powers(signal, self.sfreq) + FLOOR
        shares = powers / powers.sum(axis=-1, keepdims=True)
        features = [np.log(powers), np.log(shares), shape_statistics(signal)]
        return np.concatenate(features, axis=-1, dtype=np.float32)


@dataclass
class ChannelQuartiles(Step):
    """Each feature's extremes and quartiles over channels.

    Seizures start in different places in different patients. These do not depend on the place.
    """

    def transform(self, *inputs: np.ndarray) -> np.ndarray:
        (features,) = inputs
        ranks = np.linspace(0, features.shape[1] - 1, 5).round().astype(int)
        return np.sort(features, axis=1)[:, np.unique(ranks)]
