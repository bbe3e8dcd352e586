"""Signal features: arrays in, arrays out."""

from eegsweep.features._entropy import sample_entropy

__all__ = ["sample_entropy"]
