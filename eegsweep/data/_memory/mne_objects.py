"""MNE's Raw and Epochs as recordings."""

import re
import sys
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from eegsweep._errors import InputError
from eegsweep.data._core.channels import is_eeg
from eegsweep.data._core.checks import check_finite
from eegsweep.data._core.recording import ArraySignal, Recording
from eegsweep.data._core.seizure_marks import Event, marked_seizures
from eegsweep.data._core.seizures import with_seizures
from eegsweep.data._memory.arrays import names_in
from eegsweep.data._text.table_header import column_keys

_MICROVOLTS_IN_A_VOLT = 1e6
_EEG_TYPES = ("eeg", "seeg", "ecog", "dbs")
_METADATA_ALIASES = {
    **dict.fromkeys(("patientid", "subject", "subjectid", "participantid"), "patient"),
    **dict.fromkeys(("recordid", "recording"), "record"),
}


def is_raw(source: Any) -> bool:
    # Whoever holds such an object has imported MNE; nobody else should wait for that.
    return "mne" in sys.modules and isinstance(source, sys.modules["mne"].io.BaseRaw)


def is_epochs(source: Any) -> bool:
    return "mne" in sys.modules and isinstance(source, sys.modules["mne"].BaseEpochs)


def raw_recording(raw: Any, name: str) -> Recording:
    """Unannotated. The samples stay where they are, in memory or on disk."""
    rows, channels = _eeg_channels(raw, name)
    date = raw.info["meas_date"]
    return Recording(
        name=name,
        signal=_RawSignal(raw, rows),
        sfreq=float(raw.info["sfreq"]),
        channels=channels,
        n_samples=int(raw.n_times),
        record=name,
        start=None if date is None else date.timestamp() + float(raw.first_time),
    )


def annotated_recording(raw: Any, name: str, warnings: list[str]) -> Recording:
    recording = raw_recording(raw, name)
    if raw.preload:  # otherwise when it is first read
        check_finite(recording.signal, recording.n_samples, name)
    notes = raw.annotations
    # Onsets count from before any crop.
    events = map(Event, notes.onset - raw.first_time, notes.duration, map(str, notes.description))
    marked = marked_seizures(events, name, warnings)
    return with_seizures(recording, marked.seizures, warnings) if marked.is_usable else recording


def epoch_recordings(epochs: Any, name: str, alone: bool, warnings: list[str]) -> list[Recording]:
    """Among several Epochs each is one record, unless its metadata says otherwise."""
    rows, channels = _eeg_channels(epochs, name)
    # First, since loading may reject epochs, and their events and metadata with them.
    volts = epochs.get_data(picks=rows, verbose="error")
    if not len(volts):
        raise InputError(f"{name} has no epochs left. See its drop_log, or leave it out.")
    with np.errstate(over="ignore"):
        signals = np.multiply(volts, _MICROVOLTS_IN_A_VOLT, dtype=np.float32)
    labels = {code: label for label, code in epochs.event_id.items()}
    patients, records = (_metadata(epochs, column) for column in ("patient", "record"))
    if alone and not (patients or records):
        warnings.append(
            "The epochs have no metadata column 'patient' or 'record', so each is a record of its "
            "own. If several come from one recording, scores will be too high: add the columns."
        )
    recordings = []
    for i, samples in enumerate(signals):
        own, code = f"{name}[{i}]", epochs.events[i, 2]
        recording = Recording(
            name=own,
            signal=ArraySignal(samples),
            sfreq=float(epochs.info["sfreq"]),
            channels=channels,
            n_samples=samples.shape[1],
            record=records[i] if records else own if alone else name,
            label=labels.get(code, str(code)),
        )
        check_finite(recording.signal, recording.n_samples, own)
        recordings.append(replace(recording, patient=patients[i]) if patients else recording)
    return recordings


@dataclass(frozen=True, eq=False)
class _RawSignal:
    raw: Any
    rows: list[int]

    def read(self, start: int, stop: int) -> np.ndarray:
        volts = self.raw.get_data(self.rows, start, stop, verbose="error")
        return (volts * _MICROVOLTS_IN_A_VOLT).astype(np.float32)


def _eeg_channels(source: Any, name: str) -> tuple[list[int], tuple[str, ...]]:
    names, rows = source.ch_names, dict[str, int]()
    for row, kind in enumerate(source.get_channel_types()):
        label = _as_in_the_file(names[row], names)
        # MNE takes every signal of an EDF for EEG, so the label counts too.
        if kind in _EEG_TYPES and is_eeg(label) and names[row] not in source.info["bads"]:
            rows.setdefault(label, row)
    if not rows:
        raise InputError(
            f"{name} has no EEG channel that is not marked bad. Set the types with "
            "set_channel_types, and check info['bads']."
        )
    return list(rows.values()), tuple(rows)


def _as_in_the_file(label: str, labels: list[str]) -> str:
    """MNE numbers a repeated label: T8-P8-0 and T8-P8-1."""
    base = re.sub(r"-\d+$", "", label)
    return base if f"{base}-0" in labels and f"{base}-1" in labels else label


def _metadata(epochs: Any, column: str) -> tuple[str, ...]:
    table = epochs.metadata
    keys = [] if table is None else column_keys(list(map(str, table.columns)), _METADATA_ALIASES)
    if column not in keys:
        return ()
    values = table.iloc[:, keys.index(column)]
    return names_in(values, f"metadata['{values.name}']", len(values), "epochs")
