"""The formats of raw EEG, other than EDF, that MNE reads."""

from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np

from eegsweep._errors import InputError
from eegsweep.data._files.file_tree import File
from eegsweep.data._formats.opened_file import OpenedFile
from eegsweep.data._picking.mne_raw import RawSignal, raw_events, raw_recording
from eegsweep.data._picking.picking import Picking

# With the files that belong to each.
_FORMATS = {
    ".vhdr": "BrainVision (with its .eeg and .vmrk)",
    ".ahdr": "BrainVision (with its .eeg and .amrk)",
    ".set": "continuous EEGLAB (with any .fdt)",
    ".fif": "raw FIF",
    ".fif.gz": "raw FIF",
    ".eeg": "Nihon Kohden (a BrainVision .eeg is read through its .vhdr)",
    ".lay": "Persyst (with its .dat)",
    ".data": "Nicolet (with its .head)",
    ".gdf": "GDF",
    ".cnt": "Neuroscan or ANT",
    ".cdt": "Curry",
    ".nedf": "Neuroelectrics",
    ".nxe": "eXimia",
    ".ns3": "Blackrock",
}
MNE_SUFFIXES = tuple(_FORMATS)


def open_mne_file(file: File, warnings: list[str], picking: Picking) -> OpenedFile:
    if file.on_disk is None:
        raise InputError(
            f"{file.location} cannot be read inside a zip, as only EDF and BDF can. Unpack it."
        )
    raw = _raw(file.on_disk)
    if not raw.n_times:
        raise InputError(f"{file.location} holds no signal. Export it again, or leave it out.")
    recording, rows = raw_recording(raw, file.location, picking)
    name, events = str(file.path.with_suffix("")), raw_events(raw)
    signal = _FileSignal(file.on_disk, rows)
    recording = replace(recording, name=name, record=name, signal=signal, file=str(file.path))
    return OpenedFile((recording,), lambda: events)


def later_parts(file: File) -> list[Path]:
    """A long FIF goes on in further files, which are read with the first."""
    if file.on_disk is None or ".fif" not in file.path.name.lower():
        return []
    return [Path(part).resolve() for part in _raw(file.on_disk).filenames[1:]]


@dataclass(frozen=True, eq=False)
class _FileSignal:
    path: Path
    rows: list[int]

    def read(self, start: int, stop: int) -> np.ndarray:
        raw = _raw(self.path)
        try:
            return RawSignal(raw, self.rows).read(start, stop)
        except Exception as error:  # most formats show that they are cut short only now
            raise _unreadable(self.path, error) from None


def _raw(path: Path) -> Any:
    try:
        return _cached_raw(path, path.stat().st_mtime_ns)
    except Exception as error:  # MNE's parsers raise nearly every kind
        raise _unreadable(path, error) from None


def _unreadable(path: Path, error: Exception) -> InputError:
    kind = next(kind for suffix, kind in _FORMATS.items() if path.name.lower().endswith(suffix))
    return InputError(
        f"{path} cannot be read ({error}). Check that it is {kind} and whole, or leave it out."
    )


@lru_cache(maxsize=1)  # an EEGLAB file without a .fdt is held in memory
def _cached_raw(path: Path, modified: int) -> Any:
    import mne

    options = {"ch_type": "eeg"} if path.suffix.lower() == ".data" else {}
    return mne.io.read_raw(path, verbose="error", **options)
