"""Resampling that gives the same samples however the reads are cut."""

import math
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from eegsweep.data._core.recording import Signal

_LONGEST_PERIOD = 2000  # samples; the filter's length grows with it
_FILTER_REACH = 10  # SciPy's, in samples at the lower rate


@dataclass(frozen=True)
class Resampled:
    """A signal at `up / down` times its rate, resampled as it is read."""

    source: Signal
    source_samples: int
    up: int
    down: int
    is_levelled: bool = False

    def read(self, start: int, stop: int) -> np.ndarray:
        from scipy.signal import resample_poly

        # Whole periods of `down` source samples keep the phase; the margin holds SciPy's filter.
        margin = _FILTER_REACH * max(self.up, self.down) // (self.up * self.down) + 1
        first = max(0, start // self.up - margin)
        last = stop // self.up + 1 + margin
        block = self.source.read(first * self.down, min(last * self.down, self.source_samples))
        resampled = resample_poly(block, self.up, self.down, axis=1, padtype="edge")
        if self.is_levelled:  # each phase of the filter has its own gain, so an offset would ripple
            resampled /= resample_poly(np.ones(block.shape[1]), self.up, self.down, padtype="edge")
        offset = first * self.up
        return resampled[:, start - offset : stop - offset].astype(np.float32)


@dataclass(frozen=True)
class _Retimed:
    """Repeats or skips a sample now and then, so that each is within half of one of its time."""

    source: Signal
    step: float

    def read(self, start: int, stop: int) -> np.ndarray:
        places = (np.arange(start, max(stop, start + 1)) * self.step + 0.5).astype(np.int64)
        block = self.source.read(int(places[0]), int(places[-1]) + 1)
        return block[:, places[: stop - start] - places[0]]


class RateChange:
    """From one rate to another: by the nearest simple ratio, and then without the drift of that."""

    def __init__(self, source: float, target: float, is_levelled: bool = False) -> None:
        self._is_levelled = is_levelled
        ratio = Fraction(target / source).limit_denominator(_LONGEST_PERIOD)
        self._up, self._down = ratio.numerator, ratio.denominator
        self._step = float(ratio * Fraction(source) / Fraction(target))
        self._reach = 0 if ratio == 1 else _FILTER_REACH * max(self._up, self._down)

    def apply(self, signal: Signal, n_samples: int) -> tuple[Signal, int]:
        """The signal at the target rate, and its length."""
        if self._reach:
            signal = Resampled(signal, n_samples, self._up, self._down, self._is_levelled)
            n_samples = -(-n_samples * self._up // self._down)
        if n_samples * abs(self._step - 1) < 0.25:  # no sample would move
            return signal, n_samples
        return _Retimed(signal, self._step), math.ceil((n_samples - 0.5) / self._step)

    def needed_for(self, count: int) -> int:
        """How many source samples settle the first `count`, whatever follows them."""
        last = int((count - 1) * self._step + 0.5)
        return (last * self._down + self._reach) // self._up + 1

    def first_read(self, start: int) -> int:
        """No read from `start` on asks for a source sample before this one."""
        periods = int(start * self._step) // self._up - self._reach // (self._up * self._down) - 1
        return max(0, periods * self._down)
