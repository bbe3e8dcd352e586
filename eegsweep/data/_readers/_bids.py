"""BIDS for EEG (Pernet et al., Sci. Data 6, 103, 2019) and iEEG, with `events.tsv`."""

import re
from collections import defaultdict
from pathlib import PurePosixPath

from eegsweep._errors import InputError
from eegsweep.data._core.checks import check_stated_sfreq
from eegsweep.data._core.messages import folded, some_of
from eegsweep.data._core.naming import natural_order
from eegsweep.data._core.recording import Dataset, Recording
from eegsweep.data._core.start_times import Starts, with_credible_starts
from eegsweep.data._files.file_tree import File, FileTree
from eegsweep.data._formats.bids_channels import picking_by_table
from eegsweep.data._formats.bids_tables import Events, read_events, read_scans
from eegsweep.data._formats.recording_files import (
    RECORDING_SUFFIXES,
    OpenedFile,
    open_recording,
    recording_files,
)
from eegsweep.data._labels.patient_names import one_name_each
from eegsweep.data._labels.sources import Source, from_annotations, from_bids_events, settled
from eegsweep.data._readers._chbmit import SAME_PATIENT

LAYOUT = "bids"
RANK = 20
LOOKS_LIKE = "BIDS: sub-*/eeg/sub-*_eeg.edf (or ieeg), with the seizures in sub-*_events.tsv"

_SIGNALS = tuple(f"_{kind}{suffix}" for kind in ("eeg", "ieeg") for suffix in RECORDING_SUFFIXES)
_NOT_RAW_EEG = {
    "derivatives", "sourcedata", "code", "stimuli",
    "anat", "beh", "dwi", "ecg", "emg", "func", "meg", "motion", "mov", "nirs", "pet",
}  # fmt: skip
# Conversions of CHB-MIT keep one patient's two cases apart.
_SAME_PERSON = {f"sub-{later}": f"sub-{first}" for later, first in SAME_PATIENT.items()}
_FETCH = "If the data set came through DataLad or git-annex, fetch the files (datalad get)."


def recognise(tree: FileTree) -> bool:
    if _ending(tree, *_SIGNALS):
        return True
    # Events alone get this reader's explanation, unless they lie beside EDFs of another layout.
    return not recording_files(tree) and bool(_ending(tree, "_events.tsv"))


def read(tree: FileTree, sfreq: float | None) -> Dataset:
    warnings: list[str] = []
    signals, tables = _signal_files(tree), _ending(tree, "_events.tsv")
    if not signals:
        raise InputError(
            f"{tables[0].location} has no signal beside it, and neither has any other events file. "
            f"Add the recordings, named like sub-01_task-rest_eeg.edf. {_FETCH}"
        )
    table_of = _match(signals, tables)
    used = set(table_of.values())
    if orphans := [table.path.name for table in tables if table not in used]:
        warnings.append(f"Events files with no signal are left out: {some_of(orphans)}. {_FETCH}")
    events = {_name(file): read_events(table, warnings) for file, table in table_of.items()}
    opened = {
        file: open_recording(file, warnings, picking_by_table(tree, file)) for file in signals
    }
    recordings = _annotated(opened, events, warnings)
    check_stated_sfreq(sfreq, recordings)
    starts = (_scans(tree, signals, warnings), {name: each.start for name, each in events.items()})
    dated = with_credible_starts(recordings, warnings, [_of_parts(recordings, s) for s in starts])
    return Dataset(LAYOUT, dated, warnings=folded(warnings), patient_rule="the BIDS subject")


def _ending(tree: FileTree, *endings: str) -> list[File]:
    return [
        file
        for file in tree.files
        if re.match(r"sub-[^_]+_", file.path.name)
        and file.path.name.lower().endswith(endings)
        and _NOT_RAW_EEG.isdisjoint(folder.lower() for folder in file.path.parent.parts)
    ]


def _signal_files(tree: FileTree) -> list[File]:
    by_name: dict[str, File] = {}
    for file in _ending(FileTree(tree.name, tuple(recording_files(tree))), *_SIGNALS):
        if (first := by_name.setdefault(_name(file), file)) is not file:
            raise InputError(
                f"{first.location} and {file.location} are both {_name(file)}. "
                "Remove one, or give the folder of a single BIDS data set."
            )
    return [by_name[name] for name in sorted(by_name, key=natural_order)]


def _stem(file: File) -> str:
    return file.path.name.rpartition("_")[0]


def _name(file: File) -> str:
    """One run may be recorded both on the scalp and under it."""
    return _recording_name(file.path.name)


def _recording_name(file_name: str) -> str:
    stem, _, ending = file_name.rpartition("_")
    return f"{stem}_ieeg" if ending.lower().startswith("ieeg") else stem


def _subject(file: File) -> str:
    return file.path.name.partition("_")[0]


def _entities(file: File) -> set[str]:
    return set(re.sub(r"(?<=run-)0+(?=\d)", "", _stem(file)).split("_"))


def _match(signals: list[File], tables: list[File]) -> dict[File, File]:
    """By BIDS's inheritance: the nearest table whose entities the signal all has."""
    by_place: dict[tuple[str, PurePosixPath], list[tuple[set[str], File]]] = defaultdict(list)
    for table in tables:
        by_place[_subject(table), table.path.parent].append((_entities(table), table))
    matched = {}
    for file in signals:
        own = _entities(file)
        fitting = [
            table
            for folder in file.path.parents
            for entities, table in by_place[_subject(file), folder]
            if entities <= own
        ]
        if fitting:
            matched[file] = max(fitting, key=lambda table: len(_entities(table)))
    return matched


def _annotated(
    opened: dict[File, OpenedFile], events: dict[str, Events], warnings: list[str]
) -> list[Recording]:
    is_szcore = any(each.is_szcore for each in events.values())
    types = sorted({name for each in events.values() for name in each.types})
    sources = {
        file: _from_table(events.get(_name(file)), each, _name(file), warnings)
        + from_annotations(each, file, warnings)
        for file, each in opened.items()
    }
    is_annotated = any(each.seizures is not None for own in sources.values() for each in own)
    subjects = {file: _SAME_PERSON.get(_subject(file), _subject(file)) for file in opened}
    usual = one_name_each(subjects.values(), warnings)
    if types and not is_annotated:
        warnings.append(
            f"No event is a seizure with a duration. The types are {some_of(types, 8)}. "
            "Name seizures 'seizure' or 'sz'."
        )
    recordings = []
    for file, each in opened.items():
        name, patient = _name(file), usual[subjects[file]]
        own = events.get(name)
        if is_annotated and own and own.seconds and abs(own.seconds - each.seconds) > 2:
            warnings.append(
                f"{name} lasts {each.seconds:g} s, but its events file says "
                f"{own.seconds:g} s. Check that the two belong together."
            )
        seizures = settled(name, sources[file], warnings)
        if is_annotated and not sources[file]:
            if own or not is_szcore:  # MNE-BIDS writes no table for a file without events
                seizures = ()
            else:
                warnings.append(f"{name}: no events file, so the seizures are unknown.")
        recordings += each.recordings(name, _stem(file), patient, seizures, warnings)
    return recordings


def _from_table(
    events: Events | None, opened: OpenedFile, name: str, warnings: list[str]
) -> list[Source]:
    if events is None:
        return []
    marked = from_bids_events(events, opened, name, warnings)
    return marked or ([Source("events.tsv", ())] if "bckg" in events.types else [])


def _of_parts(recordings: list[Recording], of_files: Starts) -> Starts:
    return {
        each.name: start + each.offset
        for each in recordings
        if (start := of_files.get(each.name.partition(" (part ")[0])) is not None
    }


def _scans(tree: FileTree, signals: list[File], warnings: list[str]) -> Starts:
    listed = {
        _recording_name(name): start
        for table in _ending(tree, "_scans.tsv")
        for name, start in read_scans(table).items()
        if name.lower().endswith(_SIGNALS)
    }
    if missing := sorted(listed.keys() - map(_name, signals), key=natural_order):
        warnings.append(f"Listed in a scans.tsv, but missing: {some_of(missing)}.")
    return listed
