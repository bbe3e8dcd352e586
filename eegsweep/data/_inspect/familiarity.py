"""A small summary of a model's training signals, and how another signal departs from it.

A signal is measured by its size and by each band's share of it, in dB, in its median channel and
frame. The usual range of each is that of most training recordings, in any source. Around it lies
a margin, as wide as it takes for patients who were left out of the range to fall within it.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from eegsweep.data._core.messages import some_of
from eegsweep.data._core.recording import Recording
from eegsweep.data._core.spectrum import band_levels, sample_frames

FRAMES = 32
_BANDS = (
    (0.5, 1), (1, 4), (4, 8), (8, 13), (13, 20), (20, 30), (30, 40),
    (40, 48), (48, 52), (58, 62), (64, 80), (80, 100), (100, 200),
)  # fmt: skip
_SIZE_BANDS: tuple[tuple[float, float], ...] = ((4, 8), (8, 13), (13, 20), (20, 30))
_USUAL = (0.05, 0.95)
_COVERED = 0.95  # the share of held-out recordings that a margin takes in
_LEAST_MARGINS = (3.0, 10.0)  # dB, of the size and of a band
_LEAST_SIZE_RANGE = 9.5  # dB to each side of the median: three times
_BRIEF_FRAMES = 4  # with fewer, a signal is held against single frames
_MOST_HELD_OUT = 20
_FLAT_SHARE, _SATURATED_SHARE = 0.25, 0.05


@dataclass(frozen=True)
class Familiarity:
    """The range of amplitudes and band powers in a model's training recordings."""

    bands: list[list[float]]
    frame_seconds: float
    typical: list[float]  # the size, and then each band's share
    limits: list[list[float]]  # the lowest and the highest of each, in a recording
    frame_limits: list[list[float]]
    often_flat: list[str]

    @classmethod
    def of(cls, recordings: Iterable[Recording], highpass: float | None = None) -> "Familiarity":
        """From conformed recordings."""
        measured, flat, groups, sources, seconds = [], [], [], [], []
        for each in recordings:
            frames, bands = sample_frames(each, FRAMES), _bands(each.sfreq, highpass or 0)
            measured.append(_measure(frames, each.sfreq, bands))
            flat.append(_is_flat(frames))
            groups.append(each.patient or each.record)
            sources.append(each.source or "")
            seconds.append(frames.shape[-1] / each.sfreq)
        whole, counts = np.array([np.median(m, axis=0) for m in measured]), [*map(len, measured)]
        by_frame = np.concatenate(measured), np.repeat(groups, counts), np.repeat(sources, counts)
        return cls(
            bands.tolist(),
            float(np.median(seconds)),
            np.median(whole, axis=0).tolist(),
            _limits(whole, np.array(groups), np.array(sources)).tolist(),
            _limits(*by_frame).tolist(),
            [each.channels[row] for row in np.flatnonzero(np.mean(flat, axis=0) > 0.2)],
        )

    def power(self, hz: float | None = None) -> float:
        """The usual µV² in all the bands, or in the one that holds `hz`."""
        size, *shares = self.typical
        return sum(
            10 ** ((size + share) / 10) * (high - low)
            for share, (low, high) in zip(shares, self.bands, strict=True)
            if hz is None or low <= hz < high
        )

    def differences(self, frames: np.ndarray, sfreq: float) -> list[str]:
        """Phrases, for (frames, channels, samples) at the model's rate."""
        if _is_flat(frames).mean() >= 0.5:
            return []  # `faults` names them, and the median channel has no spectrum
        bands = np.array(self.bands).reshape(-1, 2)
        found = np.median(_measure(frames, sfreq, bands), axis=0)
        low, high = np.array(self.limits if len(frames) >= _BRIEF_FRAMES else self.frame_limits)
        sides = (found > high).astype(int) - (found < low)
        if (seconds := frames.shape[-1] / sfreq) < 0.9 * self.frame_seconds:
            sides[1:][bands[:, 0] * seconds < 4] = 0  # too slow for so short a frame to measure
        phrases = [_size_phrase(found[0] - self.typical[0])] if sides[0] else []
        if lacking := _spans(bands, sides[1:] < 0):
            phrases.append(f"it lacks the band {lacking}, as after a filter or at a lower rate")
        if added := _spans(bands, sides[1:] > 0):
            phrases.append(f"it has far more power at {added}")
        return phrases

    def faults(self, frames: np.ndarray, channels: Sequence[str]) -> list[str]:
        """Phrases, for frames as they were recorded: resampling would round off a saturation."""
        is_flat = _is_flat(frames)
        samples = frames.transpose(1, 0, 2).reshape(len(channels), -1)
        ends = samples.min(axis=1, keepdims=True), samples.max(axis=1, keepdims=True)
        held = (samples[:, 1:] == samples[:, :-1]) & np.any([samples[:, 1:] == e for e in ends], 0)
        is_saturated = ~is_flat & (held.sum(axis=1) > _SATURATED_SHARE * samples.shape[1])
        flat = [channels[row] for row in np.flatnonzero(is_flat)]
        named = {
            "flat": [name for name in flat if name not in self.often_flat],
            "saturated": [channels[row] for row in np.flatnonzero(is_saturated)],
        }
        return [f"it has {how} channels ({some_of(own, 8)})" for how, own in named.items() if own]


def _bands(sfreq: float, lowest: float) -> np.ndarray:
    top = 0.45 * sfreq  # a resampler's own filter starts there
    bands = [(low, min(high, top)) for low, high in _BANDS if lowest <= low < 0.95 * top]
    return np.array(bands, float).reshape(-1, 2)


def _measure(frames: np.ndarray, sfreq: float, bands: np.ndarray) -> np.ndarray:
    """(frames, 1 + bands)."""
    core = [band for band in _SIZE_BANDS if band[1] <= sfreq / 2] or [(0, sfreq / 2)]
    levels = np.median(band_levels(frames, sfreq, np.r_[core, bands]), axis=1)
    size = levels[:, : len(core)].mean(axis=1, keepdims=True)
    return np.c_[size, levels[:, len(core) :] - size]


def _is_flat(frames: np.ndarray) -> np.ndarray:
    sizes = np.ptp(frames, axis=-1)
    return (sizes <= 0.005 * np.median(sizes, axis=1, keepdims=True)).mean(axis=0) >= _FLAT_SHARE


def _limits(rows: np.ndarray, groups: np.ndarray, sources: np.ndarray) -> np.ndarray:
    def usual(used: np.ndarray) -> np.ndarray:
        own = [np.quantile(rows[used & (sources == s)], _USUAL, 0) for s in set(sources[used])]
        return np.array([np.min(own, axis=0)[0], np.max(own, axis=0)[1]])

    parts = np.unique(groups, return_inverse=True)[1] % _MOST_HELD_OUT
    beyond = np.zeros_like(rows)
    for part in np.unique(parts) if parts.any() else ():
        (low, high), held = usual(parts != part), rows[parts == part]
        beyond[parts == part] = np.maximum(low - held, held - high)
    worst = beyond[:, 0], beyond[:, 1:].max(axis=1, initial=0)
    size, band = np.maximum(np.quantile(worst, _COVERED, axis=1), _LEAST_MARGINS)
    margins = np.r_[size, np.full(rows.shape[1] - 1, band)]
    low, high = usual(np.ones(len(rows), bool)) + np.array([-margins, margins])
    middle = np.median(rows[:, 0])
    low[0], high[0] = (
        min(low[0], middle - _LEAST_SIZE_RANGE),
        max(high[0], middle + _LEAST_SIZE_RANGE),
    )
    return np.array([low, high])


def _size_phrase(decibels: float) -> str:
    times = float(f"{10 ** (abs(decibels) / 20):.2g}")
    phrase = f"it is {times:,.10g} times {'louder' if decibels > 0 else 'quieter'}"
    if times < 100:
        return f"{phrase}, so check its gain and its unit"
    unit = "nanovolts" if decibels > 0 else "millivolts" if times < 30_000 else "volts"
    return f"{phrase}, so its unit may be {unit}, where the model takes microvolts"


def _spans(bands: np.ndarray, chosen: np.ndarray) -> str:
    edges = np.flatnonzero(np.diff(np.r_[False, chosen, False])).reshape(-1, 2)
    return " and ".join(f"{bands[a, 0]:g} to {bands[b - 1, 1]:.3g} Hz" for a, b in edges)
