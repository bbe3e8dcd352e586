"""The Bonn sets (Andrzejak et al., Phys. Rev. E 64, 061907, 2001): a text file a record."""

import re
from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from eegsweep._errors import InputError
from eegsweep.data._core.checks import check_fixed_sfreq, same_rate
from eegsweep.data._core.messages import some_of
from eegsweep.data._core.recording import ArraySignal, Dataset, Recording
from eegsweep.data._files.file_tree import File, FileTree
from eegsweep.data._readers import _class_folders
from eegsweep.data._text.text_signal import parse_text_signal

LAYOUT = "bonn"
RANK = 50
LOOKS_LIKE = "files such as Z001.txt or S001.txt, in sets Z, O, N, F, S (or A to E)"

SFREQ = 173.61
SETS = ("Z", "O", "N", "F", "S")
ALIASES = dict(zip("ABCDE", SETS, strict=True))
RECORDS_IN_A_SET = 100
SAMPLES_IN_A_RECORD = 4097

_FILE_NAME = re.compile(r"(?:([ZONFSA-E])[ _-]?)?(\d{1,3})\.TXT")
_FOLDER_NAME = re.compile(r"(?:SET[ _-]?)?([ZONFSA-E])(?:[ _-]+\(?[ZONFSA-E]\)?)?(?:\.ZIP)?")


class _Member(NamedTuple):
    file: File
    label: str
    number: int
    named_for_its_set: bool

    @property
    def name(self) -> str:
        return f"{self.label}{self.number:03d}"


def recognise(tree: FileTree) -> bool:
    members = _members(tree)
    # A/A001.txt or seizure/s01.txt could be anyone's class folders: Bonn's length must show too.
    if any(map(_has_bonn_length, members[:5])):
        return True
    side_by_side = len({member.file.path.parent for member in members}) == 1
    return any(
        member.named_for_its_set
        and (side_by_side or _set_of_folder(tree, member.file) == member.label)
        for member in members
    ) and not _class_folders.recognise(tree)


def read(tree: FileTree, sfreq: float | None) -> Dataset:
    members = _members(tree)
    other_rate = sfreq is not None and not same_rate(sfreq, SFREQ)
    if other_rate and not _has_published_names(tree, members) and _class_folders.recognise(tree):
        return _class_folders.read(tree, sfreq)
    check_fixed_sfreq(sfreq, SFREQ, "The Bonn data")
    first_copies: dict[str, tuple[File, np.ndarray]] = {}
    recordings = []
    for member in members:
        samples = _samples(member.file)
        first_file, first_samples = first_copies.setdefault(member.name, (member.file, samples))
        if first_file is member.file:
            recordings.append(_recording(member, samples))
        elif not np.array_equal(samples, first_samples):
            raise InputError(
                f"{first_file.location} and {member.file.location} are both record {member.name}, "
                "but their signals differ. Remove one of them."
            )
    counts = Counter(recording.label for recording in recordings)
    classes = tuple(label for label in SETS if label in counts)
    return Dataset(
        layout=LAYOUT,
        recordings=tuple(recordings),
        classes=classes,
        seizure_classes=("S",) if "S" in classes else (),
        class_aliases=tuple((alias, label) for alias, label in ALIASES.items() if label in classes),
        warnings=(*_shape_warnings(recordings), *_skipped_warnings(tree, members)),
    )


def _members(tree: FileTree) -> list[_Member]:
    members = []
    for file in tree.files:
        if match := _FILE_NAME.fullmatch(file.path.name.upper()):
            letter, number = match.groups()
            label = ALIASES.get(letter, letter) if letter else _set_of_folder(tree, file)
            if label:
                members.append(_Member(file, label, int(number), bool(letter) and len(number) == 3))
    return sorted(members, key=lambda member: (SETS.index(member.label), member.number))


def _set_of_folder(tree: FileTree, file: File) -> str | None:
    match = _FOLDER_NAME.fullmatch(tree.folder_of(file).upper())
    return ALIASES.get(match[1], match[1]) if match else None


def _has_published_names(tree: FileTree, members: list[_Member]) -> bool:
    return all(
        member.file.path.stem.upper() == member.name
        and _set_of_folder(tree, member.file) == member.label
        for member in members
    )


def _has_bonn_length(member: _Member) -> bool:
    try:
        length = _samples(member.file).shape[1]
    except InputError:
        return False
    # The paper says 4,096 samples, and some copies are cut to that; but so is much other EEG.
    return length == SAMPLES_IN_A_RECORD or (
        length == SAMPLES_IN_A_RECORD - 1 and member.file.path.stem.upper() == member.name
    )


def _samples(file: File) -> np.ndarray:
    samples = parse_text_signal(file.read_bytes(), file.location).samples
    if len(samples) != 1:
        raise InputError(
            f"{file.location} has {len(samples)} columns, but a Bonn record has one number a line. "
            "Replace it with the original file."
        )
    return samples


def _recording(member: _Member, samples: np.ndarray) -> Recording:
    return Recording(
        name=member.name,
        signal=ArraySignal(samples),
        sfreq=SFREQ,
        channels=("EEG",),
        n_samples=samples.shape[1],
        record=member.name,
        label=member.label,
    )


def _shape_warnings(recordings: list[Recording]) -> Iterable[str]:
    for label, count in Counter(recording.label for recording in recordings).items():
        if count != RECORDS_IN_A_SET:
            yield f"Set {label} has {count} of the {RECORDS_IN_A_SET} records that were published."
    odd = [
        f"{recording.name} ({recording.n_samples:,})"
        for recording in recordings
        if recording.n_samples != SAMPLES_IN_A_RECORD
    ]
    if odd:
        yield f"A Bonn record has {SAMPLES_IN_A_RECORD:,} samples, but not these: {some_of(odd)}."


def _skipped_warnings(tree: FileTree, members: list[_Member]) -> Iterable[str]:
    """Notes are passed over quietly, but a name with a number in it may be a record."""
    used = {member.file.path for member in members}
    skipped = [
        str(file.path)
        for file in tree.files
        if file.path not in used and re.search(r"\d.*\.txt$", file.path.name, re.IGNORECASE)
    ]
    if skipped:
        yield f"Skipped, as not named like Bonn records (S001.txt): {some_of(skipped)}."
