"""The discrete wavelet transform, and denoising with it."""

import math
from typing import Literal

import numpy as np
import pywt

from eegsweep.features._frames import centre

Denoising = Literal["band", "shrink", "none"]

LEVELS = 4
_NOISE_HZ = 40.0  # above this, EEG is mostly muscle and mains
_MAD_OF_NORMAL = 0.6745


def decompose(signals: np.ndarray, wavelet: str, levels: int = LEVELS) -> list[np.ndarray]:
    """The approximation, then the details from coarse to fine. Edges are mirrored.

    As `pywt.wavedec`, which would warn of every short window.
    """
    details: list[np.ndarray] = []
    for _ in range(levels):
        signals, detail = pywt.dwt(signals, wavelet, axis=-1)
        details.insert(0, detail)
    return [signals, *details]


def denoise(signals: np.ndarray, sfreq: float, wavelet: str, kind: Denoising) -> np.ndarray:
    """Each of (..., samples) by itself.

    `band` zeroes the finest band, and any other that lies wholly above 40 Hz. `shrink` applies
    Donoho and Johnstone's universal soft threshold to four levels of details.
    """
    if kind == "none":
        return signals
    samples = signals.shape[-1]
    centred = centre(signals)  # so that a flat signal stays exactly flat
    if kind == "band":
        levels = max(1, math.floor(math.log2(sfreq / 2 / _NOISE_HZ)))
        approximation, *details = decompose(centred, wavelet, levels)
        details = [np.zeros_like(detail) for detail in details]
    else:
        approximation, *details = decompose(centred, wavelet)
        noise = np.median(np.abs(details[-1]), axis=-1, keepdims=True) / _MAD_OF_NORMAL
        threshold = noise * math.sqrt(2 * math.log(samples))
        details = [detail - np.clip(detail, -threshold, threshold) for detail in details]
    cleaned = pywt.waverec([approximation, *details], wavelet, axis=-1)[..., :samples]
    return cleaned + (signals - centred)
