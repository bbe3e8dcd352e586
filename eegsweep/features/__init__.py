"""Signal features: arrays in, arrays out."""

from eegsweep.features._entropy import sample_entropy
from eegsweep.features._mic import mic

__all__ = ["mic", "sample_entropy"]
