"""Labelled segments given as arrays."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from eegsweep._errors import InputError, suggest
from eegsweep.data._core.checks import check_finite, check_sfreq, same_rate
from eegsweep.data._core.naming import numbered_channels
from eegsweep.data._core.recording import ArraySignal, Recording
from eegsweep.data._memory.tables import stacked_tables
from eegsweep.data._picking.picking import Picking

KEYS = ("signals", "labels", "patients", "records", "channels", "sfreq")

_LOOKS_LIKE_VOLTS = 0.01  # no EEG stays under this many microvolts


def array_recordings(
    given: Mapping[str, Any], sfreq: float | None, prefix: str, warnings: list[str]
) -> list[Recording]:
    """A recording for each example, named `prefix` and [its index]. Pure EEG is not copied."""
    for key in given:
        if key not in KEYS:
            raise InputError(f"The data has the unknown key '{key}'. {suggest(key, KEYS)}")
    for key in KEYS[:2]:
        if given.get(key) is None:
            raise InputError(f"The data has no '{key}'. Give signals, and a label for each.")
    given = _with_names(given)
    signals = as_numbers(given["signals"], "The signals", (2, 3), "(examples, channels, samples)")
    signals = signals if signals.ndim == 3 else signals[:, None]
    count, n_channels, n_samples = signals.shape
    if n_channels > n_samples:
        raise InputError(
            f"The signals have the shape {signals.shape}, with more channels than samples. Give "
            "(examples, channels, samples): X.transpose(0, 2, 1) swaps the last two."
        )
    labels, patients, records = (
        names_in(given.get(key), key, count, "examples") for key in KEYS[1:4]
    )
    channels = names_in(given.get("channels"), "channels", n_channels, "channels")
    channels = channels or numbered_channels(n_channels)
    if len(set(channels)) < len(channels):
        raise InputError(f"The channels {', '.join(channels)} repeat a name. Name each once.")
    rate = settled_rate(given.get("sfreq"), sfreq)
    rows, channels, left_out = Picking().pick(
        channels, prefix, lambda row: signals[:, row], warnings
    )
    signals = signals[:, rows] if left_out else signals
    peak = max(
        check_finite(ArraySignal(each), n_samples, f"{prefix}[{i}]")
        for i, each in enumerate(signals)
    )
    if 0 < peak < _LOOKS_LIKE_VOLTS:
        warnings.append(
            f"No sample is above {peak:.2g}, but signals are taken to be in microvolts. "
            "If they are in volts, multiply them by 1e6."
        )
    return [
        Recording(
            name=f"{prefix}[{i}]",
            signal=ArraySignal(signals[i]),
            sfreq=rate,
            channels=channels,
            n_samples=n_samples,
            record=records[i] if records else f"{prefix}[{i}]",
            patient=patients[i] if patients else None,
            label=labels[i],
            left_out=left_out,
        )
        for i in range(count)
    ]


def _with_names(given: Mapping[str, Any]) -> Mapping[str, Any]:
    """Where each example is a DataFrame, their names are the channels."""
    if not (stacked := stacked_tables(given["signals"], given.get("channels"))):
        return given
    return {**given, "signals": stacked[0], "channels": stacked[1]}


def as_numbers(values: Any, subject: str, ndims: Sequence[int], shape: str) -> np.ndarray:
    try:
        array = np.asarray(values)
    except ValueError:
        raise InputError(f"{subject} differ in length. Give one array of {shape}.") from None
    if array.dtype.kind not in "fiu":
        raise InputError(f"{subject} are {array.dtype} values. Give real numbers, as {shape}.")
    if array.ndim not in ndims or array.size == 0:
        raise InputError(
            f"{subject} have the shape {array.shape}. Give {shape}; with one channel, its axis "
            "may be left out."
        )
    return array


def settled_rate(own: Any, given: float | None) -> float:
    if own is None and given is None:
        raise InputError("An array does not state its sampling rate. Give it as sfreq=HZ.")
    try:
        rate = float(given if own is None else own)  # type: ignore[arg-type]
    except (TypeError, ValueError):
        raise InputError(f"The data's sfreq is {own!r}. Give one number, in Hz.") from None
    check_sfreq(rate)
    if given is not None and not same_rate(given, rate):
        raise InputError(
            f"The data is sampled at {rate:g} Hz, but sfreq is {given:g}. Leave sfreq out."
        )
    return rate


def names_in(given: Any, key: str, count: int, unit: str) -> tuple[str, ...]:
    """As text, and empty where none are given."""
    if given is None:
        return ()
    values = np.atleast_1d(np.asarray(given, dtype=object))
    if values.shape not in ((count,), (count, 1)):
        raise InputError(
            f"The {key} have the shape {values.shape}, but there are {count} {unit}. "
            "Give one name or number for each."
        )
    return tuple(_name(value, f"{key}[{i}]") for i, value in enumerate(values.ravel()))


def _name(value: Any, where: str) -> str:
    if isinstance(value, float | np.floating) and float(value).is_integer():
        return str(int(value))
    text = (value.decode(errors="replace") if isinstance(value, bytes) else str(value)).strip()
    is_fraction = isinstance(value, float | np.floating)
    if value is None or text in ("", "<NA>") or is_fraction:
        raise InputError(f"{where} is {value!r}. Give a name or a whole number for each.")
    return text
