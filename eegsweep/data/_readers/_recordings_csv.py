"""Any signal files, with a `recordings.csv` that gives their patients and seizures or labels."""

from collections.abc import Sequence

from eegsweep._errors import InputError
from eegsweep.data._core.messages import some_of
from eegsweep.data._core.naming import assemble
from eegsweep.data._core.recording import Dataset, Recording
from eegsweep.data._files.file_tree import File, FileTree
from eegsweep.data._formats.manifest import Listed, find_manifest, read_manifest
from eegsweep.data._formats.recording_files import RECORDING_SUFFIXES, recording_files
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
    recordings = [part for each in listed for part in _parts(each, manifest, signals, warnings)]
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


def _parts(
    listed: Listed, manifest: File, signals: SignalReader, warnings: list[str]
) -> list[Recording]:
    opened = signals.open(listed.file)
    path, folder = listed.file.path, manifest.path.parent
    name = str((path.relative_to(folder) if path.is_relative_to(folder) else path).with_suffix(""))
    record = listed.record or name
    return opened.recordings(
        name, record, listed.patient, listed.seizures, warnings, listed.start, listed.label
    )


def _unlisted(tree: FileTree, manifest: File, listed: Sequence[Listed]) -> list[str]:
    used = {manifest.path, *(each.file.path for each in listed)}
    suffixes = {each.file.path.suffix.lower() for each in listed} - {*RECORDING_SUFFIXES}
    alike = [file for file in tree.files if file.path.suffix.lower() in suffixes]
    others = [file for file in (*recording_files(tree), *alike) if file.path not in used]
    return [str(file.path) for file in signals_among(others)]
