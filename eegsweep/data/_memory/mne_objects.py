"""MNE's Raw and Epochs as recordings."""

import sys
from dataclasses import replace
from typing import Any

import numpy as np

from eegsweep._errors import InputError
from eegsweep.data._core.checks import check_finite
from eegsweep.data._core.recording import ArraySignal, Recording
from eegsweep.data._core.seizure_marks import marked_seizures
from eegsweep.data._core.seizures import with_seizures
from eegsweep.data._memory.arrays import names_in
from eegsweep.data._picking.mne_raw import MICROVOLTS_IN_A_VOLT, eeg_of, raw_events, raw_recording
from eegsweep.data._picking.picking import Picking
from eegsweep.data._text.table_header import column_keys

_METADATA_ALIASES = {
    **dict.fromkeys(("patientid", "subject", "subjectid", "participantid"), "patient"),
    **dict.fromkeys(("recordid", "recording"), "record"),
}


def is_raw(source: Any) -> bool:
    # Whoever holds such an object has imported MNE; nobody else should wait for that.
    return "mne" in sys.modules and isinstance(source, sys.modules["mne"].io.BaseRaw)


def is_epochs(source: Any) -> bool:
    return "mne" in sys.modules and isinstance(source, sys.modules["mne"].BaseEpochs)


def annotated_recording(raw: Any, name: str, warnings: list[str]) -> Recording:
    recording, _ = raw_recording(raw, name, Picking(), warnings)
    if raw.preload:  # otherwise when it is first read
        check_finite(recording.signal, recording.n_samples, name)
    marked = marked_seizures(raw_events(raw), name, warnings)
    return with_seizures(recording, marked.seizures, warnings) if marked.is_usable else recording


def epoch_recordings(epochs: Any, name: str, alone: bool, warnings: list[str]) -> list[Recording]:
    """Among several Epochs each is one record, unless its metadata says otherwise."""
    rows, channels, left_out = eeg_of(epochs, name, Picking(), warnings)
    # First, since loading may reject epochs, and their events and metadata with them.
    volts = epochs.get_data(picks=rows, verbose="error")
    if not len(volts):
        raise InputError(f"{name} has no epochs left. See its drop_log, or leave it out.")
    with np.errstate(over="ignore"):
        signals = np.multiply(volts, MICROVOLTS_IN_A_VOLT, dtype=np.float32)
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
            left_out=left_out,
        )
        check_finite(recording.signal, recording.n_samples, own)
        recordings.append(replace(recording, patient=patients[i]) if patients else recording)
    return recordings


def _metadata(epochs: Any, column: str) -> tuple[str, ...]:
    table = epochs.metadata
    keys = [] if table is None else column_keys(list(map(str, table.columns)), _METADATA_ALIASES)
    if column not in keys:
        return ()
    values = table.iloc[:, keys.index(column)]
    return names_in(values, f"metadata['{values.name}']", len(values), "epochs")
