"""The data set called `simulated`: labelled segments from patients who differ."""

from collections.abc import Iterator

import numpy as np

from eegsweep.data._core.recording import ArraySignal, Dataset, Recording
from eegsweep.data._simulate.signal_model import Patient, background, draw_patient, seizure

SFREQ = 128.0
CHANNELS = ("F7-T7", "T7-P7", "F8-T8", "T8-P8")
SEGMENT_SAMPLES = 1024
PATIENTS = 12
RECORDS_A_PATIENT = 3
BACKGROUND_SEGMENTS_A_RECORD = 6
SEIZURE_SEGMENTS_A_RECORD = 4


def simulate_dataset() -> Dataset:
    """The same every time."""
    recordings: list[Recording] = []
    for number in range(1, PATIENTS + 1):
        rng = np.random.default_rng([0, number])
        recordings += _recordings(f"sim{number:02d}", draw_patient(rng), rng)
    return Dataset(
        layout="simulated",
        recordings=tuple(recordings),
        classes=("background", "seizure"),
        seizure_classes=("seizure",),
    )


def _recordings(name: str, patient: Patient, rng: np.random.Generator) -> Iterator[Recording]:
    for record_number in range(1, RECORDS_A_PATIENT + 1):
        record = f"{name}_{record_number}"
        for number, (label, samples) in enumerate(_segments(patient, rng), start=1):
            yield Recording(
                name=f"{record}_{number:02d}",
                signal=ArraySignal(samples.astype(np.float32)),
                sfreq=SFREQ,
                channels=CHANNELS,
                n_samples=SEGMENT_SAMPLES,
                record=record,
                patient=name,
                label=label,
            )


def _segments(patient: Patient, rng: np.random.Generator) -> Iterator[tuple[str, np.ndarray]]:
    """One record: background, then one seizure cut into consecutive segments."""
    for _ in range(BACKGROUND_SEGMENTS_A_RECORD):
        yield "background", background(patient, CHANNELS, SFREQ, SEGMENT_SAMPLES, rng)
    whole = seizure(patient, CHANNELS, SFREQ, SEIZURE_SEGMENTS_A_RECORD * SEGMENT_SAMPLES, rng)
    for part in np.split(whole, SEIZURE_SEGMENTS_A_RECORD, axis=1):
        yield "seizure", part + background(patient, CHANNELS, SFREQ, SEGMENT_SAMPLES, rng)
