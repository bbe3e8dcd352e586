"""One signal in a file of its own: text, NumPy, MATLAB, or a recording format."""

import math
import os
from collections.abc import Collection
from dataclasses import replace

import numpy as np

from eegsweep._errors import InputError
from eegsweep._text import decode_text
from eegsweep.data._core.checks import (
    check_credible_rate,
    check_finite,
    check_sfreq,
    existing_path,
    same_rate,
)
from eegsweep.data._core.messages import some_of
from eegsweep.data._core.recording import ArraySignal, Recording
from eegsweep.data._files.file_tree import File, disk_file, unpacked
from eegsweep.data._formats.array_files import MappedSignal, load_npy
from eegsweep.data._formats.mat_files import load_mat
from eegsweep.data._formats.note_columns import without_notes
from eegsweep.data._formats.recording_files import (
    RECORDING_SUFFIXES,
    OpenedFile,
    open_recording,
    suffix_of,
)
from eegsweep.data._formats.sample_store import SampleStore
from eegsweep.data._picking.columns import pick_columns
from eegsweep.data._picking.picking import Picking
from eegsweep.data._text.text_signal import TextSignal, parse_text_signal

TEXT_SUFFIXES = (".txt", ".csv", ".tsv")
SEGMENT_SUFFIXES = (*TEXT_SUFFIXES, ".npy", ".mat")
SIGNAL_SUFFIXES = (*RECORDING_SUFFIXES, *SEGMENT_SUFFIXES)

_FEWEST_TIMES = 16
_NOTES = "notes, or readings with gaps"
_REMEDY = f"Give a signal file ({', '.join(SIGNAL_SUFFIXES)})."


def read_signal_file(
    path: str | os.PathLike[str],
    sfreq: float | None,
    warnings: list[str] | None = None,
    wanted: Collection[str] = (),
    usual_sfreq: float | None = None,
) -> list[Recording]:
    """The stretches of a file to predict, with the `wanted` channels even if they are not EEG.

    A file that states no rate has `sfreq`, or else the usual one.
    """
    file = existing_path(path, _REMEDY)
    if file.is_dir():
        raise InputError(f"{file} is a folder. {_REMEDY}")
    warnings = [] if warnings is None else warnings
    reader = SignalReader(usual_sfreq if sfreq is None else sfreq, warnings, wanted)
    opened = reader.open(found := unpacked(disk_file(file)))
    if sfreq is not None:
        reader.warn_of_unused_sfreq()
    return opened.recordings(found.path.stem, found.path.stem, None, None, warnings)


class SignalReader:
    """Opens the signal files of one data set."""

    def __init__(
        self, sfreq: float | None, warnings: list[str], wanted: Collection[str] = ()
    ) -> None:
        self._sfreq = sfreq
        self._warnings = warnings
        self._store = SampleStore()
        self._wanted = wanted
        self._other_rates: list[str] = []

    def open(self, file: File, picking: Picking | None = None) -> OpenedFile:
        """Channels that the file does not name are "1", "2", ..."""
        suffix = suffix_of(file)
        if suffix not in SIGNAL_SUFFIXES:
            raise InputError(
                f"{file.location} is not a kind of file that eegsweep reads. {_REMEDY}"
            )
        if suffix in RECORDING_SUFFIXES:
            opened = open_recording(
                file, self._warnings, replace(picking or Picking(), wanted=self._wanted)
            )
            self._rate(file, opened.sfreq)
            return opened
        stated, times, notes = None, None, tuple[str, ...]()
        if suffix == ".mat":
            mat = load_mat(file, self._warnings)
            samples, labels, stated = mat.samples, mat.channels, mat.sfreq
            if stated is not None:
                check_credible_rate(stated, file.location)
        elif suffix == ".npy":
            samples, labels = load_npy(file), None
        else:
            self._rate(file, None)  # before a long parse
            (samples, labels, times), notes = self._read_text(file)
        sfreq = self._rate(file, stated)
        if times is not None:
            self._check_times(file, times, sfreq)
        picked = pick_columns(samples, labels, file.location, self._warnings, self._wanted)
        samples = samples[picked.rows] if picked.left_out else samples
        check_finite(ArraySignal(samples), samples.shape[1], file.location)
        mappable = file.on_disk if suffix == ".npy" else None
        name = str(file.path.with_suffix(""))
        recording = Recording(
            name=name,
            signal=MappedSignal(mappable, picked.rows) if mappable else self._store.keep(samples),
            sfreq=sfreq,
            channels=picked.channels,
            n_samples=samples.shape[1],
            record=name,
            left_out=(*picked.left_out, *((name, _NOTES) for name in notes)),
            file=str(file.path),
        )
        return OpenedFile((recording,))

    def warn_of_unused_sfreq(self) -> None:
        if self._other_rates:
            self._warnings.append(
                f"--sfreq is not used for files that state their own rate, which is not "
                f"{self._sfreq:g} Hz: {some_of(self._other_rates, 3)}."
            )

    def _read_text(self, file: File) -> tuple[TextSignal, tuple[str, ...]]:
        content = file.read_bytes()
        text, notes = without_notes(decode_text(content, file.location))
        if notes:
            self._warnings.append(
                f"{file.location}: left out, as {_NOTES}: {some_of(notes)}. No seizure or class "
                "is read from such a column: give those in a recordings.csv."
            )
        return parse_text_signal(text.encode() if notes else content, file.location), notes

    def _check_times(self, file: File, times: np.ndarray, sfreq: float) -> None:
        """A column of times seldom states its unit, so it can only contradict a rate."""
        span = float(times[-1]) - float(times[0])
        # A clock that counts from 1970 keeps too few digits here, and a step of 1 counts rows.
        if len(times) < _FEWEST_TIMES or span <= 1e-4 * abs(times[-1]) or span == len(times) - 1:
            return
        rate = (len(times) - 1) / span
        if not any(math.isclose(rate * 1000**power, sfreq, rel_tol=0.02) for power in range(4)):
            self._warnings.append(
                f"{file.location}: read at {sfreq:g} Hz, but its times give {rate:.4g} Hz if they "
                f"are seconds, or {rate * 1000:.5g} Hz if milliseconds. Check --sfreq."
            )

    def _rate(self, file: File, stated: float | None) -> float:
        if stated is not None:
            if self._sfreq is not None and not same_rate(self._sfreq, stated):
                self._other_rates.append(f"{stated:g} Hz in {file.path}")
            return stated
        if self._sfreq is None:
            raise InputError(
                f"{file.location} does not state its sampling rate. Give it with --sfreq HZ."
            )
        check_sfreq(self._sfreq)
        return self._sfreq
