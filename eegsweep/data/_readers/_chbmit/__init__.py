"""CHB-MIT (doi:10.13026/C2K01R): EDFs and a summary for each case. The simulator writes it too."""

import re
from collections.abc import Iterator

from eegsweep._errors import InputError
from eegsweep.data._core.checks import check_fixed_sfreq
from eegsweep.data._core.messages import some_of
from eegsweep.data._core.recording import Dataset, Recording
from eegsweep.data._core.seizures import Interval
from eegsweep.data._files.file_tree import File, FileTree
from eegsweep.data._formats.recording_files import open_recording
from eegsweep.data._labels.sources import Source, from_annotations, settled
from eegsweep.data._readers._chbmit._summary import read_summary
from eegsweep.data._text.typed_lines import file_stem

LAYOUT = "chbmit"
RANK = 30
LOOKS_LIKE = "EDFs such as chb01_03.edf, with summaries such as chb01-summary.txt"

SAME_PATIENT = {"chb21": "chb01"}  # recorded a year and a half apart

_SUMMARY_NAME = re.compile(r"((?:chb|sim)\d+)[-_ ]*summary(?:\.txt)*")
_EDF_STEM = re.compile(r"((?:chb|sim)\d+)[a-z]?_\d+\+?")
# Its summary lists only the files with seizures, as RECORDS-WITH-SEIZURES bears out.
_LISTS_ONLY_SEIZURES = "chb24"
_ITS_SEIZURE_FREE_FILES = frozenset(f"chb24_{n:02d}" for n in (2, 5, 8, 10, 12, 16, 18, 19, 20, 22))
_OUTSIDE_SHOWN = 5

Listed = dict[str, tuple[Interval, ...]]


def recognise(tree: FileTree) -> bool:
    return any(_SUMMARY_NAME.fullmatch(file.path.name.lower()) for file in tree.files)


def read(tree: FileTree, sfreq: float | None) -> Dataset:
    listed, cases = _read_summaries(tree)
    edfs, strangers = _find_edfs(tree, listed)
    if not edfs:
        raise InputError(
            f"{tree.name} has CHB-MIT summaries, but none of the {len(listed):,} EDFs that they "
            "list. Put the EDFs beside them, or fetch some with "
            f"`eegsweep download chbmit --patient {min(cases.values())}`."
        )
    free = (edfs.keys() - listed.keys()) & _ITS_SEIZURE_FREE_FILES
    if _LISTS_ONLY_SEIZURES not in cases.values():
        free = set()
    warnings: list[str] = []
    outside: list[str] = []
    recordings = []
    for stem, file in edfs.items():
        case = _case_of(stem) or cases[stem]
        patient = SAME_PATIENT.get(case, case)
        opened = open_recording(file, warnings)
        check_fixed_sfreq(sfreq, opened.sfreq, file.location)
        seizures = listed.get(stem, () if stem in free else None)
        sources = [Source("the summary", seizures), *from_annotations(opened, file, warnings)]
        believed = settled(stem, sources, warnings)
        recordings += opened.recordings(stem, stem, patient, believed, outside)
    simulated = [recording.name for recording in recordings if recording.name.startswith("sim")]
    return Dataset(
        layout="simulated" if len(simulated) == len(recordings) else LAYOUT,
        recordings=tuple(sorted(recordings, key=_in_time)),
        warnings=(
            *_simulation_warnings(simulated, len(recordings)),
            *_listing_warnings(listed, edfs, free, strangers),
            *_outside_warnings(outside),
            *warnings,
        ),
        patient_rule="the case in the file's name",
    )


def summarised(tree: FileTree) -> Listed:
    """The seizures that any summaries in the tree give, by the file's stem."""
    return _read_summaries(tree)[0]


def _read_summaries(tree: FileTree) -> tuple[Listed, dict[str, str]]:
    """Each listed file's seizures, and its case."""
    listed: Listed = {}
    cases = {}
    for file in tree.files:
        if match := _SUMMARY_NAME.fullmatch(file.path.name.lower()):
            for stem, seizures in read_summary(file).items():
                cases[stem] = match[1]
                if listed.setdefault(stem, seizures) != seizures:
                    raise InputError(
                        f"{file.location} and another summary give {stem}.edf different seizures. "
                        "Remove one of them."
                    )
    return listed, cases


def _find_edfs(tree: FileTree, listed: Listed) -> tuple[dict[str, File], list[str]]:
    """The cases' EDFs by stem, and the paths of any others."""
    edfs: dict[str, File] = {}
    strangers = []
    for file in tree.files:
        if file.path.suffix.lower() != ".edf":
            continue
        stem = file_stem(file.path.name)
        # Some downloaders take the + of chb02_16+ for a space, or leave it escaped.
        stem = re.sub(r"%2b$", "+", stem) + "+" * file.path.stem.endswith(" ")
        if stem not in listed and not _case_of(stem):
            strangers.append(str(file.path))
        elif edfs.setdefault(stem, file) is not file:
            raise InputError(
                f"{edfs[stem].location} and {file.location} are both record {stem}. "
                "Remove one of them."
            )
    return edfs, strangers


def _case_of(stem: str) -> str | None:
    match = _EDF_STEM.fullmatch(stem)
    return match[1] if match else None


def _in_time(recording: Recording) -> tuple[str, float, str]:
    """Case by case. Names alone would mislead: chb03_24 was recorded after chb03_25."""
    return _case_of(recording.name) or "", recording.start or 0.0, recording.name


def _simulation_warnings(simulated: list[str], n_recordings: int) -> Iterator[str]:
    if len(simulated) == n_recordings:
        yield "These recordings are simulated: a score on them says nothing about real patients."
    elif simulated:
        yield f"Simulated recordings are mixed in with real ones: {some_of(simulated)}."


def _outside_warnings(outside: list[str]) -> Iterator[str]:
    yield from outside[:_OUTSIDE_SHOWN]
    if len(outside) > _OUTSIDE_SHOWN:
        yield (
            f"{len(outside):,} seizures in all are partly or wholly outside their files. "
            "Check that the EDFs are whole."
        )


def _listing_warnings(
    listed: Listed, edfs: dict[str, File], free: set[str], strangers: list[str]
) -> Iterator[str]:
    if missing := sorted(listed.keys() - edfs.keys()):
        lost = sum(len(listed[stem]) for stem in missing)
        yield (
            f"Listed in a summary but missing: {some_of(missing)}. Seizures lost with them: {lost}."
        )
    if free:
        yield (
            f"Not in chb24's summary, which lists only files with seizures, so taken as free of "
            f"seizures: {some_of(sorted(free))}."
        )
    if unlisted := sorted(edfs.keys() - listed.keys() - free):
        yield (
            f"Present but in no summary, so left without labels: {some_of(unlisted)}. "
            "Add them to their case's summary, or fetch it."
        )
    if strangers:
        yield f"Skipped, as neither listed nor named like chb01_03.edf: {some_of(strangers)}."
