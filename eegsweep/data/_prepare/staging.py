"""Read a task's recordings once, at one rate and channel order, into a file that trials map."""

import hashlib
import shutil
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import IO

import numpy as np

from eegsweep._errors import InputError
from eegsweep._files import partial_path, remove_abandoned
from eegsweep.data._core.recording import Recording
from eegsweep.data._prepare.conform import read_in_blocks
from eegsweep.data._prepare.corpus import Corpus, CorpusEntry
from eegsweep.data._prepare.task import Task
from eegsweep.data._prepare.timeline import Stretch


def stage_corpus(
    task: Task, folder: Path, progress: Callable[[int, int], None] = lambda done, total: None
) -> Corpus:
    """The task must have been conformed."""
    first = task.labelled[0][0]
    folder.mkdir(parents=True, exist_ok=True)
    remove_abandoned(folder)
    needed = 4 * len(first.channels) * sum(each.n_samples for each, _ in task.labelled)
    if needed > (free := shutil.disk_usage(folder).free):
        raise InputError(
            f"The signals need {needed / 1e9:.2f} GB in {folder}, where {free / 1e9:.2f} GB are "
            "free. Make room, or give another --home."
        )
    partial, entries = partial_path(folder / "signals"), []
    try:
        with partial.open("wb") as file:
            for recording, stretches in task.labelled:
                entries.append(entry_of(recording, stretches, signal_digest(recording, file)))
                progress(len(entries), len(task.labelled))
        corpus = corpus_of(task, entries)
        partial.replace(corpus.signals_path(folder))
    finally:
        partial.unlink(missing_ok=True)
    return corpus


def corpus_of(task: Task, entries: list[CorpusEntry]) -> Corpus:
    first = task.labelled[0][0]
    return Corpus(
        task.name,
        list(task.classes),
        task.seizure_class,
        first.sfreq,
        list(first.channels),
        entries,
        task.annotated,
        task.may_lack,
        task.highpass,
        task.chosen_positive,
    )


def entry_of(recording: Recording, stretches: Sequence[Stretch], digest: str) -> CorpusEntry:
    sfreq = recording.sfreq
    in_samples = [
        [round(start * sfreq), min(round(stop * sfreq), recording.n_samples), label]
        for start, stop, label in stretches
    ]
    return CorpusEntry(
        name=recording.name,
        record=recording.record,
        patient=recording.patient,
        n_samples=recording.n_samples,
        stretches=[row for row in in_samples if row[0] < row[1]],
        signal_digest=digest,
        start=recording.start,
        source=recording.source,
    )


def signal_digest(recording: Recording, copy: IO[bytes] | None = None) -> str:
    """Reads all of it, and writes it to `copy` on the way."""
    hasher = hashlib.sha256()
    for block in read_in_blocks(recording):
        samples = np.ascontiguousarray(block.T, dtype="<f4").data
        hasher.update(samples)
        if copy:
            copy.write(samples)
    return hasher.hexdigest()[:32]


def fault_of_copy(corpus: Corpus, folder: Path) -> str | None:
    """None if the staged signals are whole. It reads them all."""
    try:
        signals = corpus.open_signals(folder)
        for number, entry in enumerate(corpus.entries):
            if signal_digest(corpus.recording(number, signals)) != entry.signal_digest:
                return "damaged"
    except FileNotFoundError:
        return "gone"
    except (InputError, OSError):
        return "cut short or damaged"
    return None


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
