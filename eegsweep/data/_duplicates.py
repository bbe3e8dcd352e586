"""Recordings with identical signals, which would leak if a split parted them."""

import hashlib
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable

import numpy as np

from eegsweep.data._probes import chunks, probe
from eegsweep.data._recording import Recording


def find_duplicates(recordings: Iterable[Recording]) -> list[tuple[str, str]]:
    """(first, copy) for every later copy of a signal. Only likely copies are read in full."""
    tests: tuple[Callable[[Recording], Hashable], ...] = (
        lambda recording: (len(recording.channels), recording.n_samples),
        lambda recording: _digest([probe(recording)]),
        lambda recording: _digest(chunks(recording)),
    )
    groups = [list(recordings)]
    for test in tests:
        groups = [alike for group in groups for alike in _alike(group, test)]
    return sorted((first.name, copy.name) for first, *copies in groups for copy in copies)


def _alike(group: list[Recording], key: Callable[[Recording], Hashable]) -> list[list[Recording]]:
    by_key = defaultdict(list)
    for recording in group:
        by_key[key(recording)].append(recording)
    return [alike for alike in by_key.values() if len(alike) > 1]


def _digest(parts: Iterable[np.ndarray]) -> bytes:
    digest = hashlib.sha256()
    for part in parts:
        digest.update((part + np.float32(0)).tobytes())  # the sum turns -0.0 into 0.0
    return digest.digest()
