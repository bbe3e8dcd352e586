"""Recordings in any format, labelled by their annotations, by tables beside them or by folders."""

import os
import re
from collections import Counter
from dataclasses import replace
from pathlib import PurePosixPath

from eegsweep.data._core.checks import check_stated_sfreq
from eegsweep.data._core.messages import folded, some_of
from eegsweep.data._core.naming import assemble, is_seizure_class, natural_order
from eegsweep.data._core.recording import Dataset, Recording
from eegsweep.data._core.start_times import with_credible_starts
from eegsweep.data._files.file_tree import File, FileTree, folders_of
from eegsweep.data._formats.bids_channels import picking_by_table
from eegsweep.data._formats.recording_files import (
    NoEegError,
    OpenedFile,
    open_recording,
    recording_files,
    suffix_of,
)
from eegsweep.data._labels.annotation_files import from_annotation_files
from eegsweep.data._labels.classes import named_classes
from eegsweep.data._labels.patients import find_patients
from eegsweep.data._labels.sources import Source, TablesBeside, from_annotations, settled
from eegsweep.data._readers import _class_folders

LAYOUT = "edf"
RANK = 70
LOOKS_LIKE = "an EDF or other recording, or a folder of them with the patient in each one's path"

_PACKED = re.compile(r"(?i)\.[eb]df\.(?:gz|bz2|xz)$")
_LONGEST_USUAL_SEIZURE_SECONDS = 600


def recognise(tree: FileTree) -> bool:
    files = recording_files(tree)
    return bool(files) and not _class_folders.are_strays(files, tree)


def read(tree: FileTree, sfreq: float | None) -> Dataset:
    warnings: list[str] = []
    files = sorted(recording_files(tree), key=lambda file: natural_order(str(file.path)))
    opened = _open_all(tree, files, warnings)
    apart = from_annotation_files([file for file in files if file not in opened], opened, warnings)
    tables = TablesBeside(tree)
    sources = [
        tables.sources(file, each, warnings)
        + apart.get(file, [])
        + from_annotations(each, file, warnings)
        for file, each in opened.items()
    ]
    tables.warn_of_unread(files, warnings)
    if packed := [str(file.path) for file in tree.files if _PACKED.search(file.path.name)]:
        warnings.append(f"Skipped, as packed: {some_of(packed)}. Unpack them, or zip them.")
    names, paths = _names(list(opened))
    classes = named_classes([path.parent.parts for path in paths])
    patients = find_patients(paths, warnings, classes, [each.patient for each in opened.values()])
    seizures = [settled(name, own, warnings) for name, own in zip(names, sources, strict=True)]
    is_annotated = any(each is not None for each in seizures)
    recordings, assumed = [], []
    for number, (file, each) in enumerate(opened.items()):
        name, own, label = names[number], seizures[number], classes[number] if classes else None
        if is_annotated and not _fits_class(name, label, sources[number], warnings):
            own = own or None
        elif is_annotated and not sources[number]:
            own = ()
            is_heard = file in apart or (each.can_annotate and not tables.used)
            assumed += [name] * (not label and not is_heard)
        label = None if is_annotated else label
        recordings += each.recordings(
            name, name, patients.names[number], own, warnings, label=label
        )
    if assumed:
        warnings.append(
            "Taken to be free of seizures, though they have no table of events, and plain EDF "
            f"cannot hold annotations: {some_of(assumed)}. If they have seizures, list them in a "
            "recordings.csv."
        )
    check_stated_sfreq(sfreq, recordings)
    if classes and not is_annotated:
        dataset = _as_segments(tree, recordings, warnings)
    else:
        dataset = Dataset(
            LAYOUT, with_credible_starts(recordings, warnings), warnings=folded(warnings)
        )
    return replace(dataset, patient_rule=patients.rule)


def _open_all(tree: FileTree, files: list[File], warnings: list[str]) -> dict[File, OpenedFile]:
    opened = {}
    for file in files:
        try:
            opened[file] = open_recording(file, warnings, picking_by_table(tree, file))
        except NoEegError:
            if file is files[-1] and not opened:
                raise
    return opened


def _names(files: list[File]) -> tuple[list[str], list[PurePosixPath]]:
    """Each one's name, and its path less the suffixes of its zips and its own."""
    # A wrapper folder with notes beside it is still a wrapper.
    wrappers = os.path.commonpath([file.path.parent for file in files])
    paths = [file.path.relative_to(wrappers) for file in files]
    counts = Counter(path.with_suffix("") for path in paths)
    names = [
        str(path if counts[path.with_suffix("")] > 1 else path.with_suffix("")) for path in paths
    ]
    return names, [
        PurePosixPath(*folders_of(path), path.name[: -len(suffix_of(file))])
        for path, file in zip(paths, files, strict=True)
    ]


def _fits_class(name: str, label: str | None, sources: list[Source], warnings: list[str]) -> bool:
    has_seizure = any(each.seizures is None or each.seizures for each in sources)
    if label is None or is_seizure_class(label) == has_seizure:
        return True
    warnings.append(
        f"{name}: has a seizure, which is counted, though it is in the folder {label}."
        if has_seizure
        else f"{name}: left without labels, as it is in the folder {label} but marks no seizure, "
        "where other files do. List the seizures, or each file's class, in a recordings.csv."
    )
    return False


def _as_segments(tree: FileTree, recordings: list[Recording], warnings: list[str]) -> Dataset:
    long = [
        each.name
        for each in recordings
        if is_seizure_class(each.label or "") and each.seconds > _LONGEST_USUAL_SEIZURE_SECONDS
    ]
    if long:
        warnings.append(
            f"Taken to be seizure throughout, though over ten minutes long: {some_of(long)}. "
            "If they only hold seizures, list the times in a recordings.csv."
        )
    if others := [str(file.path) for file in _class_folders.segment_files(tree)]:
        warnings.append(
            f"Skipped, as arrays or text among recordings: {some_of(others)}. "
            "To use them, list every file in a recordings.csv."
        )
    return assemble(_class_folders.LAYOUT, recordings, folded(warnings))
