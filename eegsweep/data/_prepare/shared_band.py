"""The frequencies that every source has. A model could tell the sources apart by any other."""

from collections.abc import Sequence

import numpy as np

from eegsweep.data._core.recording import Recording
from eegsweep.data._core.spectrum import band_levels, sample_frames

LOWEST, HIGHEST = 0.5, 40.0  # Hz; amplifiers differ beyond them, and at the mains
_HIGHPASSES = (1.0, 2.0, 4.0)
_LOWPASSES = (15.0, 20.0, 25.0, 30.0)
_MOST_RECORDINGS, _FRAMES = 12, 4


def band_of(recordings: Sequence[Recording]) -> tuple[float, float]:
    """What one source's rate and filters leave of the usual band.

    EEG grows towards low frequencies and falls gently towards high ones. A fall towards the low
    end, or a cliff towards the high end, is a filter's.
    """
    sample = recordings[:: -(-len(recordings) // _MOST_RECORDINGS)]
    low, high = LOWEST, min(HIGHEST, min(each.sfreq for each in recordings) / 2)
    for edge in _HIGHPASSES:
        if (
            2 * edge < high
            and _fall(sample, (1.25 * edge, 2 * edge), (0.4 * edge, 0.7 * edge)) > 10
        ):
            low = edge
    for edge in reversed(_LOWPASSES):
        beyond = (1.2 * edge, 1.33 * edge)
        if beyond[1] <= high and _fall(sample, (0.67 * edge, 0.8 * edge), beyond) > 25:
            high = edge
    return low, high


def _fall(
    recordings: Sequence[Recording], inside: tuple[float, float], beyond: tuple[float, float]
) -> float:
    """In dB, in the median channel and frame."""
    bands = np.array([inside, beyond])
    levels = [band_levels(sample_frames(each, _FRAMES), each.sfreq, bands) for each in recordings]
    return float(np.median([np.median(each[..., 0] - each[..., 1]) for each in levels]))
