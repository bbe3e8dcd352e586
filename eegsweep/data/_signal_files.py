"""One unlabelled signal in a file of its own, as `predict` takes it."""

import os
from collections.abc import Callable
from pathlib import Path

import numpy as np

from eegsweep._errors import InputError
from eegsweep.data._checks import check_sfreq, existing_path
from eegsweep.data._file_tree import disk_file
from eegsweep.data._recording import ArraySignal, Recording
from eegsweep.data._text_signal import parse_text_signal

_Loaded = tuple[np.ndarray, tuple[str, ...] | None]  # (channels, samples), and any names


def read_signal_file(path: str | os.PathLike[str], sfreq: float | None) -> Recording:
    """Read a text or .npy signal. Channels that the file does not name are "1", "2", ..."""
    remedy = f"Give a signal file ({', '.join(_LOADERS)})."
    file = existing_path(path, remedy)
    if file.is_dir():
        raise InputError(f"{file} is a folder. {remedy}")
    load = _LOADERS.get(file.suffix.lower())
    if load is None:
        raise InputError(f"{file} is not a kind of file that eegsweep reads. {remedy}")
    if sfreq is None:
        raise InputError(f"{file} does not state its sampling rate. Give it with --sfreq HZ.")
    check_sfreq(sfreq)
    samples, channels = load(file)
    return Recording(
        name=file.stem,
        signal=ArraySignal(samples),
        sfreq=sfreq,
        channels=channels or tuple(str(number + 1) for number in range(len(samples))),
        n_samples=samples.shape[1],
        record=file.stem,
    )


def _load_text(path: Path) -> _Loaded:
    return parse_text_signal(disk_file(path).read_bytes(), str(path))


def _load_npy(path: Path) -> _Loaded:
    try:
        # Mapping never unpickles, and checks the header's shape against the size of the file.
        array = np.lib.format.open_memmap(path, mode="r")
    except (ValueError, OSError) as error:
        raise InputError(
            f"{path} is not a whole NumPy array of numbers ({error}). Save it again with np.save."
        ) from None
    if array.dtype.kind not in "fiu":
        raise InputError(f"{path} holds {array.dtype} values. Save the samples as real numbers.")
    with np.errstate(over="ignore"):
        samples = np.array(_channels_first(array, path), dtype=np.float32, order="C")
    finite = np.isfinite(samples)
    if not finite.all():
        channel, sample = np.unravel_index(finite.argmin(), finite.shape)
        raise InputError(
            f"{path}: sample {sample + 1} of channel {channel + 1} is {samples[channel, sample]}. "
            "Fill the gap, or cut the signal before it."
        )
    return samples, None


def _channels_first(array: np.ndarray, path: Path) -> np.ndarray:
    """Time is the longer axis."""
    squeezed = np.atleast_2d(array.squeeze())
    if squeezed.ndim > 2 or squeezed.size == 0 or squeezed.shape[0] == squeezed.shape[1]:
        raise InputError(
            f"{path} has the shape {array.shape}. Save one example a file, as (samples,) or "
            "(channels, samples), with more samples than channels."
        )
    return squeezed if squeezed.shape[0] < squeezed.shape[1] else squeezed.T


_LOADERS: dict[str, Callable[[Path], _Loaded]] = {
    ".txt": _load_text,
    ".csv": _load_text,
    ".tsv": _load_text,
    ".npy": _load_npy,
}
