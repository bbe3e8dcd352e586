"""What every reader returns: recordings, whose signals are read on demand."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Protocol

import numpy as np


class Signal(Protocol):
    def read(self, start: int, stop: int) -> np.ndarray:
        """Samples start to stop as float32 (channels, samples), in microvolts."""
        ...


@dataclass(frozen=True, eq=False)
class ArraySignal:
    """A (channels, samples) array that is in memory or mapped."""

    samples: np.ndarray

    def read(self, start: int, stop: int) -> np.ndarray:
        return np.asarray(self.samples[:, start:stop], dtype=np.float32)


@dataclass(frozen=True, eq=False)
class Recording:
    """One continuous stretch of EEG."""

    name: str  # unique in its data set, and the same wherever the data set is kept
    signal: Signal
    sfreq: float
    channels: tuple[str, ...]
    n_samples: int
    record: str  # recordings cut from one record always share a fold
    patient: str | None = None
    label: str | None = None  # the class of a labelled segment
    # Onsets and offsets in seconds: sorted, apart and inside the recording. None is unannotated.
    seizures: tuple[tuple[float, float], ...] | None = None
    start: float | None = None  # seconds since 1970 on the ward's own clock, where that is known
    source: str | None = None  # which of several data sets it is from
    filled: tuple[str, ...] = ()  # the channels that it lacked, which hold a neighbour's signal
    left_out: tuple[tuple[str, str], ...] = ()  # the file's other signals: label and reason
    file: str | None = None  # its path in the data set's folder, if it has a file of its own
    offset: float = 0.0  # the seconds into that file at which it starts, pauses included

    @property
    def seconds(self) -> float:
        return self.n_samples / self.sfreq


@dataclass(frozen=True, eq=False)
class Dataset:
    """The recordings that a reader found, with their layout, classes and warnings."""

    layout: str
    recordings: tuple[Recording, ...]
    classes: tuple[str, ...] = ()  # of labelled segments, in the layout's usual order
    seizure_classes: tuple[str, ...] = ()  # those of them that are known to be ictal
    class_aliases: tuple[tuple[str, str], ...] = ()  # (other name, class), as Bonn's ("E", "S")
    warnings: tuple[str, ...] = ()
    patient_rule: str | None = None  # how the patients were found, as a phrase for the user


def by_source(recordings: Iterable[Recording]) -> dict[str | None, list[Recording]]:
    """A single data set's recordings are all under None."""
    sources: dict[str | None, list[Recording]] = {}
    for recording in recordings:
        sources.setdefault(recording.source, []).append(recording)
    return sources
