"""Any signal files, with a `recordings.csv` that gives their patients and seizures or labels."""

from collections.abc import Sequence
from dataclasses import replace

from eegsweep._errors import InputError
from eegsweep.data._core.messages import some_of
from eegsweep.data._core.naming import assemble
from eegsweep.data._core.recording import Dataset, Recording
from eegsweep.data._core.seizures import with_seizures
from eegsweep.data._files.file_tree import File, FileTree
from eegsweep.data._formats.edf.file import EDF_SUFFIXES
from eegsweep.data._formats.manifest import Listed, find_manifest, read_manifest
from eegsweep.data._formats.signal_files import SignalReader
from eegsweep.data._formats.stray_files import signals_among

LAYOUT = "recordings.csv"
RANK = 10
LOOKS_LIKE = "signal files, and a recordings.csv with file, patient, and onset and offset or label"


def recognise(tree: FileTree) -> bool:
    return find_manifest(tree) is not None


def read(tree: FileTree, sfreq: float | None) -> Dataset:
    manifest = find_manifest(tree)
    if manifest is None:
        raise InputError(f"{tree.name} has no recordings.csv. Add one that lists the files.")
    warnings: list[str] = []
    listed = list(read_manifest(manifest, tree, warnings).values())
    if not listed:
        missing = "".join(f"{warning} " for warning in warnings)
        raise InputError(
            f"{manifest.location} lists no file that exists. {missing}"
            "Write each file's path from the folder that the table is in."
        )
    _check_patients(listed)
    signals = SignalReader(sfreq, warnings)
    recordings = [_recording(each, manifest, signals, warnings) for each in listed]
    signals.warn_of_unused_sfreq()
    if unlisted := _unlisted(tree, manifest, listed):
        warnings.append(f"Not listed in {manifest.path.name}, so left out: {some_of(unlisted)}.")
    return assemble(LAYOUT, recordings, warnings)


def _check_patients(listed: Sequence[Listed]) -> None:
    unknown = [each for each in listed if each.patient is None]
    if 0 < len(unknown) < len(listed):
        raise InputError(
            f"{unknown[0].where} has no patient. Name the patient of every file, or of none."
        )


def _recording(
    listed: Listed, manifest: File, signals: SignalReader, warnings: list[str]
) -> Recording:
    opened = signals.open(listed.file)
    path, folder = listed.file.path, manifest.path.parent
    name = str((path.relative_to(folder) if path.is_relative_to(folder) else path).with_suffix(""))
    recording = replace(
        opened,
        name=name,
        record=listed.record or name,
        patient=listed.patient,
        label=listed.label,
        seizures=None,
        start=opened.start if listed.start is None else listed.start,
    )
    if listed.seizures is None:
        return recording
    return with_seizures(recording, listed.seizures, warnings)


def _unlisted(tree: FileTree, manifest: File, listed: Sequence[Listed]) -> list[str]:
    used = {manifest.path, *(each.file.path for each in listed)}
    suffixes = {*EDF_SUFFIXES, *(each.file.path.suffix.lower() for each in listed)}
    others = [
        file
        for file in tree.files
        if file.path not in used and file.path.suffix.lower() in suffixes
    ]
    return [str(file.path) for file in signals_among(others)]
