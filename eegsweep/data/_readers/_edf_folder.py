"""EDF, EDF+ and BDF files that carry their own annotations, with a folder for each patient."""

import os
import re
from collections import Counter
from pathlib import PurePosixPath

from eegsweep.data._core.checks import check_stated_sfreq
from eegsweep.data._core.messages import folded, some_of
from eegsweep.data._core.naming import natural_order
from eegsweep.data._core.recording import Dataset, Recording
from eegsweep.data._core.seizure_marks import marked_seizures
from eegsweep.data._core.start_times import with_credible_starts
from eegsweep.data._files.file_tree import File, FileTree, folders_of
from eegsweep.data._formats.recording_files import (
    NoEegError,
    OpenedFile,
    open_recording,
    recording_files,
)
from eegsweep.data._readers import _class_folders

LAYOUT = "edf"
RANK = 70
LOOKS_LIKE = "an EDF, EDF+ or BDF file, or a folder of them with a subfolder for each patient"

# To take these for patients would put one person on both sides of a split.
_NOT_A_PATIENT = re.compile(
    r"train(?:ing)?|test(?:ing)?|dev|eval|val(?:id|idation)?|(?:ab)?normal|background"
    r"|(?:non?|pre|post|inter)?[ _-]?(?:seizures?|ictal)",
    re.IGNORECASE,
)


def recognise(tree: FileTree) -> bool:
    files = _edf_files(tree)
    return bool(files) and not _class_folders.are_strays(files, tree)


def read(tree: FileTree, sfreq: float | None) -> Dataset:
    warnings: list[str] = []
    opened = _open_all(_edf_files(tree), warnings)
    recordings = _annotated(opened, _named(list(opened), warnings), warnings)
    check_stated_sfreq(sfreq, recordings)
    return Dataset(LAYOUT, with_credible_starts(recordings, warnings), warnings=folded(warnings))


def _edf_files(tree: FileTree) -> list[File]:
    return sorted(recording_files(tree), key=lambda file: natural_order(str(file.path)))


def _open_all(files: list[File], warnings: list[str]) -> dict[File, OpenedFile]:
    opened = {}
    for file in files:
        try:
            opened[file] = open_recording(file, warnings)
        except NoEegError:
            if file is files[-1] and not opened:
                raise
            warnings.append(f"{file.location}: skipped, annotations and all, as it holds no EEG.")
    return opened


def _named(opened: list[File], warnings: list[str]) -> dict[File, tuple[str, str | None]]:
    """Each file's name and patient."""
    # A wrapper folder with notes beside it is still a wrapper.
    wrappers = os.path.commonpath([file.path.parent for file in opened])
    paths = {file: file.path.relative_to(wrappers) for file in opened}
    stems = Counter(path.with_suffix("") for path in paths.values())
    named = {}
    for file, path in paths.items():
        name = str(path if stems[path.with_suffix("")] > 1 else path.with_suffix(""))
        named[file] = name, _patient(path)
    loose = [name for name, patient in named.values() if patient is None]
    if 0 < len(loose) < len(named):
        warnings.append(
            f"Outside any patient's folder, so the patient is unknown: {some_of(loose)}. "
            "Move each into its patient's folder."
        )
    return named


def _patient(path: PurePosixPath) -> str | None:
    return next(
        (folder for folder in folders_of(path) if not _NOT_A_PATIENT.fullmatch(folder)), None
    )


def _annotated(
    opened: dict[File, OpenedFile], named: dict[File, tuple[str, str | None]], warnings: list[str]
) -> list[Recording]:
    marks = {
        file: marked_seizures(each.annotations, file.location, warnings)
        for file, each in opened.items()
    }
    has_seizures = any(marked.seizures for marked in marks.values())
    plain = [named[file][0] for file, each in opened.items() if not each.can_annotate]
    if has_seizures and plain:
        warnings.append(
            f"Taken to be free of seizures, though plain EDF cannot hold annotations: "
            f"{some_of(plain)}. If they have seizures, list them in a recordings.csv."
        )
    recordings = []
    for file, (name, patient) in named.items():
        seizures = marks[file].seizures if has_seizures and marks[file].is_usable else None
        recordings += opened[file].recordings(name, name, patient, seizures, warnings)
    return recordings
