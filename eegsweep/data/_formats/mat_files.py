"""Signals saved by MATLAB, in any version: plain arrays, and EEGLAB's and FieldTrip's structs."""

import math
import re
import shutil
import struct
import tempfile
import warnings
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any

import numpy as np

from eegsweep._errors import InputError
from eegsweep.data._core.messages import some_of
from eegsweep.data._files.file_tree import (
    FREE_EXPANSION_BYTES,
    MAX_EXPANSION_RATIO,
    File,
    explaining_errors,
)
from eegsweep.data._formats.array_files import channels_first
from eegsweep.data._text.table_header import normalised

MAX_MAT_BYTES = 2**32

_SIGNAL = re.compile(r"data|i?eeg(data)?|signals?|val|x|trial")
_NO_SIGNAL = re.compile(r"t|times?|timestamps|y|labels?|channelindices")
# The plainer names come first, since `freq` may be the frequency of anything.
_RATES = (
    re.compile(r"(i?eeg)?(fs|sf|sr|sfreq|srate|fsample|samp(le|ling)?(rate|freq|frequency))(hz)?"),
    re.compile(r"freq|frequency|rate|hz"),
)
_NAMES = re.compile(r"(ch|chan|channel|elec|electrode)(s|names?|labels?)|labels?|names")
_HEADER_BYTES = 128
_COMPRESSED = 15  # the type of a variable that zlib has packed


@dataclass(frozen=True)
class MatSignal:
    """The samples in a MATLAB file, with their channels and rate if it states them."""

    samples: np.ndarray  # (channels, samples)
    channels: tuple[str, ...] | None
    sfreq: float | None


def load_mat(file: File, notes: list[str]) -> MatSignal:
    # The outermost first: inner structs keep the history, such as the rate before resampling.
    variables = dict(sorted(_flattened(read_variables(file)), key=lambda pair: pair[0].count(".")))
    samples = channels_first(_signal_among(variables, file.location), file.location)
    rates = (
        float(np.ravel(value)[0])
        for pattern in _RATES
        for value in _named(variables, pattern).values()
        if _is_numeric(value) and np.size(value) == 1
    )
    listed = {name: _texts(value) for name, value in _named(variables, _NAMES).items()}
    names = next((each for each in listed.values() if len(each) == len(samples)), None)
    if not names and (odd := [name for name, each in listed.items() if len(each) > 1]):
        notes.append(
            f"{file.location}: {odd[0]} has {len(listed[odd[0]])} names for {len(samples)} "
            "channels, so the channels are numbered, and all are taken for EEG."
        )
    return MatSignal(samples, names, next((rate for rate in rates if 0 < rate < math.inf), None))


def read_variables(file: File) -> dict[str, Any]:
    if file.on_disk:
        return _read_path(file.on_disk, file)
    with tempfile.NamedTemporaryFile() as copy:  # the library takes only a path
        with explaining_errors(file.location), file.open() as stream:
            shutil.copyfileobj(stream, copy)
        copy.flush()
        return _read_path(Path(copy.name), file)


def _read_path(path: Path, file: File) -> dict[str, Any]:
    from pymatreader import read_mat

    limit = min(MAX_MAT_BYTES, max(FREE_EXPANSION_BYTES, MAX_EXPANSION_RATIO * file.size))
    try:
        if (size := _unpacked_bytes(path)) <= limit:
            with warnings.catch_warnings(action="ignore"):  # of objects that are no signal
                return dict(read_mat(path))
    except Exception as error:  # damage is reported with whichever error a parser meets
        raise InputError(
            f"{file.location} is not a whole MATLAB file ({error}). Save or copy it again."
        ) from None
    raise InputError(
        f"{file.location} would unpack to {size:,} bytes, and the limit for a .mat file of its "
        f"size is {limit:,}. Split it, or save it as .npy or EDF."
    )


def _unpacked_bytes(path: Path) -> int:
    """From the sizes that the file declares, arrays inside structs and cells included."""
    with path.open("rb") as stream:
        version = stream.read(_HEADER_BYTES)[-4:]
        if version in (b"\0\1IM", b"\1\0MI"):
            return sum(_variable_sizes(stream, "<II" if version.endswith(b"IM") else ">II"))
    if version not in (b"\0\2IM", b"\2\0MI"):
        return path.stat().st_size  # version 4 packs nothing
    import h5py

    sizes: list[int] = []
    with h5py.File(path, "r") as hdf5:
        hdf5.visititems(lambda _, item: sizes.append(getattr(item, "nbytes", 0)))
    return sum(sizes)


def _variable_sizes(stream: IO[bytes], tag: str) -> Iterator[int]:
    while len(head := stream.read(8)) == 8:
        kind, size = struct.unpack(tag, head)
        end = stream.tell() + size
        if kind == _COMPRESSED:
            _, size = struct.unpack(tag, zlib.decompressobj().decompress(stream.read(4096), 8))
        yield size
        stream.seek(end)


def _flattened(fields: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for name, value in sorted(fields.items()):
        if isinstance(value, list) and len(value) == 1:
            value = value[0]
        if isinstance(value, dict):
            yield from _flattened(value, f"{prefix}{name}.")
        elif not name.startswith("__"):
            yield prefix + name, value


def _named(variables: dict[str, Any], pattern: re.Pattern[str]) -> dict[str, Any]:
    return {
        name: value
        for name, value in variables.items()
        if pattern.fullmatch(normalised(name.rpartition(".")[2]))
    }


def _is_numeric(value: Any) -> bool:
    return isinstance(value, int | float | np.number) or (
        isinstance(value, np.ndarray) and value.dtype.kind in "fiu"
    )


def _texts(value: Any) -> tuple[str, ...]:
    """Empty unless all are text. A cell may be a row, a column, or hold cells of one."""
    if isinstance(value, str):
        return (value.strip(),)
    items = value.tolist() if isinstance(value, np.ndarray) and value.dtype.kind in "UO" else value
    if isinstance(items, str):
        return (items.strip(),)
    parts = [_texts(item) for item in items] if isinstance(items, list) else []
    return tuple(text for part in parts for text in part) if all(parts) else ()


def _signal_among(variables: dict[str, Any], location: str) -> np.ndarray:
    for name, value in _named(variables, _SIGNAL).items():
        if isinstance(value, list) and value and all(np.size(each) > 1 for each in value):
            raise InputError(
                f"{location} holds {len(value)} pieces in {name}. Save one example a file, as "
                "one array of channels and samples."
            )
    arrays = {name: v for name, v in variables.items() if _is_numeric(v) and np.size(v) > 1}
    named = list(_named(arrays, _SIGNAL))
    candidates = [name for name in named if name.count(".") == named[0].count(".")] or [
        name for name in arrays if name not in _named(arrays, _NO_SIGNAL)
    ]
    if len(candidates) != 1:
        held = f"the arrays {some_of(candidates)}" if candidates else "no array of numbers"
        raise InputError(f"{location} holds {held}. Save the signal alone, or name it 'data'.")
    return np.asarray(arrays[candidates[0]])
