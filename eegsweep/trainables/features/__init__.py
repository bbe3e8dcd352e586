"""The papers' features, joined, into a classical classifier."""

from collections.abc import Collection
from typing import Literal, get_args

from pydantic import Field

from eegsweep.features import LEVELS
from eegsweep.trainables._classical.method import ClassicalMethod
from eegsweep.trainables._graph.checks import require_samples
from eegsweep.trainables._graph.step import Node, SignalSpec, Step
from eegsweep.trainables.baseline import ChannelFeatures, ChannelQuartiles
from eegsweep.trainables.features._groups import (
    Amplitudes,
    LogSpectrum,
    MultiDomain,
    Rhythm,
    SampleEntropy,
)

Group = Literal["bands", "multi_domain", "amplitudes", "entropy", "spectrum", "rhythm"]


def group_nodes(
    groups: Collection[Group], spec: SignalSpec, spectrum_frame: float, centred: bool
) -> list[Node]:
    """Each gives (windows, channels, features)."""
    steps: dict[Group, Step] = {
        "bands": ChannelFeatures(spec.sfreq),
        "multi_domain": MultiDomain(spec.sfreq, centred),
        "amplitudes": Amplitudes(centred),
        "entropy": SampleEntropy(),
        "spectrum": LogSpectrum(spec.sfreq, spectrum_frame),
        "rhythm": Rhythm(spec.sfreq),
    }
    return [Node(name, step) for name, step in steps.items() if name in groups]


class Features(ClassicalMethod):
    """Groups of features for each channel, pooled over channels, then a classifier.

    Each group is a step of its own, so trials that choose different groups share them.
    """

    groups: tuple[Group, ...] = Field(
        get_args(Group), min_length=1, description="The groups of features that are used."
    )
    channel_features: Literal["pooled", "each", "both"] = Field(
        "pooled", description="Each feature's quartiles over channels, its value in each, or both."
    )
    spectrum_frame: float = Field(0.5, gt=0, description="Seconds in a frame of the log spectrum.")
    max_features: float = Field(0.1, gt=0, le=1)

    def nodes(self, spec: SignalSpec) -> list[Node]:
        require_samples(spec, 2**LEVELS, "features")
        each = group_nodes(self.groups, spec, self.spectrum_frame, self._is_centred)
        pooled = []
        if len(spec.channels) > 1 and self.channel_features != "each":
            pooled = [Node(f"pooled_{n.name}", ChannelQuartiles(), (n.name,)) for n in each]
        used = pooled if pooled and self.channel_features == "pooled" else pooled + each
        classifier = Node("classifier", self._classifier(), tuple(node.name for node in used))
        return [*each, *pooled, classifier]
