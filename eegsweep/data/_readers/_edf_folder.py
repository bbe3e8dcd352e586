"""EDF, EDF+ and BDF files that carry their own annotations, with a folder for each patient."""

import os
import re
from collections import Counter
from dataclasses import replace
from pathlib import PurePosixPath

from eegsweep.data._core.checks import check_stated_sfreq
from eegsweep.data._core.messages import folded, some_of
from eegsweep.data._core.naming import natural_order
from eegsweep.data._core.recording import Dataset, Recording
from eegsweep.data._core.seizure_marks import marked_seizures
from eegsweep.data._core.seizures import with_seizures
from eegsweep.data._core.start_times import with_credible_starts
from eegsweep.data._files.file_tree import File, FileTree, folders_of
from eegsweep.data._formats.edf.annotations import can_hold_annotations, read_annotations
from eegsweep.data._formats.edf.file import EDF_SUFFIXES, NoEegError, open_edf
from eegsweep.data._formats.edf.header import read_header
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
    check_stated_sfreq(sfreq, list(opened.values()))
    recordings = _annotated(_named(opened, warnings), warnings)
    return Dataset(LAYOUT, with_credible_starts(recordings, warnings), warnings=folded(warnings))


def _edf_files(tree: FileTree) -> list[File]:
    files = [file for file in tree.files if file.path.suffix.lower() in EDF_SUFFIXES]
    return sorted(files, key=lambda file: natural_order(str(file.path)))


def _open_all(files: list[File], warnings: list[str]) -> dict[File, Recording]:
    opened = {}
    for file in files:
        try:
            opened[file] = open_edf(file, warnings)
        except NoEegError:
            if file is files[-1] and not opened:
                raise
            warnings.append(f"{file.location}: skipped, annotations and all, as it holds no EEG.")
    return opened


def _named(opened: dict[File, Recording], warnings: list[str]) -> dict[File, Recording]:
    # A wrapper folder with notes beside it is still a wrapper.
    wrappers = os.path.commonpath([file.path.parent for file in opened])
    paths = {file: file.path.relative_to(wrappers) for file in opened}
    stems = Counter(path.with_suffix("") for path in paths.values())
    named = {}
    for file, path in paths.items():
        name = str(path if stems[path.with_suffix("")] > 1 else path.with_suffix(""))
        named[file] = replace(opened[file], name=name, record=name, patient=_patient(path))
    loose = [each.name for each in named.values() if each.patient is None]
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


def _annotated(named: dict[File, Recording], warnings: list[str]) -> list[Recording]:
    marks, plain = [], []
    for file, recording in named.items():
        header = read_header(file, [])
        marks.append(marked_seizures(read_annotations(file, header), file.location, warnings))
        if not can_hold_annotations(header):
            plain.append(recording.name)
    if not any(marked.seizures for marked in marks):
        return list(named.values())
    if plain:
        warnings.append(
            f"Taken to be free of seizures, though plain EDF cannot hold annotations: "
            f"{some_of(plain)}. If they have seizures, list them in a recordings.csv."
        )
    return [
        with_seizures(recording, marked.seizures, warnings) if marked.is_usable else recording
        for recording, marked in zip(named.values(), marks, strict=True)
    ]
