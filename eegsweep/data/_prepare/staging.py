"""Read a task's recordings once, at one rate and channel order, into a file that trials map."""

import hashlib
import shutil
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path

from eegsweep._errors import InputError
from eegsweep._files import partial_path, remove_abandoned
from eegsweep.data._core.recording import Recording
from eegsweep.data._prepare.copying import read_all, staged_bytes, usable_cores
from eegsweep.data._prepare.corpus import Corpus, CorpusEntry
from eegsweep.data._prepare.task import Task
from eegsweep.data._prepare.timeline import Stretch

Progress = Callable[[int, int], None]  # the recordings that are read, and their total

_STEP_BYTES = 1 << 20


def stage_corpus(task: Task, folder: Path, progress: Progress = lambda done, total: None) -> Corpus:
    """Copies the signals, unless the folder holds them already. The task must be conformed."""
    folder.mkdir(parents=True, exist_ok=True)
    remove_abandoned(folder)
    needed = sum(staged_bytes(each) for each, _ in task.labelled)
    if _has_copy_of_size(folder, needed):
        corpus = read_corpus(task, progress)
        if is_kept(corpus, folder):
            return corpus
    if needed > (free := shutil.disk_usage(folder).free):
        raise InputError(
            f"The signals need {needed / 1e9:.2f} GB in {folder}, where {free / 1e9:.2f} GB are "
            "free. Make room, or give another --home."
        )
    partial = partial_path(folder / "signals")
    try:
        partial.touch()
        corpus = read_corpus(task, progress, partial)
        partial.replace(corpus.signals_path(folder))
    finally:
        partial.unlink(missing_ok=True)
    return corpus


def read_corpus(task: Task, progress: Progress, copy: Path | None = None) -> Corpus:
    """Reads all the signals for their digests, and writes them only if `copy` is given."""
    digests = read_all([each for each, _ in task.labelled], copy, progress)
    pairs = zip(task.labelled, digests, strict=True)
    return corpus_of(task, [entry_of(*labelled, digest) for labelled, digest in pairs])


def is_kept(corpus: Corpus, folder: Path) -> bool:
    """Whether the folder has a whole copy. A faulty one is removed, to make room for the next."""
    if (fault := fault_of_copy(corpus, folder)) not in (None, "gone"):
        corpus.signals_path(folder).unlink(missing_ok=True)
    return fault is None


def _has_copy_of_size(folder: Path, size: int) -> bool:
    for path in folder.glob("*.float32"):
        with suppress(FileNotFoundError):
            if path.stat().st_size == size:
                return True
    return False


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


def fault_of_copy(corpus: Corpus, folder: Path) -> str | None:
    """What is wrong with the staged signals, or None if they are whole. It reads them all."""
    path, spans = corpus.signals_path(folder), (4 * len(corpus.channels) * corpus.ranges).tolist()

    def is_whole(entry: CorpusEntry, span: list[int]) -> bool:
        hasher, (start, stop) = hashlib.sha256(), span
        with path.open("rb") as file:
            file.seek(start)
            for at in range(start, stop, _STEP_BYTES):
                hasher.update(file.read(min(_STEP_BYTES, stop - at)))
        return hasher.hexdigest()[:32] == entry.signal_digest

    try:
        if path.stat().st_size < spans[-1][1]:
            return "cut short"
        with ThreadPoolExecutor(usable_cores()) as threads:
            return None if all(threads.map(is_whole, corpus.entries, spans)) else "damaged"
    except FileNotFoundError:
        return "gone"
    except OSError as error:
        return f"unreadable ({error.strerror})"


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
