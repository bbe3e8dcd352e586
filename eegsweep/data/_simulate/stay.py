"""One simulated patient's stay on the ward: when files and seizures fall, and the signal."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from eegsweep.data._simulate.signal_model import Patient, around_seizures, background, seizure

PERIICTAL_SECONDS = 25 * 60
LEAST_SECONDS_A_SEIZURE = 60  # of recording

_SEIZURE_SECONDS = (30, 90)
_GAP_SECONDS = (3, 12)  # between files, as in CHB-MIT
_QUIET_SECONDS = 2.5 * 3600  # long enough for its middle to be interictal
_BLOCK_SECONDS = 32  # made at a time; each block's last second fades into the next block
_DRIFT_SECONDS = 300


@dataclass(frozen=True)
class PlannedFile:
    start: int  # seconds since the stay began
    seconds: int
    seizures: tuple[tuple[int, int], ...]  # within the file


def plan_files(
    seconds: int, n_seizures: int, file_seconds: int, rng: np.random.Generator
) -> list[PlannedFile]:
    by_file: dict[int, list[tuple[int, int]]] = {}
    for onset in _onsets(seconds, n_seizures, rng):
        length = min(
            int(rng.integers(*_SEIZURE_SECONDS, endpoint=True)),
            seconds // n_seizures // 4,
            file_seconds // 2,
        )
        number, within = divmod(onset, file_seconds)
        within = min(within, file_seconds - length)  # a summary cannot carry one across files
        by_file.setdefault(number, []).append((within, within + length))
    files, start = [], 0
    for number, done in enumerate(range(0, seconds, file_seconds)):
        length = min(file_seconds, seconds - done)
        files.append(PlannedFile(start, length, tuple(by_file.get(number, ()))))
        start += length + int(rng.integers(*_GAP_SECONDS, endpoint=True))
    return files


def _onsets(seconds: int, n_seizures: int, rng: np.random.Generator) -> list[int]:
    """Spare time is gathered into long stretches: shared out evenly, none would be interictal."""
    if not n_seizures:
        return []
    slot = min(seconds / n_seizures, 2 * PERIICTAL_SECONDS + 600)
    spare = seconds - n_seizures * slot
    n_quiet = int(np.clip(spare // _QUIET_SECONDS, 1, n_seizures))
    numbers = np.arange(n_seizures)
    quiet_before = numbers * n_quiet // n_seizures + 1
    onsets = (numbers + rng.uniform(0.43, 0.55, n_seizures)) * slot + quiet_before * spare / n_quiet
    return [int(onset) for onset in onsets]


class Stay:
    def __init__(
        self,
        patient: Patient,
        files: Sequence[PlannedFile],
        channels: Sequence[str],
        sfreq: int,
        rng: np.random.Generator,
    ) -> None:
        self._patient, self._channels, self._sfreq, self._rng = patient, channels, sfreq, rng
        # Onset, offset, and how clearly it is announced: some seizures hardly are.
        self._seizures = [
            (file.start + onset, file.start + offset, rng.uniform(0.3, 1.2))
            for file in files
            for onset, offset in file.seizures
        ]
        # The preictal activity also comes and goes by itself, which causes false alarms.
        end = files[-1].start + files[-1].seconds + _BLOCK_SECONDS
        self._drift_times = np.arange(0.0, end + _DRIFT_SECONDS, _DRIFT_SECONDS)
        self._drift = rng.exponential(0.17, len(self._drift_times))

    def blocks(self, file: PlannedFile) -> Iterator[np.ndarray]:
        """A file's signal as consecutive (channels, samples) blocks of whole seconds."""
        sfreq, step = self._sfreq, _BLOCK_SECONDS - 1
        turn = np.linspace(0, np.pi / 2, sfreq)
        tail = None
        discharges: dict[int, np.ndarray] = {}  # of the seizures under way, by onset
        for start in range(0, file.seconds, step):
            block = self._between_seizures(file.start + start)
            if tail is not None:
                block[:, :sfreq] = np.sin(turn) * block[:, :sfreq] + np.cos(turn) * tail
            tail = block[:, -sfreq:]
            stop = min(start + step, file.seconds)
            for onset, offset in file.seizures:
                first, last = max(start, onset), min(stop, offset)
                if first < last:
                    whole = self._discharge(offset - onset) if first == onset else discharges[onset]
                    discharges = {onset: whole}
                    part = whole[:, (first - onset) * sfreq : (last - onset) * sfreq]
                    block[:, (first - start) * sfreq : (last - start) * sfreq] += part
            yield block[:, : (stop - start) * sfreq]

    def _discharge(self, seconds: int) -> np.ndarray:
        return seizure(self._patient, self._channels, self._sfreq, seconds * self._sfreq, self._rng)

    def _between_seizures(self, start: int) -> np.ndarray:
        times = start + np.arange(_BLOCK_SECONDS * self._sfreq) / self._sfreq
        preictal, postictal = np.zeros_like(times), np.zeros_like(times)
        for onset, offset, clarity in self._seizures:
            first, last = onset - PERIICTAL_SECONDS, offset + PERIICTAL_SECONDS
            if first <= times[-1] and times[0] <= last:
                rising = np.interp(times, (first, onset), (0.6, 1), left=0, right=0)
                fading = np.interp(times, (offset, last), (1, 0.35), left=0, right=0)
                preictal = np.maximum(preictal, clarity * rising)
                postictal = np.maximum(postictal, fading)
        preictal += np.interp(times, self._drift_times, self._drift)
        shared = (self._patient, self._channels, self._sfreq)
        block = background(*shared, len(times), self._rng, quick=True)
        block += around_seizures(*shared, preictal, postictal, self._rng)
        return block
