"""Cut signals into frames, and pool frames into tokens."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

FLOOR = 1e-6  # far below any EEG, in microvolts; keeps logs and ratios of flat signals finite


def frames(signals: np.ndarray, length: int, step: int) -> np.ndarray:
    """A view of (..., samples) as (..., frames, length). A part frame at the end is dropped."""
    return sliding_window_view(signals, length, axis=-1)[..., ::step, :]


def centre(signals: np.ndarray) -> np.ndarray:
    """Remove each signal's mean. Summing in float64 leaves a flat signal at exactly zero."""
    return signals - signals.mean(axis=-1, keepdims=True, dtype=np.float64).astype(signals.dtype)


def z_score(signals: np.ndarray) -> np.ndarray:
    centred = centre(signals)
    return centred / (centred.std(axis=-1, keepdims=True) + FLOOR)


def pool(values: np.ndarray, tokens: int) -> np.ndarray:
    """(..., frames, features) to (..., tokens, 2 × features): each span's means, then deviations.

    With fewer frames than tokens, frames are repeated.
    """
    count, pooled = values.shape[-2], []
    for token in range(tokens):
        start = token * count // tokens
        span = values[..., start : max(start + 1, (token + 1) * count // tokens), :]
        mean = span.mean(axis=-2, keepdims=True)
        deviation = np.sqrt(np.square(span - mean).mean(axis=-2, keepdims=True))
        pooled.append(np.concatenate([mean, deviation], axis=-1))
    return np.concatenate(pooled, axis=-2)
