"""Several views of a window, joined in one kernel machine."""

from typing import Final, Literal

from pydantic import Field

from eegsweep._errors import MisfitError
from eegsweep.features import N_KERNELS
from eegsweep.trainables._graph.checks import require_samples
from eegsweep.trainables._graph.step import Method, Node, SignalSpec, Step
from eegsweep.trainables.baseline import ChannelQuartiles
from eegsweep.trainables.features import group_nodes
from eegsweep.trainables.multiview._kernel_ridge import KernelRidge
from eegsweep.trainables.multiview._views import LogCovariances, Scattering, Synchrony, Waveforms
from eegsweep.trainables.rocket import Rocket

View = Literal[
    "rocket", "shapes", "spectra", "scattering", "waveforms", "covariances", "synchrony", "channels"
]

_BETWEEN_CHANNELS = ("covariances", "synchrony")
_SPECTRA: Final = ("bands", "spectrum", "rhythm")
_SPECTRUM_FRAME = 0.5  # as in `features`, so that the two share their cache
_KERNELS_OF_A_CHANNEL = 24 * N_KERNELS


class Multiview(Method):
    """Kernel ridge regression on the mean of the views' kernels (Gönen and Alpaydin 2011).

    Views that are joined before the fit can make up for each other's errors within one window,
    which a blend of finished models cannot. No view is fitted, so one pass serves every fold.
    """

    views: tuple[View, ...] = Field(
        ("rocket", "spectra", "scattering", "covariances"),
        min_length=1,
        description="The views that are used. With one channel, those between channels are not.",
    )
    penalty: float = Field(0.05, ge=0.005, description="The ridge penalty: a window's noise.")
    shrinkage: float = Field(
        0.003, ge=1e-4, lt=1, description="How far each covariance moves towards its mean variance."
    )

    def nodes(self, spec: SignalSpec) -> list[Node]:
        require_samples(spec, 16, "multiview")
        views = [v for v in self.views if len(spec.channels) > 1 or v not in _BETWEEN_CHANNELS]
        if not views:
            raise MisfitError(
                f"multiview needs two channels or more for the views {', '.join(self.views)}. "
                "Add a view of single channels, such as rocket."
            )
        nodes, inputs = dict[str, Node](), list[list[str]]()
        for view in sorted(set(views)):
            own = self._nodes_of(view, spec)
            nodes |= {node.name: node for node in own}
            read = {name for node in own for name in node.inputs}
            inputs.append([node.name for node in own if node.name not in read])
        classifier = KernelRidge(tuple(map(len, inputs)), self.penalty)
        names = tuple(name for own in inputs for name in own)
        return [*nodes.values(), Node("classifier", classifier, names)]

    def _nodes_of(self, view: View, spec: SignalSpec) -> list[Node]:
        if view == "channels":
            return group_nodes(["spectrum"], spec, _SPECTRUM_FRAME, self._is_centred)
        if view == "spectra":
            return _pooled(group_nodes(_SPECTRA, spec, _SPECTRUM_FRAME, self._is_centred), spec)
        if view == "scattering":
            return _pooled([Node(view, Scattering(spec.sfreq))], spec)
        if view == "waveforms":
            return _pooled([Node(view, Waveforms(spec.sfreq))], spec)
        if view == "covariances":
            return [Node(view, LogCovariances(spec.sfreq, self.shrinkage))]
        return [Node(view, Synchrony(spec.sfreq) if view == "synchrony" else _kernels(view, spec))]


def _pooled(nodes: list[Node], spec: SignalSpec) -> list[Node]:
    pooled = [Node(f"pooled_{node.name}", ChannelQuartiles(), (node.name,)) for node in nodes]
    return nodes + pooled if len(spec.channels) > 1 else nodes


def _kernels(view: View, spec: SignalSpec) -> Step:
    """Those of `rocket`'s usual settings, wherever they are few enough to keep for each window."""
    method = Rocket(variant="multi", kernels=2500, normalise=True)
    if view == "rocket":
        method = Rocket(kernels=min(Rocket().kernels, _KERNELS_OF_A_CHANNEL * len(spec.channels)))
    return method.nodes(spec)[0].step
