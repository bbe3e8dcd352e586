"""A method whose features are shared by trials. Run: eegsweep run space.yaml --data simulated"""

from dataclasses import dataclass

import numpy as np
from scipy.signal import welch

from eegsweep import ExtraTrees, Method, Node, SignalSpec, Step


@dataclass
class Spectrum(Step):
    """Computed once for each `samples`, whatever the forest's parameters are."""

    samples: int

    def transform(self, windows: np.ndarray) -> np.ndarray:
        _, power = welch(windows, nperseg=self.samples)
        return np.log(power.max(axis=1) + 1e-6)


class SpectralForest(Method):
    """Its fields are the parameters that a space can search."""

    seconds: float = 1.0
    min_leaf: int = 1

    def nodes(self, spec: SignalSpec) -> list[Node]:
        return [
            Node("spectrum", Spectrum(round(self.seconds * spec.sfreq))),
            Node("forest", ExtraTrees(100, self.min_leaf), inputs=("spectrum",)),
        ]
