"""MNE's Raw as a recording, whether it was handed over or opened from a file."""

import re
from dataclasses import dataclass
from typing import Any

import numpy as np

from eegsweep.data._core.recording import Recording
from eegsweep.data._core.seizure_marks import Event
from eegsweep.data._picking.picking import Picked, Picking

MICROVOLTS_IN_A_VOLT = 1e6

_EEG_TYPES = ("eeg", "seeg", "ecog", "dbs")
_COMPARED_SAMPLES = 4096


@dataclass(frozen=True, eq=False)
class RawSignal:
    raw: Any
    rows: list[int]

    def read(self, start: int, stop: int) -> np.ndarray:
        volts = self.raw.get_data(self.rows, start, stop, verbose="error")
        return (volts * MICROVOLTS_IN_A_VOLT).astype(np.float32)


def raw_recording(
    raw: Any, name: str, picking: Picking, warnings: list[str]
) -> tuple[Recording, list[int]]:
    """Unannotated, and with the rows that it takes. The samples stay where they are."""
    picked, date = eeg_of(raw, name, picking, warnings), raw.info["meas_date"]
    recording = Recording(
        name=name,
        signal=RawSignal(raw, picked.rows),
        sfreq=float(raw.info["sfreq"]),
        channels=picked.channels,
        n_samples=int(raw.n_times),
        record=name,
        start=None if date is None else date.timestamp() + float(raw.first_time),
        left_out=picked.left_out,
    )
    return recording, picked.rows


def raw_events(raw: Any) -> list[Event]:
    notes = raw.annotations
    onsets = notes.onset - raw.first_time  # they count from before any crop
    return list(map(Event, onsets.tolist(), notes.duration.tolist(), map(str, notes.description)))


def eeg_of(source: Any, name: str, picking: Picking, warnings: list[str]) -> Picked:
    """Of a Raw or Epochs. MNE takes most formats' every signal for EEG, so labels count too."""
    names, faults = source.ch_names, {}
    for row, kind in enumerate(source.get_channel_types()):
        if kind not in _EEG_TYPES:
            faults[row] = f"of type {kind}"
        elif names[row] in source.info["bads"]:
            faults[row] = "marked bad"

    def sample(row: int) -> np.ndarray:
        if not hasattr(source, "n_times"):
            return np.asarray(source.get_data([row], verbose="error"))
        start = max(0, (source.n_times - _COMPARED_SAMPLES) // 2)
        return RawSignal(source, [row]).read(start, start + _COMPARED_SAMPLES)

    return picking.pick(
        [_as_in_the_file(each, names) for each in names], name, sample, warnings, faults
    )


def _as_in_the_file(label: str, labels: list[str]) -> str:
    """MNE numbers a repeated label: T8-P8-0 and T8-P8-1."""
    base = re.sub(r"-\d+$", "", label)
    return base if f"{base}-0" in labels and f"{base}-1" in labels else label
