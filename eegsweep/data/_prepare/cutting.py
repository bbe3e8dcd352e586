"""Which windows of a corpus are trained on, and which are scored.

`spans` are the (start, stop) of the stretches that a split keeps whole.
"""

from collections.abc import Sequence

import numpy as np

from eegsweep.data._prepare.corpus import UNLABELLED, Corpus
from eegsweep.data._prepare.window_options import WindowOptions
from eegsweep.data._prepare.windows import cover, slide, tile


def scored_windows(
    corpus: Corpus, spans: np.ndarray, length: int, score_by: str, with_ends: bool = True
) -> tuple[np.ndarray, np.ndarray]:
    """The windows to predict, and the units that they are averaged over.

    Without `with_ends`, what is left of a labelled segment after its last whole window is ignored.
    """
    if score_by == "window":
        windows = tile(spans, length)
        windows = windows[corpus.labels_of(*windows.T) != UNLABELLED]
        return windows, windows
    if not corpus.annotated:
        return (cover if with_ends else tile)(spans, length), spans
    windows, units = cover(spans, length), corpus.labelled_seconds
    before = np.searchsorted(units[:, 1], windows[:, 0], side="right")
    return windows[np.searchsorted(units[:, 0], windows[:, 1]) > before], units


def training_windows(
    corpus: Corpus,
    spans: np.ndarray,
    options: WindowOptions,
    hours: Sequence[Sequence[float]],
    with_ends: bool = False,
) -> np.ndarray:
    """Whole windows of one class: those that straddle a boundary are left out."""
    length, parts = options.length(corpus), []
    for label, name in enumerate(corpus.classes):
        if name == options.untrained:
            continue
        overlap = options.overlap
        if label == corpus.seizure_class and options.seizure_overlap is not None:
            overlap = options.seizure_overlap
        # Without overlap they are the scored windows, so that features are computed once.
        windows = slide(corpus.ranges if overlap else spans, length, overlap)
        if with_ends and not overlap:
            windows = cover(spans[spans[:, 1] - spans[:, 0] >= length], length)
        windows = windows[corpus.labels_of(*windows.T) == label]
        if hours and label == 0:
            windows = windows[_during(hours, corpus, windows[:, 0])]
        parts.append(windows)
    return np.concatenate(parts)


def _during(hours: Sequence[Sequence[float]], corpus: Corpus, places: np.ndarray) -> np.ndarray:
    """Whether each place is within those hours of the day, or its time is unknown."""
    recordings = corpus.recording_at(places)
    starts = np.array([entry.start for entry in corpus.entries], dtype=float)[recordings]
    hour = (starts + (places - corpus.bounds[recordings]) / corpus.sfreq) / 3600
    inside = [(hour - first) % 24 < ((last - first) % 24 or 24) for first, last in hours]
    return np.any(inside, axis=0) | np.isnan(hour)
