"""A task's recordings laid end to end, so that a sample's position says all about it."""

from dataclasses import asdict, dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from eegsweep._digest import digest
from eegsweep._errors import InputError
from eegsweep.data._core.recording import ArraySignal, Recording
from eegsweep.data._prepare.windows import seconds_of

UNLABELLED = -1


@dataclass(frozen=True)
class CorpusEntry:
    """A recording's place in the corpus."""

    name: str
    record: str
    patient: str | None
    n_samples: int
    stretches: list[list[int]]  # start, stop and class, in the recording's own samples
    signal_digest: str
    start: float | None = None
    source: str | None = None


@dataclass(frozen=True, eq=False)
class Corpus:
    """A task's staged recordings, end to end: their channels, rate, labels and places.

    It holds no samples, which `open_signals` maps.
    """

    task: str
    classes: list[str]
    seizure_class: int | None
    sfreq: float
    channels: list[str]
    entries: list[CorpusEntry]
    annotated: bool = False
    may_lack: int = 0  # these two are as in Montage
    highpass: float | None = None
    chosen_positive: int | None = None  # by the user

    @property
    def positive(self) -> int | None:
        """The class that sensitivity is about. None takes the mean over the classes."""
        if self.chosen_positive is not None:
            return self.chosen_positive
        return self.seizure_class if len(self.classes) == 2 else None

    @property
    def positive_name(self) -> str | None:
        return None if self.positive is None else self.classes[self.positive]

    @cached_property
    def ranges(self) -> np.ndarray:
        """The start and stop of each recording."""
        return np.column_stack([self.bounds[:-1], self.bounds[1:]])

    @cached_property
    def labelled_seconds(self) -> np.ndarray:
        """The start and stop of every second that has a class."""
        seconds = seconds_of(self.ranges, self.sfreq)
        return seconds[self.labels_at_middle(seconds) != UNLABELLED]

    @cached_property
    def patients(self) -> tuple[list[str], np.ndarray]:
        """The patients' names, and each recording's place among them. Unknown ones count as one."""
        names, numbers = np.unique([e.patient or "" for e in self.entries], return_inverse=True)
        return names.tolist(), numbers

    @cached_property
    def sources(self) -> tuple[list[str], np.ndarray]:
        """The sources' names, and each recording's place among them. A single one has no name."""
        names, numbers = np.unique([e.source or "" for e in self.entries], return_inverse=True)
        return names.tolist(), numbers

    def source_at(self, positions: np.ndarray) -> np.ndarray:
        return self.sources[1][self.recording_at(positions)]

    @cached_property
    def bounds(self) -> np.ndarray:
        """Recording i runs from position bounds[i] to bounds[i + 1]."""
        return np.cumsum([0] + [entry.n_samples for entry in self.entries])

    @cached_property
    def stretches(self) -> np.ndarray:
        """Rows of start, stop and class, in order."""
        return np.array(
            [
                (offset + start, offset + stop, label)
                for entry, offset in zip(self.entries, self.bounds, strict=False)
                for start, stop, label in entry.stretches
            ],
            dtype=np.int64,
        ).reshape(-1, 3)

    @cached_property
    def signals_digest(self) -> str:
        return digest(len(self.channels), [entry.signal_digest for entry in self.entries])

    @cached_property
    def fingerprint(self) -> str:
        """Equal for the same signals, labels and groups, wherever the files are kept."""
        fields = self.to_dict()
        # Without what format 1 lacks, so that its sweeps still compare with new ones.
        del fields["may_lack"], fields["highpass"], fields["chosen_positive"]
        for entry in fields["entries"]:
            del entry["source"]
        return digest(fields)

    def recording_at(self, positions: np.ndarray) -> np.ndarray:
        return np.searchsorted(self.bounds, positions, side="right") - 1

    def labels_of(self, starts: np.ndarray, stops: np.ndarray) -> np.ndarray:
        """The class of each range, or UNLABELLED where no one stretch holds all of it."""
        index = np.searchsorted(self.stretches[:, 0], starts, side="right") - 1
        inside = (index >= 0) & (stops <= self.stretches[index, 1])
        return np.where(inside, self.stretches[index, 2], UNLABELLED)

    def labels_at_middle(self, ranges: np.ndarray) -> np.ndarray:
        middles = ranges.sum(axis=1) // 2
        return self.labels_of(middles, middles + 1)

    def signals_path(self, folder: Path) -> Path:
        return folder / f"{self.signals_digest}.float32"

    def open_signals(self, folder: Path) -> np.ndarray:
        """The mapped (positions, channels) samples."""
        shape = (int(self.bounds[-1]), len(self.channels))
        if (path := self.signals_path(folder)).stat().st_size < 4 * shape[0] * shape[1]:
            raise InputError(f"{path} is cut short. Resume the sweep to make it again.")
        return np.asarray(np.memmap(path, "<f4", "r", shape=shape))

    def recording(self, number: int, signals: np.ndarray) -> Recording:
        """One entry of the mapped samples, without its labels."""
        entry, (start, stop) = self.entries[number], self.ranges[number]
        layout = ArraySignal(signals[start:stop].T), self.sfreq, tuple(self.channels)
        owner = entry.record, entry.patient
        return Recording(entry.name, *layout, entry.n_samples, *owner, source=entry.source)

    def describe(self) -> dict[str, Any]:
        return {
            "task": self.task,
            "classes": self.classes,
            "positive": self.positive_name,
            "channels": self.channels,
            "sfreq": self.sfreq,
            "recordings": len(self.entries),
            "fingerprint": self.fingerprint,
            "may_lack": self.may_lack,
        }

    def to_dict(self) -> dict[str, Any]:
        return asdict(self)

    @classmethod
    def from_dict(cls, stored: dict[str, Any]) -> "Corpus":
        return cls(**{**stored, "entries": [CorpusEntry(**entry) for entry in stored["entries"]]})
