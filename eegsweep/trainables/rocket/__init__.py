"""Many fixed convolution kernels into a ridge classifier."""

from typing import Literal

from pydantic import Field

from eegsweep._errors import InputError
from eegsweep.features import N_KERNELS, TAPS
from eegsweep.trainables._classical.ridge import Ridge
from eegsweep.trainables._graph.checks import require_samples
from eegsweep.trainables._graph.step import Method, Node, SignalSpec, Step
from eegsweep.trainables.rocket._convolutions import FittedConvolutions, GenericConvolutions

_FEWEST_SHARED = 4 * N_KERNELS


class Rocket(Method):
    """MiniROCKET (Dempster, Schmidt and Webb 2021) and MultiROCKET (Tan et al. 2022).

    Departures from the papers:

    - `biases = "generic"` and `channel_features = "pooled"` are ours.
    - Each channel's mean is removed first, so that an offset makes no step at the padding.
    - Signals are not z-scored unless `normalise` says so, since an EEG's size tells much.
    - The ridge penalty is chosen by leaving out groups, not single windows.
    """

    variant: Literal["mini", "multi"] = Field("mini", description="MiniROCKET or MultiROCKET.")
    kernels: int = Field(
        10_000, ge=N_KERNELS, le=50_000, description="Pairs of a dilated kernel and a bias."
    )
    dilations: int = Field(32, ge=1, le=64, description="The most dilations of a kernel.")
    normalise: bool = Field(False, description="Z-score each channel, so that only shape counts.")
    biases: Literal["generic", "fitted"] = Field(
        "generic", description="From a model of EEG, or by aeon from the training windows."
    )
    channel_features: Literal["pooled", "mixed"] = Field(
        "pooled", description="With fitted biases: pool over channels, or sum random sets of them."
    )
    penalty: float | None = Field(
        None, gt=0, description="The ridge penalty; null chooses it on the training groups."
    )

    def nodes(self, spec: SignalSpec) -> list[Node]:
        require_samples(spec, TAPS + 1, "rocket")
        slopes = (False, True) if self.variant == "multi" else (False,)
        nodes = [
            Node("slope" if of_slope else "kernels", self._convolutions(spec, of_slope))
            for of_slope in slopes
        ]
        return [*nodes, Node("classifier", Ridge(self.penalty), tuple(n.name for n in nodes))]

    def _convolutions(self, spec: SignalSpec, of_slope: bool) -> Step:
        multi, channels = self.variant == "multi", len(spec.channels)
        mixes = self.channel_features == "mixed" and channels > 1
        if mixes and self.biases == "generic":
            raise InputError("rocket mixes channels only with fitted biases. Set biases: fitted.")
        kernels = self.kernels
        if not mixes:  # every channel meets every kernel, so fewer keep the cost level
            kernels = max(kernels // channels, min(kernels, _FEWEST_SHARED))
        shared = kernels // 2 if multi else kernels, self.dilations, multi, of_slope, self.normalise
        if self.biases == "generic":
            return GenericConvolutions(*shared, spec.sfreq)
        return FittedConvolutions(*shared, mixes)
