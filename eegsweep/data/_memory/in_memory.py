"""Data that the Python API is handed as objects: arrays, and MNE's Raw and Epochs."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from eegsweep._errors import InputError
from eegsweep.data._core.checks import check_finite
from eegsweep.data._core.naming import assemble, numbered_channels
from eegsweep.data._core.recording import ArraySignal, Dataset, Recording
from eegsweep.data._memory.arrays import KEYS, array_recordings, as_numbers, settled_rate
from eegsweep.data._memory.mne_objects import (
    annotated_recording,
    epoch_recordings,
    is_epochs,
    is_raw,
)
from eegsweep.data._memory.tables import table_channels, table_recording
from eegsweep.data._picking.mne_raw import raw_recording
from eegsweep.data._picking.picking import Picking

LAYOUT = "in memory"

_REMEDY = (
    "Give one path, a tuple (X, y) or (X, y, groups), a dict with 'signals' and 'labels', "
    "MNE Epochs or Raw, a list of those, or a dict from each patient to them."
)


def dataset_in_memory(source: Any, sfreq: float | None) -> Dataset:
    parts = list(_parts(source, None))
    if not parts:
        raise InputError(f"The data is empty. {_REMEDY}")
    warnings: list[str] = []
    recordings: list[Recording] = []
    for number, (patient, part) in enumerate(parts):
        name = f"{patient or 'data'}[{number}]" if len(parts) > 1 else "data"
        found = _recordings(part, name, sfreq, len(parts) == 1, warnings)
        recordings += [replace(each, patient=patient or each.patient) for each in found]
    _check_alike(recordings)
    if not any(each.seizures for each in recordings):
        # Only where some are marked can the others be taken as free of seizures.
        recordings = [replace(each, seizures=None) for each in recordings]
    return assemble(LAYOUT, recordings, warnings)


def as_recording(
    source: Any,
    sfreq: float | None,
    warnings: list[str] | None = None,
    wanted: Collection[str] = (),
) -> Recording:
    """One Raw, which states its own rate, DataFrame or (channels, samples) array, to predict."""
    warnings = [] if warnings is None else warnings
    if is_raw(source):
        return raw_recording(source, "raw", Picking(wanted=wanted), warnings)[0]
    if table_channels(source):
        return table_recording(source, settled_rate(None, sfreq), warnings, wanted)
    samples = np.atleast_2d(as_numbers(source, "The samples", (1, 2), "(channels, samples)"))
    if len(samples) > samples.shape[1]:
        raise InputError(
            f"The samples have the shape {samples.shape}, with more channels than samples. "
            "Give (channels, samples): .T swaps the two."
        )
    rate = settled_rate(None, sfreq)
    check_finite(ArraySignal(samples), samples.shape[1], "The array")
    channels = numbered_channels(len(samples))
    return Recording("array", ArraySignal(samples), rate, channels, samples.shape[1], "array")


def _parts(source: Any, patient: str | None) -> Iterator[tuple[str | None, Any]]:
    """Each Raw, Epochs or mapping of arrays, with the patient whose key it stands under."""
    if is_raw(source) or is_epochs(source):
        yield patient, source
    elif isinstance(source, Mapping):
        if any(key in KEYS for key in source) or any(map(_is_array, source.values())):
            yield patient, source
        else:
            for key, value in source.items():
                yield from _parts(value, patient or str(key))
    elif isinstance(source, list | tuple) and not (source and _is_array(source[0])):
        for item in source:
            yield from _parts(item, patient)
    elif isinstance(source, list | tuple) and len(source) in (2, 3):
        yield patient, dict(zip(KEYS, source, strict=False))
    else:
        kind = type(source).__name__
        size = f" of {len(source)}" if isinstance(source, list | tuple) else ""
        raise InputError(f"The data cannot be read from this {kind}{size}. {_REMEDY}")


def _is_array(value: Any) -> bool:
    """Also nested lists of numbers."""
    if is_raw(value) or is_epochs(value):
        return False
    if isinstance(value, list) and value:
        return isinstance(value[0], int | float) or _is_array(value[0])
    return hasattr(value, "__array__")


def _recordings(
    part: Any, name: str, sfreq: float | None, alone: bool, warnings: list[str]
) -> list[Recording]:
    if isinstance(part, Mapping):
        return array_recordings(part, sfreq, name, warnings)
    settled_rate(part.info["sfreq"], sfreq)
    if is_raw(part):
        return [annotated_recording(part, name, warnings)]
    return epoch_recordings(part, name, alone, warnings)


def _check_alike(recordings: list[Recording]) -> None:
    if len({each.label is None for each in recordings}) > 1:
        raise InputError("The data mixes Raw with labelled segments. Give one kind or the other.")
    unknown = [each.name for each in recordings if each.patient is None]
    if 0 < len(unknown) < len(recordings):
        raise InputError(
            f"{unknown[0]} has no patient, but others have. Name the patient of all, or of none."
        )
