"""Checks that a method's setting fits the windows."""

from eegsweep._errors import MisfitError
from eegsweep.trainables._graph.step import SignalSpec


def require_samples(spec: SignalSpec, samples: int, needed_by: str) -> None:
    if spec.n_samples < samples:
        raise MisfitError(
            f"{needed_by} needs windows of at least {samples} samples "
            f"({samples / spec.sfreq:.3g} s at {spec.sfreq:g} Hz), but these have "
            f"{spec.n_samples}. Lengthen `window`, or choose a setting that needs fewer."
        )
