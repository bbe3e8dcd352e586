"""Any signal files, with a `recordings.csv` that gives their patients and seizures or labels."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import PurePosixPath

from eegsweep._errors import InputError
from eegsweep.data._core.messages import folded, some_of
from eegsweep.data._core.naming import assemble, is_seizure_class
from eegsweep.data._core.recording import Dataset
from eegsweep.data._core.seizures import Interval
from eegsweep.data._files.file_tree import File, FileTree
from eegsweep.data._formats.bids_channels import picking_by_table
from eegsweep.data._formats.manifest import Listed, find_manifest, read_manifest
from eegsweep.data._formats.recording_files import RECORDING_SUFFIXES, OpenedFile, recording_files
from eegsweep.data._formats.signal_files import SignalReader
from eegsweep.data._formats.stray_files import signals_among
from eegsweep.data._labels.clock import Timed, in_elapsed_time
from eegsweep.data._labels.patient_names import one_name_each
from eegsweep.data._labels.patients import joined_by, of_headers
from eegsweep.data._labels.sources import Source, TablesBeside, from_annotations, settled
from eegsweep.data._readers._chbmit import summarised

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
    opened = [
        signals.open(each.file, picking_by_table(tree, each.file)).starting_at(each.start)
        for each in listed
    ]
    signals.warn_of_unused_sfreq()
    table, tables = manifest.path.name, TablesBeside(tree)
    listed = _from_each_start(listed, opened, table, warnings)
    usual = one_name_each((each.patient for each in listed), warnings)
    _compare_patients([usual[each.patient] for each in listed], opened, table, warnings)
    summaries = _summaries(tree, warnings)
    recordings = []
    for each, file in zip(listed, opened, strict=True):
        name = _name(each.file, manifest)
        others = tables.sources(each.file, file, warnings)
        others += from_annotations(file, each.file, warnings)
        if (stem := each.file.path.stem.lower()) in summaries:
            others.append(Source("the summary", summaries[stem]))
        _compare(each, name, table, others, warnings)
        record, patient = each.record or name, usual[each.patient]
        recordings += file.recordings(
            name, record, patient, each.seizures, warnings, label=each.label
        )
    if unlisted := _unlisted(tree, {manifest.path, *tables.used}, listed):
        warnings.append(f"Not listed in {table}, so left out: {some_of(unlisted)}.")
    rule = table if listed[0].patient else None
    return replace(assemble(LAYOUT, recordings, folded(warnings)), patient_rule=rule)


def _check_patients(listed: Sequence[Listed]) -> None:
    unknown = [each for each in listed if each.patient is None]
    if 0 < len(unknown) < len(listed):
        raise InputError(
            f"{unknown[0].where} has no patient. Name the patient of every file, or of none."
        )


def _from_each_start(
    listed: Sequence[Listed], opened: Sequence[OpenedFile], table: str, warnings: list[str]
) -> list[Listed]:
    timed = [
        Timed(each.file.path.name, each.seizures, each.may_be_by_clock, file.start, file.seconds)
        for each, file in zip(listed, opened, strict=True)
    ]
    return [
        replace(each, seizures=tuple(seizures)) if seizures else each
        for each, seizures in zip(listed, in_elapsed_time(timed, table, warnings), strict=True)
    ]


def _compare_patients(
    names: Sequence[str | None], opened: Sequence[OpenedFile], table: str, warnings: list[str]
) -> None:
    """The list is the user's last word, so the headers can only warn."""
    headers = of_headers([each.patient for each in opened])
    groups = [name or each.stretches[0].name for name, each in zip(names, opened, strict=True)]
    if headers and (joined := joined_by(headers, groups)):
        warnings.append(
            f"Kept apart as in {table}, though their files' headers name one patient: "
            f"{some_of([' = '.join(group) for group in joined])}. If they are one person, give "
            "them one name in the column 'patient', or the scores will be too high."
        )


def _name(file: File, manifest: File) -> str:
    path, folder = file.path, manifest.path.parent
    return str((path.relative_to(folder) if path.is_relative_to(folder) else path).with_suffix(""))


def _summaries(tree: FileTree, warnings: list[str]) -> dict[str, tuple[Interval, ...]]:
    try:
        return summarised(tree)
    except InputError as error:  # the list may be there to get round that very fault
        warnings.append(f"The summaries are not compared with the list. {error}")
        return {}


def _compare(
    listed: Listed, name: str, table: str, others: list[Source], warnings: list[str]
) -> None:
    """The list is the user's last word, so the other sources can only warn."""
    if listed.seizures is not None:
        settled(name, [Source(table, listed.seizures), *others], warnings)
    elif not is_seizure_class(listed.label or ""):
        said = f"the label {listed.label}" if listed.label else "no label"
        warnings += [
            f"{name}: has {said} in {table}, but a seizure in {other.name}. The list is used."
            for other in others
            if other.seizures
        ]


def _unlisted(tree: FileTree, tables: set[PurePosixPath], listed: Sequence[Listed]) -> list[str]:
    used = {*tables, *(each.file.path for each in listed)}
    suffixes = {each.file.path.suffix.lower() for each in listed} - {*RECORDING_SUFFIXES}
    alike = [file for file in tree.files if file.path.suffix.lower() in suffixes]
    others = [file for file in (*recording_files(tree), *alike) if file.path not in used]
    return [str(file.path) for file in signals_among(others)]
