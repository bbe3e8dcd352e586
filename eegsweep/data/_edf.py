"""EDF, EDF+ and BDF files as recordings, read through MNE."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from eegsweep.data._channels import is_eeg
from eegsweep.data._file_tree import File
from eegsweep.data._recording import Recording

SUFFIXES = (".edf", ".bdf")


def open_edf(file: File, warnings: list[str]) -> Recording:
    """Reads the header alone. The caller replaces the name, record, patient and labels."""
    import mne

    raw = mne.io.read_raw(file.on_disk, verbose="error")
    rows = [
        row
        for row, label in enumerate(raw.ch_names)
        if is_eeg(label.rstrip("0123456789") or label) and not label.endswith("-1")
    ]
    name = str(file.path.with_suffix(""))
    return Recording(
        name=name,
        signal=_EdfSignal(raw, rows),
        sfreq=raw.info["sfreq"],
        channels=tuple(raw.ch_names[row].removesuffix("-0") for row in rows),
        n_samples=int(raw.n_times),
        record=name,
        start=raw.info["meas_date"] and raw.info["meas_date"].timestamp(),
    )


@dataclass(frozen=True, eq=False)
class _EdfSignal:
    raw: Any
    rows: list[int]

    def read(self, start: int, stop: int) -> np.ndarray:
        return (self.raw.get_data(self.rows, start, stop) * 1e6).astype(np.float32)
