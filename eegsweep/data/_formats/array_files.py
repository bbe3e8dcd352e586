"""Signals saved as arrays, by NumPy or MATLAB."""

import io
import math
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from eegsweep._errors import InputError
from eegsweep.data._core.messages import some_of
from eegsweep.data._files.file_tree import File
from eegsweep.data._text.table_header import normalised

MAX_MAT_VALUES = 2**29

_SIGNAL_NAMES = ("data", "eeg", "signal", "signals", "eegdata", "val", "x")
_TIME_NAMES = ("t", "time", "times", "timestamps")
_RATE_NAMES = ("fs", "sfreq", "srate", "samplingrate", "samplerate", "samplingfrequency")
_CHANNEL_NAMES = ("channels", "chnames", "channelnames")


@dataclass(frozen=True)
class MatSignal:
    samples: np.ndarray  # (channels, samples)
    channels: tuple[str, ...] | None
    sfreq: float | None


@dataclass(frozen=True)
class MappedSignal:
    """Maps its file for each read, since a map kept for each of many files runs out of handles."""

    path: Path

    def read(self, start: int, stop: int) -> np.ndarray:
        samples = _channels_first(_map(self.path), str(self.path))
        return np.array(samples[:, start:stop], dtype=np.float32)


def load_npy(file: File) -> np.ndarray:
    """(channels, samples), in the file's own type."""
    if file.on_disk:
        return _channels_first(_map(file.on_disk), file.location)
    stream = io.BytesIO(file.read_bytes())
    try:
        array = np.lib.format.read_array(stream, allow_pickle=False)
    except Exception as error:  # the header is Python source, so damage fails in many ways
        raise _damaged_npy(file.location, error) from None
    return _channels_first(array, file.location)


def load_mat(file: File) -> MatSignal:
    variables = dict(_flattened(_read_mat(file)))
    by_name = {normalised(name.rpartition(".")[2]): value for name, value in variables.items()}
    samples = _channels_first(_signal_among(variables, file.location), file.location)
    rates = [by_name[name] for name in _RATE_NAMES if name in by_name]
    usable = [float(rate) for rate in rates if _is_numeric(rate) and np.size(rate) == 1]
    listed = [np.ravel(by_name[name]) for name in _CHANNEL_NAMES if name in by_name]
    names = [
        tuple(label.strip() for label in labels)
        for labels in listed
        if len(labels) == len(samples) and all(isinstance(label, str) for label in labels)
    ]
    sfreq = next((rate for rate in usable if 0 < rate < math.inf), None)
    return MatSignal(samples, names[0] if names else None, sfreq)


def _map(path: Path) -> np.ndarray:
    try:
        # Mapping never unpickles, and checks the header's shape against the size of the file.
        return np.lib.format.open_memmap(path, mode="r")
    except Exception as error:
        raise _damaged_npy(str(path), error) from None


def _damaged_npy(name: str, error: Exception) -> InputError:
    return InputError(
        f"{name} is not a whole NumPy array of numbers ({error}). Save it again with np.save."
    )


def _read_mat(file: File) -> dict[str, Any]:
    from scipy.io import loadmat, whosmat

    stream = io.BytesIO(file.read_bytes())
    try:
        values = sum(math.prod(shape) for _, shape, _ in whosmat(stream))
        if values <= MAX_MAT_VALUES:
            return loadmat(stream, simplify_cells=True)
    except NotImplementedError:
        raise InputError(
            f"{file.location} is in MATLAB's format 7.3. Save it again with save(..., '-v7')."
        ) from None
    except Exception as error:  # SciPy reports damage with whichever error its parser meets
        raise InputError(
            f"{file.location} is not a whole MATLAB file ({error}). Save or copy it again."
        ) from None
    raise InputError(
        f"{file.location} holds {values:,} numbers, and the limit for a .mat file is "
        f"{MAX_MAT_VALUES:,}. Split it, or save it as .npy or EDF."
    )


def _flattened(fields: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for name, value in fields.items():
        if isinstance(value, dict):
            yield from _flattened(value, f"{prefix}{name}.")
        elif not name.startswith("__"):
            yield prefix + name, value


def _is_numeric(value: Any) -> bool:
    return isinstance(value, int | float) or (
        isinstance(value, np.ndarray) and value.dtype.kind in "fiu"
    )


def _signal_among(variables: dict[str, Any], location: str) -> np.ndarray:
    arrays = {
        name: normalised(name.rpartition(".")[2])
        for name, value in variables.items()
        if _is_numeric(value) and np.size(value) > 1
    }
    named = [name for name, own in arrays.items() if own in _SIGNAL_NAMES]
    candidates = named or [name for name, own in arrays.items() if own not in _TIME_NAMES]
    if len(candidates) != 1:
        held = f"the arrays {some_of(candidates)}" if candidates else "no array of numbers"
        raise InputError(f"{location} holds {held}. Save the signal alone, or name it 'data'.")
    return variables[candidates[0]]


def _channels_first(array: np.ndarray, name: str) -> np.ndarray:
    """Time is the longer axis."""
    if array.dtype.kind not in "fiu":
        raise InputError(f"{name} holds {array.dtype} values. Save the samples as real numbers.")
    squeezed = np.atleast_2d(array.squeeze())
    if squeezed.ndim > 2 or squeezed.size == 0 or squeezed.shape[0] == squeezed.shape[1]:
        raise InputError(
            f"{name} has the shape {array.shape}. Save one example a file, as (samples,) or "
            "(channels, samples), with more samples than channels."
        )
    return squeezed if squeezed.shape[0] < squeezed.shape[1] else squeezed.T
