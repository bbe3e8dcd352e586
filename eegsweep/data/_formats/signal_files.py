"""One signal in a file of its own: text, NumPy, MATLAB, or a recording format."""

import os

from eegsweep._errors import InputError
from eegsweep.data._core.checks import check_finite, check_sfreq, existing_path, same_rate
from eegsweep.data._core.naming import numbered_channels
from eegsweep.data._core.recording import ArraySignal, Recording
from eegsweep.data._files.file_tree import File, disk_file
from eegsweep.data._formats.array_files import MappedSignal, load_mat, load_npy
from eegsweep.data._formats.recording_files import (
    RECORDING_SUFFIXES,
    OpenedFile,
    open_recording,
    suffix_of,
)
from eegsweep.data._formats.sample_store import SampleStore
from eegsweep.data._text.text_signal import parse_text_signal

TEXT_SUFFIXES = (".txt", ".csv", ".tsv")
SEGMENT_SUFFIXES = (*TEXT_SUFFIXES, ".npy", ".mat")
SIGNAL_SUFFIXES = (*RECORDING_SUFFIXES, *SEGMENT_SUFFIXES)

_REMEDY = f"Give a signal file ({', '.join(SIGNAL_SUFFIXES)})."


def read_signal_file(
    path: str | os.PathLike[str], sfreq: float | None, warnings: list[str] | None = None
) -> Recording:
    """A file to predict. `sfreq` is for those that state no rate."""
    file = existing_path(path, _REMEDY)
    if file.is_dir():
        raise InputError(f"{file} is a folder. {_REMEDY}")
    reader = SignalReader(sfreq, [] if warnings is None else warnings)
    stretches = reader.open(disk_file(file)).recordings(file.stem, file.stem, None, None, [])
    if len(stretches) > 1:
        raise InputError(f"{file} is discontinuous (EDF+D). Split it into continuous files.")
    return stretches[0]


class SignalReader:
    """Opens the signal files of one data set."""

    def __init__(self, sfreq: float | None, warnings: list[str]) -> None:
        self._sfreq = sfreq
        self._warnings = warnings
        self._store = SampleStore()
        self._needed_sfreq = False
        self._other_rate: str | None = None

    def open(self, file: File) -> OpenedFile:
        """Channels that the file does not name are "1", "2", ..."""
        suffix = suffix_of(file)
        if suffix not in SIGNAL_SUFFIXES:
            raise InputError(
                f"{file.location} is not a kind of file that eegsweep reads. {_REMEDY}"
            )
        if suffix in RECORDING_SUFFIXES:
            opened = open_recording(file, self._warnings)
            self._rate(file, opened.sfreq)
            return opened
        if suffix == ".mat":
            mat = load_mat(file)
            sfreq, samples, channels = self._rate(file, mat.sfreq), mat.samples, mat.channels
        elif suffix == ".npy":
            sfreq, samples, channels = self._rate(file, None), load_npy(file), None
        else:
            sfreq = self._rate(file, None)
            samples, channels = parse_text_signal(file.read_bytes(), file.location)
        check_finite(ArraySignal(samples), samples.shape[1], file.location)
        mappable = file.on_disk if suffix == ".npy" else None
        name = str(file.path.with_suffix(""))
        recording = Recording(
            name=name,
            signal=MappedSignal(mappable) if mappable else self._store.keep(samples),
            sfreq=sfreq,
            channels=channels or numbered_channels(len(samples)),
            n_samples=samples.shape[1],
            record=name,
            file=str(file.path),
        )
        return OpenedFile((recording,))

    def warn_of_unused_sfreq(self) -> None:
        if self._other_rate and not self._needed_sfreq:
            self._warnings.append(
                f"--sfreq is not used, as the files state their own rate: {self._other_rate}."
            )

    def _rate(self, file: File, stated: float | None) -> float:
        if stated is not None:
            if self._sfreq is not None and not same_rate(self._sfreq, stated):
                self._other_rate = self._other_rate or f"{stated:g} Hz in {file.path}"
            return stated
        if self._sfreq is None:
            raise InputError(
                f"{file.location} does not state its sampling rate. Give it with --sfreq HZ."
            )
        check_sfreq(self._sfreq)
        self._needed_sfreq = True
        return self._sfreq
