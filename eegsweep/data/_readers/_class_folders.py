"""Labelled segments, a file each, in one subfolder a class."""

import os
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import PurePosixPath

from eegsweep._errors import InputError
from eegsweep.data._core.messages import some_of
from eegsweep.data._core.naming import assemble, natural_order
from eegsweep.data._core.recording import Dataset
from eegsweep.data._files.file_tree import File, FileTree, folders_of
from eegsweep.data._formats.edf.file import EDF_SUFFIXES
from eegsweep.data._formats.signal_files import SEGMENT_SUFFIXES, SignalReader
from eegsweep.data._formats.stray_files import is_named_as_note, signals_among
from eegsweep.data._labels.classes import named_classes
from eegsweep.data._labels.patient_names import stated_id
from eegsweep.data._labels.patients import find_patients

LAYOUT = "class folders"
RANK = 80
LOOKS_LIKE = "one subfolder a class, each with .txt, .csv, .npy or .mat segments (give --sfreq)"

_SPLIT = re.compile(
    r"(train(ing)?|test(ing)?|val(id(ation)?)?|dev|eval)([ _-]?set)?", re.IGNORECASE
)
_SURELY_NO_SIGNAL = (".md", ".rst", ".pdf", ".png", ".jpg", ".html", ".py", ".m", ".ipynb")

_SEGMENTS_FOR_A_STRAY = 4
_Segments = dict[PurePosixPath, File]  # by the path below the wrappers


def recognise(tree: FileTree) -> bool:
    return bool(_in_subfolders([file for file in _candidates(tree) if not is_named_as_note(file)]))


def read(tree: FileTree, sfreq: float | None) -> Dataset:
    signals = segment_files(tree)
    segments = _in_subfolders(signals)
    if not segments:
        found = some_of([str(file.path) for file in signals], 3) or "none of its files"
        raise InputError(
            f"{tree.name} needs signals in two class folders or more, but there are signals in "
            f"{found}. A signal in a text file is a column of numbers for each channel."
        )
    paths = sorted(segments, key=lambda path: natural_order(str(path)))
    warnings = list(_skipped_warnings(tree, segments))
    labels = _classes([folders_of(path) for path in paths], warnings)
    stems = [PurePosixPath(*folders_of(path), path.stem) for path in paths]
    patients = find_patients(stems, warnings, labels)
    reader = SignalReader(sfreq, warnings)
    recordings = []
    for path, label, patient in zip(paths, labels, patients.names, strict=True):
        name, opened = str(path.with_suffix("")), reader.open(segments[path])
        recordings += opened.recordings(name, name, patient, None, warnings, label=label)
    reader.warn_of_unused_sfreq()
    return replace(assemble(LAYOUT, recordings, warnings), patient_rule=patients.rule)


def segment_files(tree: FileTree) -> list[File]:
    return signals_among(_candidates(tree))


def are_strays(edfs: Sequence[File], tree: FileTree) -> bool:
    """Whether the EDFs are a few among many segments, and not patients' with files beside them."""
    least = _SEGMENTS_FOR_A_STRAY * len(edfs)
    candidates = _candidates(tree)
    if (
        len(candidates) < least
        or len(segments := _in_subfolders(signals_among(candidates))) < least
    ):
        return False
    tops = {file.path.parents[len(path.parts) - 2] for path, file in segments.items()}
    return not tops <= {folder for file in edfs for folder in file.path.parents}


def _candidates(tree: FileTree) -> list[File]:
    return [file for file in tree.files if file.path.suffix.lower() in SEGMENT_SUFFIXES]


def _in_subfolders(files: Sequence[File]) -> _Segments:
    """The files below the first folder that has two subfolders with any. Empty if none has."""
    while files:
        top = os.path.commonpath(list({file.path.parent for file in files}))
        below = {file.path.relative_to(top): file for file in files}
        inside = {path: file for path, file in below.items() if len(path.parts) > 1}
        if len({path.parts[0] for path in inside}) > 1:
            return inside
        files = list(inside.values())
    return {}


def _classes(folders: list[list[str]], warnings: list[str]) -> list[str]:
    """The top folders, unless the names show that they are train/ and test/, or patients."""
    if named := named_classes(folders):
        return named
    levels = [
        level for level in zip(*folders, strict=False) if not all(map(_SPLIT.fullmatch, level))
    ]
    if not levels:
        raise InputError(
            f"The folders {some_of(sorted({own[0] for own in folders}))} name parts of a split, "
            "not classes. Put every segment in a folder for its class: eegsweep makes its own "
            "split."
        )
    likely = [level for level in levels if len(set(level)) > 1 and not all(map(stated_id, level))]
    chosen = (likely or levels)[0]
    if len(likely) != 1:
        doubt = f"may be {some_of(sorted(set(likely[1])))}" if likely else "these may be patients"
        warnings.append(
            f"The classes are taken to be {some_of(sorted(set(chosen)))}, but {doubt}. "
            "If that is wrong, give each file's label and patient in a recordings.csv."
        )
    return list(chosen)


def _skipped_warnings(tree: FileTree, segments: _Segments) -> Iterator[str]:
    edfs = [file.path for file in tree.files if file.path.suffix.lower() in EDF_SUFFIXES]
    if edfs:
        yield (
            f"Skipped, as EDF files among class folders: {some_of([*map(str, edfs)])}. "
            "To use them, list every file in a recordings.csv."
        )
    used = {file.path for file in segments.values()}
    folders = {path.parent for path in used}
    skipped = [
        str(file.path)
        for file in tree.files
        if file.path not in used
        and not is_named_as_note(file)
        and file.path.suffix.lower() not in (*_SURELY_NO_SIGNAL, *EDF_SUFFIXES)
        and (file.path.parent in folders or file.path.suffix.lower() in SEGMENT_SUFFIXES)
    ]
    if skipped:
        yield f"Skipped, as not signals in a class's folder: {some_of(skipped)}."
