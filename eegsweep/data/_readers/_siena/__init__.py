"""Siena (doi:10.13026/5d4a-j060): EDFs and a typed list of seizures for each patient.

A recording whose list has no single reading is left unannotated, so that the rest still opens.
A `recordings.csv` overrides the lists, file by file.
"""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

from eegsweep._errors import InputError
from eegsweep.data._core.checks import check_fixed_sfreq
from eegsweep.data._core.messages import some_of
from eegsweep.data._core.recording import Dataset, Recording
from eegsweep.data._core.seizures import with_seizures
from eegsweep.data._files.file_tree import File, FileTree
from eegsweep.data._formats.manifest import Listed, find_manifest, read_manifest
from eegsweep.data._formats.recording_files import open_recording
from eegsweep.data._labels.sources import Source, from_annotations, settled
from eegsweep.data._readers._siena._list import ListedFile, read_list
from eegsweep.data._readers._siena._names import meant_by, patient_of, record_name
from eegsweep.data._readers._siena._timing import UnsettledError, seizures_of
from eegsweep.data._text.typed_lines import file_stem

LAYOUT = "siena"
RANK = 5
LOOKS_LIKE = "EDFs such as PN00-1.edf, with lists such as Seizures-list-PN00.txt"

_LIST_NAME = re.compile(r"seizures?[-_ ]*list[-_ ]*(pn[o\d]+)(?:\.txt)*")

Claim = tuple[ListedFile, list[str]]  # an entry, and every recording that it may mean


def recognise(tree: FileTree) -> bool:
    patients = {patient for patient, _ in _lists(tree)}
    return bool(patients) and all(
        listed.label is None and _patient_of_edf(listed.file) in patients
        for listed in _overrides(tree, [])
    )


def read(tree: FileTree, sfreq: float | None) -> Dataset:
    warnings: list[str] = []
    overrides = {record_name(each.file.path.name): each for each in _overrides(tree, warnings)}
    opened, annotated = {}, {}
    for name, file in _find_edfs(tree, warnings).items():
        whole = open_recording(file, warnings)
        annotated[name] = from_annotations(whole, file, warnings)
        check_fixed_sfreq(sfreq, whole.sfreq, file.location)
        opened[name], *others = whole.recordings(name, name, patient_of(name), None, warnings)
        if others:
            raise InputError(
                f"{file.location} has pauses (EDF+D), which no file of Siena has. "
                "Replace it with the original."
            )
    claims = _claims(tree, opened, warnings)
    if unlisted := sorted(opened.keys() - claims.keys() - overrides.keys()):
        warnings.append(
            f"Present but in no seizure list, so left without labels: {some_of(unlisted)}. "
            "Give their seizures in a recordings.csv."
        )
    recordings = tuple(
        _overridden(recording, overrides[name], warnings)
        if name in overrides
        # The headers' dates are anonymised, so they cannot put recordings on one timeline.
        else replace(_as_listed(recording, claims.get(name, []), warnings), start=None)
        for name, recording in opened.items()
    )
    for each in recordings:
        settled(each.name, [Source("the list", each.seizures), *annotated[each.name]], warnings)
    return Dataset(
        layout=LAYOUT,
        recordings=recordings,
        warnings=tuple(dict.fromkeys(warnings)),
        patient_rule="the start of the file's name",
    )


def _lists(tree: FileTree) -> Iterator[tuple[str, File]]:
    for file in tree.files:
        if match := _LIST_NAME.fullmatch(file.path.name.lower()):
            yield record_name(match[1]), file


def _overrides(tree: FileTree, warnings: list[str]) -> list[Listed]:
    manifest = find_manifest(tree)
    if manifest is None:
        return []
    return list(read_manifest(manifest, tree, warnings, needs_patient=False).values())


def _patient_of_edf(file: File) -> str | None:
    return patient_of(record_name(file.path.name)) if file.path.suffix.lower() == ".edf" else None


def _find_edfs(tree: FileTree, warnings: list[str]) -> dict[str, File]:
    edfs: dict[str, File] = {}
    strangers = []
    for file in tree.files:
        if _patient_of_edf(file):
            name = record_name(file.path.name)
            if edfs.setdefault(name, file) is not file:
                raise InputError(
                    f"{name} is there twice, as {edfs[name].location} and {file.location}. "
                    "Remove one of them."
                )
        elif file.path.suffix.lower() == ".edf":
            strangers.append(str(file.path))
    if not edfs:
        raise InputError(
            f"{tree.name} has Siena's seizure lists, but no EDF such as PN00-1.edf. Put the EDFs "
            f"beside them, or fetch some with `eegsweep download siena --patient "
            f"{min(patient for patient, _ in _lists(tree))}`."
        )
    if strangers:
        warnings.append(f"Skipped, as not named like PN00-1.edf: {some_of(strangers)}.")
    return dict(sorted(edfs.items()))


def _claims(
    tree: FileTree, opened: dict[str, Recording], warnings: list[str]
) -> dict[str, list[Claim]]:
    claims: dict[str, list[Claim]] = defaultdict(list)
    missing = []
    for patient, file in _lists(tree):
        own = {name: each for name, each in opened.items() if each.patient == patient}
        entries = read_list(file)
        for entry in entries:
            meant = meant_by(entry, own, is_alone=len(entries) == 1)
            for name in meant:
                claims[name].append((entry, meant))
            if not meant:
                missing.append(f"{entry.name.value} ({entry.where(entry.name)})")
    if missing:
        warnings.append(f"Listed but missing: {some_of(missing)}.")
    return claims


def _as_listed(recording: Recording, claims: list[Claim], warnings: list[str]) -> Recording:
    mended: list[str] = []
    seizures = []
    try:
        for entry, meant in claims:
            typed = f"{entry.where(entry.name)}: '{entry.name.value}'"
            if len(meant) > 1:
                raise UnsettledError(f"{typed} could be any of {some_of(meant)}")
            if file_stem(entry.name.value) != recording.name.lower():
                mended.append(f"{typed} is read as {recording.name}.edf.")
            seizures += seizures_of(entry, recording, mended)
    except UnsettledError as doubt:
        warnings.append(
            f"{doubt}. {recording.name} is left without labels. To use it, give all its seizures "
            "in a recordings.csv with the columns file, onset and offset."
        )
        return recording
    warnings += mended
    return with_seizures(recording, seizures, warnings) if claims else recording


def _overridden(recording: Recording, listed: Listed, warnings: list[str]) -> Recording:
    recording = replace(
        recording,
        patient=listed.patient or recording.patient,
        record=listed.record or recording.record,
        start=listed.start,
    )
    if listed.seizures is None:
        return recording
    return with_seizures(recording, listed.seizures, warnings)
