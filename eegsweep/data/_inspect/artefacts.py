"""Find the windows and channels whose signal cannot be EEG.

The limits lie beyond what seizures reach in CHB-MIT, Siena and Bonn. Blinks, chewing and muscle are
within them, and are left to the model.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.fft import rfft

from eegsweep.data._core.channels import electrodes, is_scalp
from eegsweep.data._inspect.familiarity import Familiarity

# By their codes. Where several apply, the last is named.
FAULTS = ("", "a pure tone", "mains hum", "far too loud", "saturated or square", "flat")

_MOST_UV = {"scalp": 1000.0, "other": 3000.0}  # a second's deviation
_LOUDER, _QUIETER = 20, 100  # times the training data's usual deviation
_AT_ITS_ENDS, _NEAR_ITS_ENDS = 0.5, 0.9  # shares of a second's samples
_HUM, _TONE = 0.9, 0.9995  # shares of its power
_LOBE = 3  # bins to each side of a tone, under Blackman's taper
_FEWEST_SAMPLES = 32


@dataclass(frozen=True, eq=False)
class Screen:
    """The limits beyond which one model takes a signal for an artefact, and not for EEG."""

    least_uv: float
    most_uv: float
    mains: list[float]  # the frequencies of hum that would reach the model, and be new to it
    is_judged: np.ndarray  # each channel

    @classmethod
    def of(
        cls, channels: Sequence[str], known: Familiarity | None, mains: Sequence[float]
    ) -> "Screen":
        kind = "scalp" if all(is_scalp(electrodes(name)[0]) for name in channels) else "other"
        usual = known.power() if known else 0.0
        return cls(
            usual**0.5 / _QUIETER,
            max(_MOST_UV[kind], _LOUDER * usual**0.5),
            [hz for hz in mains if not known or known.power(hz) < usual / 2],
            ~np.isin(channels, known.often_flat if known else []),
        )

    def faults(self, windows: np.ndarray, sfreq: float) -> np.ndarray:
        """(windows, channels, samples) to (windows, channels) codes, from each one's worst second.

        Give samples as they were recorded: resampling would round off a saturation.
        """
        count = max(1, round(windows.shape[-1] / sfreq))
        if (length := windows.shape[-1] // count) < _FEWEST_SAMPLES:
            return np.zeros(windows.shape[:2], np.int8)
        seconds = windows[..., : count * length].reshape(*windows.shape[:2], count, length)
        with np.errstate(all="ignore"):
            low, high = seconds.min(axis=-1, keepdims=True), seconds.max(axis=-1, keepdims=True)
            from_an_end = np.minimum(seconds - low, high - seconds)
            is_held = (from_an_end == 0).mean(axis=-1) >= _AT_ITS_ENDS
            is_held |= (from_an_end <= 0.05 * (high - low)).mean(axis=-1) >= _NEAR_ITS_ENDS
            centred = seconds - seconds.mean(axis=-1, keepdims=True)
            sizes = np.sqrt(np.square(centred).mean(axis=-1))
            is_flat = (sizes < self.least_uv) | (low == high)[..., 0]
            found = [*self._tones(centred, sfreq), ~(sizes <= self.most_uv), is_held, is_flat]
        codes = np.max([code * each.any(axis=-1) for code, each in enumerate(found, 1)], axis=0)
        return (codes * self.is_judged).astype(np.int8)

    def _tones(self, seconds: np.ndarray, sfreq: float) -> tuple[np.ndarray, np.ndarray]:
        """Whether each is a pure tone, and whether it is nearly all hum."""
        length = seconds.shape[-1]
        power = np.abs(rfft(seconds * np.blackman(length).astype(np.float32))) ** 2
        peak = power.argmax(axis=-1)
        lobe = np.abs(np.arange(power.shape[-1]) - peak[..., None]) <= _LOBE
        # A drift or a slow wave is also all in a few bins, and so is much in a part of a second.
        is_resolved = (peak >= _LOBE) & (length >= 0.6 * sfreq)
        share = is_resolved * (power * lobe).sum(axis=-1) / power.sum(axis=-1)
        is_mains = (np.abs(peak[..., None] * sfreq / length - self.mains) <= 1.5).any(axis=-1)
        return share >= _TONE, is_mains & (share >= _HUM)
