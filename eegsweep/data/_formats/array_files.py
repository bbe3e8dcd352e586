"""Signals saved as arrays by NumPy."""

import io
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from eegsweep._errors import InputError
from eegsweep.data._files.file_tree import File


@dataclass(frozen=True)
class MappedSignal:
    """Maps its file for each read, since a map kept for each of many files runs out of handles."""

    path: Path
    rows: list[int]

    def read(self, start: int, stop: int) -> np.ndarray:
        samples = channels_first(_map(self.path), str(self.path))
        return np.array(samples[self.rows, start:stop], dtype=np.float32)


def load_npy(file: File) -> np.ndarray:
    """(channels, samples), in the file's own type."""
    if file.on_disk:
        return channels_first(_map(file.on_disk), file.location)
    stream = io.BytesIO(file.read_bytes())
    try:
        array = np.lib.format.read_array(stream, allow_pickle=False)
    except Exception as error:  # the header is Python source, so damage fails in many ways
        raise _damaged_npy(file.location, error) from None
    return channels_first(array, file.location)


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


def channels_first(array: np.ndarray, name: str) -> np.ndarray:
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
