"""Recordings with identical signals, which would leak if a split parted them."""

import hashlib
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable
from itertools import islice

import numpy as np

from eegsweep.data._core.recording import Recording
from eegsweep.data._inspect.probes import is_probed_whole, probes


def find_duplicates(recordings: Iterable[Recording]) -> list[tuple[str, str]]:
    """(first, copy) for every later copy of a signal, in whatever order it stores its channels.

    Long signals are compared at their probes. Flat ones are nobody's copy.
    """
    tests: tuple[Callable[[Recording], Hashable], ...] = (
        lambda recording: (len(recording.channels), recording.n_samples),
        lambda recording: _digest(list(islice(probes(recording), 1))),
        _fingerprint,
    )
    groups = [list(recordings)]
    for test in tests:
        groups = [alike for group in groups for alike in _alike(group, test)]
    return sorted((first.name, copy.name) for first, *copies in groups for copy in copies)


def _alike(group: list[Recording], key: Callable[[Recording], Hashable]) -> list[list[Recording]]:
    by_key = defaultdict(list)
    for recording in group:
        by_key[key(recording)].append(recording)
    return [alike for value, alike in by_key.items() if len(alike) > 1 and value is not None]


def _fingerprint(recording: Recording) -> Hashable:
    """None where the probes show too little to tell one signal from another."""
    stretches = list(probes(recording))
    moving = sum(bool((stretch != stretch[:, :1]).any()) for stretch in stretches)
    needed = 1 if is_probed_whole(recording) else len(stretches) // 2
    return _digest(stretches) if moving >= needed else None


def _digest(stretches: list[np.ndarray]) -> tuple[bytes, ...]:
    rows = np.concatenate(stretches, axis=1) if stretches else ()
    return tuple(sorted(hashlib.sha256(row + 0).digest() for row in rows))  # -0.0 + 0 is 0.0
