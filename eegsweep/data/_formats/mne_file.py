"""BrainVision and EEGLAB recordings, which BIDS allows beside EDF."""

from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np

from eegsweep._errors import InputError
from eegsweep.data._core.channels import is_eeg
from eegsweep.data._core.recording import Recording
from eegsweep.data._files.file_tree import File

MNE_SUFFIXES = (".vhdr", ".set")


def open_mne_file(file: File) -> Recording:
    """The caller replaces the name, record, patient and labels."""
    if file.on_disk is None:
        raise InputError(
            f"{file.location} cannot be read inside a zip, as only EDF and BDF can. Unpack it."
        )
    raw = _raw(file.on_disk)
    kinds = zip(raw.ch_names, raw.get_channel_types(), strict=True)
    channels = tuple(label for label, kind in kinds if kind == "eeg" and is_eeg(label))
    if not channels or not raw.n_times:
        raise InputError(f"{file.location} holds no EEG. Leave it out.")
    name, date = str(file.path.with_suffix("")), raw.info["meas_date"]
    return Recording(
        name=name,
        signal=_FileSignal(file.on_disk, [raw.ch_names.index(label) for label in channels]),
        sfreq=float(raw.info["sfreq"]),
        channels=channels,
        n_samples=int(raw.n_times),
        record=name,
        start=date.timestamp() if date else None,
    )


@dataclass(frozen=True, eq=False)
class _FileSignal:
    path: Path
    rows: list[int]

    def read(self, start: int, stop: int) -> np.ndarray:
        volts = _raw(self.path).get_data(self.rows, start, stop, verbose="error")
        return np.asarray(volts * 1e6, dtype=np.float32)


def _raw(path: Path) -> Any:
    try:
        return _cached_raw(path, path.stat().st_mtime_ns)
    except Exception as error:  # MNE's parsers raise nearly every kind
        raise InputError(
            f"{path} cannot be read ({error}). Check that it and the files that belong to it "
            "(.eeg and .vmrk, or .fdt) are whole, or leave it out."
        ) from None


@lru_cache(maxsize=1)  # an EEGLAB file without a .fdt is held in memory
def _cached_raw(path: Path, modified: int) -> Any:
    import mne

    return mne.io.read_raw(path, verbose="error")
