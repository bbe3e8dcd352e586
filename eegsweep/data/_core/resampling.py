"""Polyphase resampling that gives the same samples however the reads are cut."""

from dataclasses import dataclass

import numpy as np

from eegsweep.data._core.recording import Signal


@dataclass(frozen=True)
class Resampled:
    source: Signal
    source_samples: int
    up: int
    down: int

    def read(self, start: int, stop: int) -> np.ndarray:
        from scipy.signal import resample_poly

        # Whole periods of `down` source samples keep the phase; the margin holds SciPy's filter.
        margin = 10 * max(self.up, self.down) // (self.up * self.down) + 1
        first = max(0, start // self.up - margin)
        last = stop // self.up + 1 + margin
        block = self.source.read(first * self.down, min(last * self.down, self.source_samples))
        resampled = resample_poly(block, self.up, self.down, axis=1, padtype="edge")
        offset = first * self.up
        return resampled[:, start - offset : stop - offset].astype(np.float32)
