"""Read a task's recordings once, at one rate and channel order, into a file that trials map."""

import hashlib
import shutil
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import IO

import numpy as np

from eegsweep._errors import InputError
from eegsweep._files import partial_path, remove_abandoned
from eegsweep.data._core.channels import canonical, choose_channels
from eegsweep.data._core.messages import some_of
from eegsweep.data._core.recording import Recording
from eegsweep.data._prepare.conform import conform, missing_channels, read_in_blocks
from eegsweep.data._prepare.corpus import Corpus, CorpusEntry
from eegsweep.data._prepare.task import Task
from eegsweep.data._prepare.timeline import Stretch


def conform_task(task: Task, channels: str | Sequence[str] = "auto") -> Task:
    """Bring every recording to one montage and the commonest rate, or leave it out and say so."""
    recordings = [recording for recording, _ in task.labelled]
    if isinstance(channels, str):
        chosen = choose_channels([each.channels for each in recordings], channels)
    else:
        chosen = tuple(dict.fromkeys(map(canonical, channels)))
    lacking = {r: missing for r in recordings if (missing := missing_channels(r, chosen))}
    if not chosen or len(lacking) == len(recordings):
        first = recordings[0]
        raise InputError(
            f"No recording has the channels {', '.join(lacking.get(first, [])) or channels}: "
            f"{first.name} has {some_of(first.channels, shown=30)}. "
            "Name others with --set 'channels=[A, B]'."
        )
    kept = [(each, stretches) for each, stretches in task.labelled if each not in lacking]
    sfreq = float(Counter(each.sfreq for each, _ in kept).most_common(1)[0][0])
    notices = list(task.notices)
    if lacking:
        lacks = [f"{each.name} ({some_of(missing)})" for each, missing in lacking.items()]
        notices.append(
            f"Left out, because they lack channels: {some_of(lacks)}. "
            "To keep them, choose fewer with --set 'channels=[A, B]'."
        )
    if n_resampled := sum(each.sfreq != sfreq for each, _ in kept):
        notices.append(f"{n_resampled} of the recordings are resampled to {sfreq:g} Hz.")
    labelled = tuple((conform(each, chosen, sfreq), stretches) for each, stretches in kept)
    return replace(task, labelled=labelled, notices=tuple(notices))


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
                entries.append(_append(recording, stretches, file))
                progress(len(entries), len(task.labelled))
        corpus = Corpus(
            task.name,
            list(task.classes),
            task.seizure_class,
            first.sfreq,
            list(first.channels),
            entries,
            task.annotated,
        )
        partial.replace(corpus.signals_path(folder))
    finally:
        partial.unlink(missing_ok=True)
    return corpus


def _append(recording: Recording, stretches: Sequence[Stretch], file: IO[bytes]) -> CorpusEntry:
    hasher, sfreq = hashlib.sha256(), recording.sfreq
    for block in read_in_blocks(recording):
        samples = np.ascontiguousarray(block.T, dtype="<f4").data
        hasher.update(samples)
        file.write(samples)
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
        signal_digest=hasher.hexdigest()[:32],
        start=recording.start,
    )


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
