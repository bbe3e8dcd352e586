"""The TUH Seizure Corpus (Shah et al., Front. Neuroinform. 12, 83, 2018)."""

import re

from eegsweep._errors import InputError
from eegsweep.data._core.checks import check_stated_sfreq
from eegsweep.data._core.messages import folded, some_of
from eegsweep.data._core.recording import Dataset
from eegsweep.data._core.start_times import with_credible_starts
from eegsweep.data._files.file_tree import File, FileTree
from eegsweep.data._formats.recording_files import open_recording, recording_files
from eegsweep.data._labels.sources import TablesBeside, from_annotations, settled

LAYOUT = "tuh"
RANK = 32
LOOKS_LIKE = "EDFs such as aaaaaaac_s001_t000.edf, each with its .csv_bi, .csv, .tse_bi or .tse"

_TABLES = (".csv_bi", ".csv", ".tse_bi", ".tse")
_STEM = re.compile(r"(?P<session>(?P<patient>[a-z0-9]{8})_s\d+)_t\d+")


def recognise(tree: FileTree) -> bool:
    """Temple's other corpora name their EDFs alike, but have no such tables."""
    tables = (file for file in tree.files if file.path.suffix.lower() in _TABLES)
    return any(map(_parts, tables)) and any(map(_parts, recording_files(tree)))


def read(tree: FileTree, sfreq: float | None) -> Dataset:
    warnings: list[str] = []
    tables, files = TablesBeside(tree), recording_files(tree)
    recordings, seen = [], dict[str, File]()
    for file in files:
        if not (parts := _parts(file)):
            continue
        name = parts[0]
        if seen.setdefault(name, file) is not file:
            raise InputError(
                f"{seen[name].location} and {file.location} are both {name}. Remove one of them."
            )
        opened = open_recording(file, warnings)
        sources = tables.sources(file, opened, warnings) + from_annotations(opened, file, warnings)
        if not sources:
            warnings.append(f"{name}: no .csv_bi, .csv or .tse beside it, so seizures are unknown.")
        seizures = settled(name, sources, warnings)
        # A session's files were cut from one recording.
        recordings += opened.recordings(
            name, parts["session"], parts["patient"], seizures, warnings
        )
    if strangers := [str(file.path) for file in files if not _parts(file)]:
        warnings.append(f"Skipped, as not named like aaaaaaac_s001_t000.edf: {some_of(strangers)}.")
    orphans = [
        file.path.name
        for file in tree.files
        if file.path.suffix.lower().endswith("_bi") and file.path not in tables.used
    ]
    if orphans:
        warnings.append(f"Left out, as no EDF of that name is beside them: {some_of(orphans)}.")
    check_stated_sfreq(sfreq, recordings)
    dated = with_credible_starts(recordings, warnings)
    return Dataset(
        LAYOUT, dated, warnings=folded(warnings), patient_rule="the start of the file's name"
    )


def _parts(file: File) -> re.Match[str] | None:
    return _STEM.fullmatch(file.path.stem.lower())
