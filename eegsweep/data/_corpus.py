"""A task's recordings laid end to end, so that a sample's position says all about it."""

import hashlib
from collections.abc import Callable
from dataclasses import asdict, dataclass
from functools import cached_property
from pathlib import Path
from typing import IO, Any

import numpy as np

from eegsweep._digest import digest
from eegsweep._errors import InputError
from eegsweep._files import partial_path
from eegsweep.data._conform import common_format, conform, read_in_blocks
from eegsweep.data._recording import Recording
from eegsweep.data._task import Task

UNLABELLED = -1


@dataclass(frozen=True)
class Entry:
    """A recording's place in the corpus."""

    name: str
    record: str
    patient: str | None
    n_samples: int
    stretches: list[list[int]]  # start, stop and class, in the recording's own samples
    signal_digest: str


@dataclass(frozen=True, eq=False)
class Corpus:
    """Everything about the data but the samples, which `open_signals` maps."""

    task: str
    classes: list[str]
    positive: int | None
    sfreq: float
    channels: list[str]
    entries: list[Entry]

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
        return digest(self.to_dict())

    def recording_at(self, positions: np.ndarray) -> np.ndarray:
        return np.searchsorted(self.bounds, positions, side="right") - 1

    def labels_of(self, starts: np.ndarray, stops: np.ndarray) -> np.ndarray:
        """The class of each range, or UNLABELLED where no one stretch holds all of it."""
        index = np.searchsorted(self.stretches[:, 0], starts, side="right") - 1
        inside = (index >= 0) & (stops <= self.stretches[index, 1])
        return np.where(inside, self.stretches[index, 2], UNLABELLED)

    def signals_path(self, folder: Path) -> Path:
        return folder / f"{self.signals_digest}.float32"

    def open_signals(self, folder: Path) -> np.ndarray:
        """The mapped (positions, channels) samples."""
        shape = (int(self.bounds[-1]), len(self.channels))
        return np.asarray(np.memmap(self.signals_path(folder), "<f4", "r", shape=shape))

    def describe(self) -> dict[str, Any]:
        return {
            "task": self.task,
            "classes": self.classes,
            "channels": self.channels,
            "sfreq": self.sfreq,
            "recordings": len(self.entries),
            "fingerprint": self.fingerprint,
        }

    def to_dict(self) -> dict[str, Any]:
        return asdict(self)

    @classmethod
    def from_dict(cls, stored: dict[str, Any]) -> "Corpus":
        return cls(**{**stored, "entries": [Entry(**entry) for entry in stored["entries"]]})


def stage_corpus(
    task: Task, folder: Path, progress: Callable[[int, int], None] = lambda done, total: None
) -> Corpus:
    """Read the task's recordings once, at one rate and channel order, into a file in `folder`."""
    channels, sfreq = common_format([recording for recording, _ in task.labelled])
    folder.mkdir(parents=True, exist_ok=True)
    partial = partial_path(folder / "signals")
    entries = []
    try:
        with partial.open("wb") as file:
            for original, stretches in task.labelled:
                recording = conform(original, channels, sfreq)
                in_samples = [
                    [round(start * sfreq), min(round(stop * sfreq), recording.n_samples), label]
                    for start, stop, label in stretches
                ]
                entries.append(
                    Entry(
                        name=recording.name,
                        record=recording.record,
                        patient=recording.patient,
                        n_samples=recording.n_samples,
                        stretches=[row for row in in_samples if row[0] < row[1]],
                        signal_digest=_append(recording, file),
                    )
                )
                progress(len(entries), len(task.labelled))
        corpus = Corpus(
            task.name, list(task.classes), task.positive, sfreq, list(channels), entries
        )
        partial.replace(corpus.signals_path(folder))
    finally:
        partial.unlink(missing_ok=True)
    return corpus


def _append(recording: Recording, file: IO[bytes]) -> str:
    hasher = hashlib.sha256()
    for block in read_in_blocks(recording):
        samples = np.ascontiguousarray(block.T, dtype="<f4").data
        hasher.update(samples)
        file.write(samples)
    return hasher.hexdigest()[:32]


def require_unchanged(stored: Corpus, current: Corpus) -> None:
    before = {entry.name: entry for entry in stored.entries}
    now = {entry.name: entry for entry in current.entries}
    for name in {**before, **now}:
        if before.get(name) != now.get(name):
            change = "is gone" if name not in now else "is new" if name not in before else "differs"
            raise InputError(
                f"The data has changed since the sweep began: {name} {change}. "
                "Put the data back as it was, or run a new sweep."
            )
