"""The convolutions of MiniROCKET (Dempster et al. 2021) and MultiROCKET (Tan et al. 2022).

Each of the 84 kernels has nine taps: three of weight 2 and six of weight -1. They are applied
here and not by aeon, whose loops do not vectorise. The inner loops index slices from zero, which
spares numba its check for negative indices.
"""

from itertools import combinations
from typing import NamedTuple

import numpy as np
from numba import njit
from scipy.special import ndtri

TAPS = 9
_RAISED = np.array(list(combinations(range(TAPS), 3)))
N_KERNELS = len(_RAISED)

# A generic EEG: its power falls off above the knee, and its size varies around the typical.
_KNEE_HZ = 3.0
TYPICAL_MICROVOLTS = 40.0
_SIZE_SPREAD = 4.0
_LONGEST_KERNEL = 1.0  # seconds


class Kernels(NamedTuple):
    """The dilations, biases and channels of a ROCKET transform's 84 kernels."""

    dilations: np.ndarray
    counts: np.ndarray  # of each kernel's biases, at each dilation
    biases: np.ndarray  # by dilation, then by kernel
    channels: np.ndarray  # (dilations, 84, channels): whether the kernel's input sums that channel


def generic_kernels(features: int, dilations: int, samples: int, sfreq: float) -> Kernels:
    """Kernels for one channel, whose biases are quantiles of their response to a generic EEG."""
    each = max(1, features // N_KERNELS)
    widest = max(1, min(samples - 1, _LONGEST_KERNEL * sfreq) // (TAPS - 1))
    spaced = np.unique(np.geomspace(1, widest, min(each, dilations)).round().astype(np.int64))
    counts = np.array([len(part) for part in np.array_split(np.arange(each), len(spaced))])
    gains = [np.repeat(_gains(d, sfreq), count) for d, count in zip(spaced, counts, strict=True)]
    # Multiples of irrational numbers spread evenly, with no random generator to depend on.
    places = np.arange(1, N_KERNELS * each + 1)
    quantiles, sizes = places * (1 + 5**0.5) / 2 % 1, places * 2**0.5 % 1
    microvolts = TYPICAL_MICROVOLTS * _SIZE_SPREAD ** (2 * sizes - 1)
    biases = ndtri(quantiles) * microvolts * np.concatenate(gains)
    channels = np.ones((len(spaced), N_KERNELS, 1), bool)
    return Kernels(spaced, counts, biases.astype(np.float32), channels)


def _gains(dilation: int, sfreq: float) -> np.ndarray:
    """Each kernel's output deviation, for a generic EEG of deviation 1."""
    weights = 3 * np.eye(TAPS)[_RAISED].sum(axis=1) - 1
    lags = np.abs(np.arange(TAPS) - np.arange(TAPS)[:, None]) * dilation / sfreq
    return np.sqrt(np.vecdot(weights @ np.exp(-2 * np.pi * _KNEE_HZ * lags), weights))


def rocket_features(signals: np.ndarray, kernels: Kernels, multi: bool) -> np.ndarray:
    """(windows, channels, samples) to float32 (windows, statistics, biases).

    The statistic is the share of outputs above the bias. `multi` adds their longest stretch,
    their mean and their mean place.
    """
    reach = int(kernels.dilations.max()) * (TAPS // 2)
    padded = np.pad(np.asarray(signals, np.float32), ((0, 0), (0, 0), (reach, reach)))
    features = np.empty((len(signals), 4 if multi else 1, len(kernels.biases)), np.float32)
    # Copies, since numba would compile again for arrays that are read-only.
    _describe(padded, reach, _RAISED, *map(np.array, kernels), features)
    return features


@njit(cache=True, nogil=True)
def _describe(
    padded: np.ndarray,
    reach: int,
    raised: np.ndarray,
    dilations: np.ndarray,
    counts: np.ndarray,
    biases: np.ndarray,
    channels: np.ndarray,
    features: np.ndarray,
) -> None:
    samples, mixes = padded.shape[2] - 2 * reach, padded.shape[1] > 1
    signal = np.empty(padded.shape[2], np.float32)
    total, output = np.empty(samples, np.float32), np.empty(samples, np.float32)
    for row in range(len(padded)):
        feature = 0
        for level, dilation in enumerate(dilations):
            margin = dilation * (TAPS // 2)
            start = reach - margin
            for kernel in range(len(raised)):
                if mixes or kernel == 0:
                    _sum_channels(padded[row], channels[level, kernel], signal)
                    _sum_taps(signal[start:], dilation, total)
                first = signal[start + raised[kernel, 0] * dilation :]
                second = signal[start + raised[kernel, 1] * dilation :]
                third = signal[start + raised[kernel, 2] * dilation :]
                for i in range(samples):
                    output[i] = np.float32(3) * (first[i] + second[i] + third[i]) - total[i]
                # Every other kernel leaves out the outputs that the padding reaches.
                skipped = margin * ((level + kernel) % 2)
                kept = output[skipped : samples - skipped]
                for _ in range(counts[level]):
                    bias = biases[feature]
                    above = _count_above(kept, bias)
                    features[row, 0, feature] = above / len(kept)
                    if features.shape[1] > 1:
                        values, places = _sums_above(kept, bias)
                        features[row, 1, feature] = _longest_stretch(kept, bias)
                        # The bias is added, not subtracted, in the authors' code too.
                        features[row, 2, feature] = values / above + bias if above else 0
                        features[row, 3, feature] = places / above if above else -1
                    feature += 1


@njit(cache=True, nogil=True)
def _sum_channels(window: np.ndarray, chosen: np.ndarray, signal: np.ndarray) -> None:
    signal[:] = 0
    for channel in range(len(window)):
        if chosen[channel]:
            for i in range(len(signal)):
                signal[i] += window[channel, i]


@njit(cache=True, nogil=True)
def _sum_taps(signal: np.ndarray, dilation: int, total: np.ndarray) -> None:
    total[:] = 0
    for tap in range(TAPS):
        shifted = signal[tap * dilation :]
        for i in range(len(total)):
            total[i] += shifted[i]


@njit(cache=True, nogil=True)
def _count_above(output: np.ndarray, bias: float) -> int:
    count = np.int32(0)  # half the width of numba's own integers, so twice as many at a time
    for i in range(len(output)):
        count = np.int32(count + np.int32(output[i] > bias))
    return int(count)


@njit(cache=True, nogil=True, fastmath={"reassoc"})
def _sums_above(output: np.ndarray, bias: float) -> tuple[np.float32, np.float32]:
    """Of the values above the bias, and of their places."""
    values = places = zero = np.float32(0)
    for i in range(len(output)):
        value, place = output[i], np.float32(np.int32(i))
        values += value if value > bias else zero
        places += place if value > bias else zero
    return values, places


@njit(cache=True, nogil=True)
def _longest_stretch(output: np.ndarray, bias: float) -> int:
    """The widest gap between outputs below the bias, or the ends. It leaps by the widest so far."""
    last, longest, end = 0, 0, len(output) - 1
    while last + longest < end:
        place = last + longest
        while place > last and output[place] >= bias:
            place -= 1
        if place == last:
            place = last + longest + 1
            while place < end and output[place] >= bias:
                place += 1
            longest = place - last
        last = place
    return longest
