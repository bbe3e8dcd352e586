"""Files that state their own rate and channels, opened in one way whatever their format."""

import re

from eegsweep.data._files.file_tree import File, FileTree, explaining_errors
from eegsweep.data._formats.edf.file import EDF_SUFFIXES, open_edf
from eegsweep.data._formats.mne_file import MNE_SUFFIXES, later_parts, open_mne_file
from eegsweep.data._formats.opened_file import OpenedFile
from eegsweep.data._picking.picking import NoEegError, Picking

__all__ = [
    "RECORDING_SUFFIXES",
    "NoEegError",
    "OpenedFile",
    "open_recording",
    "recording_files",
    "suffix_of",
]

RECORDING_SUFFIXES = (*EDF_SUFFIXES, *MNE_SUFFIXES)

# MNE's names for what it saves beside raw signals.
_DERIVED_FIF = re.compile(r"[-_](epo|ave|cov|eve|ica|fwd|inv|trans|proj|annot|src|bem)\.fif")
_LATER_PART = re.compile(r"(-\d+|split-\d+_\w+)\.fif")
_NIHON_KOHDEN_MARKS = (b"EEG-", b"QI-4", b"DAE-")


def suffix_of(file: File) -> str:
    """In lower case, and both parts of `.fif.gz`."""
    return ".fif.gz" if file.path.name.lower().endswith(".fif.gz") else file.path.suffix.lower()


def recording_files(tree: FileTree) -> list[File]:
    """In the tree's order, without the files that only belong to a recording."""
    files = [file for file in tree.files if suffix_of(file) in RECORDING_SUFFIXES]
    brainvision = {file.path.parent for file in files if suffix_of(file) in (".vhdr", ".ahdr")}
    nicolet = {file.path.with_suffix("") for file in tree.files if suffix_of(file) == ".head"}

    def is_recording(file: File) -> bool:
        if suffix_of(file) == ".eeg":  # the suffix of BrainVision's samples too
            return file.path.parent not in brainvision or _is_nihon_kohden(file)
        if suffix_of(file) == ".data":
            return file.path.with_suffix("") in nicolet
        return not _DERIVED_FIF.search(file.path.name.lower())

    files = list(filter(is_recording, files))
    split = {file.path.parent for file in files if _LATER_PART.search(file.path.name)}
    later = {part for file in files if file.path.parent in split for part in later_parts(file)}
    return [file for file in files if not later or file.address.path.resolve() not in later]


def open_recording(file: File, warnings: list[str], picking: Picking | None = None) -> OpenedFile:
    opener = open_edf if suffix_of(file) in EDF_SUFFIXES else open_mne_file
    return opener(file, warnings, picking or Picking())


def _is_nihon_kohden(file: File) -> bool:
    with explaining_errors(file.location), file.open() as stream:
        return stream.read(4) in _NIHON_KOHDEN_MARKS
