"""Long simulated recordings, written as EDFs with summaries in CHB-MIT's layout."""

import math
from collections.abc import Callable, Iterable, Sequence
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np

from eegsweep._errors import InputError, SweepError
from eegsweep._files import atomic_write
from eegsweep.data._core.channels import BIPOLAR
from eegsweep.data._simulate.signal_model import ELECTRODES, draw_patient
from eegsweep.data._simulate.stay import LEAST_SECONDS_A_SEIZURE, PlannedFile, Stay, plan_files

MAX_PATIENTS = 999
MAX_HOURS = 10_000
_ADMISSION = datetime(2020, 1, 1)
_MICROVOLTS_A_STEP = 0.1
_LARGEST_STEP = 32_000


def write_simulated_recordings(
    folder: Path,
    *,
    n_patients: int,
    hours: float,
    seizures: int,
    file_seconds: int = 3600,
    channels: Sequence[str] = BIPOLAR,
    sfreq: int = 256,
    seed: int = 0,
    progress: Callable[[int, int], None] | None = None,
) -> dict[str, tuple[tuple[int, int], ...]]:
    """Returns each recording's seizures, in seconds within it, by its name (`sim01_03`).

    Hours and seizures are for each patient, whose signals depend on the seed and their number,
    not on how many there are. `progress` gets the files done and their total.
    """
    _check_amounts(n_patients, hours, seizures, seed)
    _check_format(file_seconds, channels, sfreq)
    _make_empty(folder)
    seconds, file_seconds, sfreq = round(hours * 3600), int(file_seconds), int(sfreq)
    truth = {}
    try:
        for number in range(1, n_patients + 1):
            case, rng = f"sim{number:02d}", np.random.default_rng([seed, number])
            patient = draw_patient(rng)
            admitted = _ADMISSION + timedelta(days=number, seconds=int(rng.integers(86_400)))
            files = plan_files(seconds, seizures, file_seconds, rng)
            stay = Stay(patient, files, channels, sfreq, rng)
            summary = _summary_heading(channels, sfreq)
            for index, file in enumerate(files, start=1):
                name = f"{case}_{index:0{max(2, len(str(len(files))))}d}"
                start = admitted + timedelta(seconds=file.start)
                header = edf_header(case, start, file.seconds, channels, sfreq)
                _write_edf(folder / case / f"{name}.edf", header, stay.blocks(file), sfreq)
                summary += _summary_entry(name, start, file)
                truth[name] = file.seizures
                if progress is not None:
                    progress(len(truth), n_patients * len(files))
            with atomic_write(folder / case / f"{case}-summary.txt", durable=False) as stream:
                stream.write("\n".join([*summary, ""]).encode())
    except OSError as error:
        raise SweepError(
            f"Could not write to {folder} ({error.strerror or error}). "
            "Check the free space and permissions, empty the folder, and run the command again."
        ) from error
    return truth


def edf_header(
    case: str, start: datetime, seconds: int, channels: Sequence[str], sfreq: int
) -> bytes:
    """For data records of one second."""
    limit = f"{_LARGEST_STEP * _MICROVOLTS_A_STEP:g}"
    fields: list[tuple[object, int]] = [
        (0, 8), (f"{case} X X Simulated", 80), ("Simulated by eegsweep: not a person's EEG", 80),
        (f"{start:%d.%m.%y%H.%M.%S}", 16), (256 * (len(channels) + 1), 8), ("", 44),
        (seconds, 8), (1, 8), (len(channels), 4),
        *((channel, 16) for channel in channels),
    ]  # fmt: skip
    for field in (
        ("simulated", 80), ("uV", 8), (f"-{limit}", 8), (limit, 8),
        (-_LARGEST_STEP, 8), (_LARGEST_STEP, 8), ("", 80), (sfreq, 8), ("", 32),
    ):  # fmt: skip
        fields += [field] * len(channels)
    return "".join(str(value).ljust(width) for value, width in fields).encode("ascii")


def _write_edf(path: Path, header: bytes, blocks: Iterable[np.ndarray], sfreq: int) -> None:
    with atomic_write(path, durable=False) as stream:
        stream.write(header)
        for block in blocks:
            steps = np.rint(block / _MICROVOLTS_A_STEP).clip(-_LARGEST_STEP, _LARGEST_STEP)
            records = steps.astype("<i2").reshape(len(block), -1, sfreq).swapaxes(0, 1)
            stream.write(records.tobytes())


def _summary_heading(channels: Sequence[str], sfreq: int) -> list[str]:
    return [
        "Simulated by eegsweep: not a person's EEG",
        f"Data Sampling Rate: {sfreq} Hz",
        "",
        "Channels in EDF Files:",
        *(f"Channel {number}: {name}" for number, name in enumerate(channels, start=1)),
    ]


def _summary_entry(name: str, start: datetime, file: PlannedFile) -> list[str]:
    lines = [
        "",
        f"File Name: {name}.edf",
        f"File Start Time: {start:%H:%M:%S}",
        f"File End Time: {start + timedelta(seconds=file.seconds):%H:%M:%S}",
        f"Number of Seizures in File: {len(file.seizures)}",
    ]
    for number, (onset, offset) in enumerate(file.seizures, start=1):
        lines.append(f"Seizure {number} Start Time: {onset} seconds")
        lines.append(f"Seizure {number} End Time: {offset} seconds")
    return lines


def _check_amounts(n_patients: int, hours: float, seizures: int, seed: int) -> None:
    _check_whole("patients", n_patients, 1, MAX_PATIENTS)
    _check_whole("seed", seed, 0, 2**32 - 1)
    if not (math.isfinite(hours) and 1 / 60 <= hours <= MAX_HOURS):
        raise InputError(f"hours is {hours:g}. Give from 1/60 (a minute) to {MAX_HOURS:,}.")
    most = round(hours * 3600) // LEAST_SECONDS_A_SEIZURE
    _check_whole(f"seizures in {hours:g} hours", seizures, 0, most)


def _check_format(file_seconds: int, channels: Sequence[str], sfreq: int) -> None:
    _check_whole("file_seconds", file_seconds, 10, 7 * 86_400)
    _check_whole("sfreq", sfreq, 32, 4096)
    pairs = [channel.upper().split("-") for channel in channels]
    if not pairs or any(len(pair) != 2 or set(pair) - set(ELECTRODES) for pair in pairs):
        raise InputError(
            f"The channels {list(channels)} cannot be simulated. "
            f"Give pairs such as F7-T7 of these electrodes: {', '.join(ELECTRODES)}."
        )


def _check_whole(name: str, value: float, low: int, high: int) -> None:
    if not (low <= value <= high and value == int(value)):
        raise InputError(f"{name} is {value}. Give a whole number from {low} to {high:,}.")


def _make_empty(folder: Path) -> None:
    """Files left from another run, or real ones, would be read as part of this data set."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        in_use = any(not child.name.startswith(".") for child in folder.iterdir())
    except OSError as error:
        raise InputError(
            f"{folder} cannot be used as a folder ({error.strerror}). Choose another."
        ) from None
    if in_use:
        raise InputError(f"{folder} is not empty. Give a new or empty folder to simulate into.")
