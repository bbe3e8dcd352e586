"""The formats of raw EEG, other than EDF, that MNE reads."""

import io
import math
import re
from contextlib import redirect_stdout, suppress
from dataclasses import dataclass, replace
from functools import lru_cache
from importlib.util import find_spec
from itertools import pairwise
from pathlib import Path
from typing import Any
from warnings import catch_warnings

import numpy as np

from eegsweep._errors import InputError
from eegsweep.data._core.checks import check_credible_rate
from eegsweep.data._core.messages import some_of
from eegsweep.data._files.file_tree import File
from eegsweep.data._formats.header_patient import header_patient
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

_ANT_MARKS = (b"RIFF", b"RF64")
_JOIN = re.compile(r"(EDGE )?boundary$|New Segment/|BAD_ACQ_SKIP")
_LOSS = re.compile(r"annotation|marker ?file|channel definitions|decode", re.IGNORECASE)


def open_mne_file(file: File, warnings: list[str], picking: Picking) -> OpenedFile:
    if file.on_disk is None:
        raise InputError(
            f"{file.location} cannot be read inside a zip, as only EDF and BDF can. Unpack it."
        )
    raw, remarks = _read(file.on_disk)
    if not raw.n_times:
        raise InputError(f"{file.location} holds no signal. Export it again, or leave it out.")
    check_credible_rate(raw.info["sfreq"], file.location)
    warnings += [f"{file.location}: MNE reports: {remark}" for remark in remarks]
    recording, rows = raw_recording(raw, file.location, picking, warnings)
    name, events = str(file.path.with_suffix("")), raw_events(raw)
    joins = sorted({each.onset for each in events if each.onset > 0 and _JOIN.match(each.text)})
    if joins:
        warnings.append(
            f"{file.location}: read as continuous, though it was paused or cut at "
            f"{some_of([f'{at:.1f} s' for at in joins], 3)}. Its times leave the pauses out."
        )
    signal = _FileSignal(file.on_disk, rows, [math.ceil(at * recording.sfreq) for at in joins])
    recording = replace(recording, name=name, record=name, signal=signal, file=str(file.path))
    return OpenedFile((recording,), lambda: events, _patient(raw.info["subject_info"] or {}))


def _patient(subject: dict[str, Any]) -> str | None:
    code, first, last, born = (
        str(subject.get(key) or "") for key in ("his_id", "first_name", "last_name", "birthday")
    )
    return header_patient(code, f"{first} {last}", born)


def later_parts(file: File) -> list[Path]:
    """A long FIF goes on in further files, which are read with the first."""
    if file.on_disk is None or ".fif" not in file.path.name.lower():
        return []
    return [Path(part).resolve() for part in _read(file.on_disk)[0].filenames[1:]]


@dataclass(frozen=True, eq=False)
class _FileSignal:
    """Some channels of a file, which MNE reads on demand."""

    path: Path
    rows: list[int]
    joins: list[int]  # MNE cannot read across those of a Nihon Kohden file

    def read(self, start: int, stop: int) -> np.ndarray:
        signal = RawSignal(_read(self.path)[0], self.rows)
        edges = [start, *(at for at in self.joins if start < at < stop), stop]
        try:
            return np.hstack([signal.read(*span) for span in pairwise(edges)])
        except Exception as error:  # most formats show that they are cut short only now
            raise _unreadable(self.path, error) from None


def _read(path: Path) -> tuple[Any, list[str]]:
    try:
        return _cached(path, path.stat().st_mtime_ns)
    except Exception as error:  # MNE's parsers raise nearly every kind
        raise _unreadable(path, error) from None


def _unreadable(path: Path, error: Exception) -> InputError:
    if (package := _package_for(path)) and find_spec(package) is None:
        return InputError(
            f"{path} is read by MNE only with the package {package}. "
            f"Install it with: pip install {package}"
        )
    kind = next(kind for suffix, kind in _FORMATS.items() if path.name.lower().endswith(suffix))
    return InputError(
        f"{path} cannot be read ({error}). Check that it is {kind} and whole, or leave it out."
    )


def _package_for(path: Path) -> str | None:
    if path.suffix.lower() == ".cnt":  # Neuroscan's needs none
        with suppress(OSError), path.open("rb") as stream:
            return "antio" if stream.read(4) in _ANT_MARKS else None
    return "curryreader" if path.suffix.lower() == ".cdt" else None


@lru_cache(maxsize=1)  # an EEGLAB file without a .fdt is held in memory
def _cached(path: Path, modified: int) -> tuple[Any, list[str]]:
    """The Raw, and what MNE said of the labels or names that it could not read."""
    import mne

    options = {"ch_type": "eeg"} if path.suffix.lower() == ".data" else {}
    with catch_warnings(record=True, action="always") as caught, redirect_stdout(io.StringIO()):
        raw = mne.io.read_raw(path, verbose="warning", **options)
    if path.suffix.lower() == ".eeg":  # MNE guesses types from single letters, so CZ is no EEG
        kinds = dict.fromkeys(raw.ch_names, "eeg")
        raw.set_channel_types(kinds, on_unit_change="ignore", verbose="error")
    remarks = (str(each.message).rstrip(".") + "." for each in caught)
    return raw, list(filter(_LOSS.search, remarks))
