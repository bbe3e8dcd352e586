"""EDF, EDF+ and BDF files as recordings."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import partial

import numpy as np

from eegsweep._errors import InputError
from eegsweep.data._core.channels import electrodes, is_scalp, microvolts_in
from eegsweep.data._core.checks import check_credible_rate
from eegsweep.data._core.messages import some_of
from eegsweep.data._core.recording import Recording
from eegsweep.data._files.file_tree import File
from eegsweep.data._formats.edf.annotations import (
    can_hold_annotations,
    read_annotations,
    read_stretches,
)
from eegsweep.data._formats.edf.header import Channel, Header, number, read_header
from eegsweep.data._formats.edf.signal import EdfSignal, SameRateChannels
from eegsweep.data._formats.header_patient import patient_in_edf
from eegsweep.data._formats.opened_file import OpenedFile
from eegsweep.data._picking.picking import NoEegError, Picked, Picking

EDF_SUFFIXES = (".edf", ".bdf")

_NO_UNIT = ("", "n/a", "na", "-", "?", "none", "unknown")
_NO_RANGE = "without a valid range in the header"
_COMPARED_SAMPLES = 512
_WIDEST_RANGE_MICROVOLTS = 1e8


def open_edf(file: File, warnings: list[str], picking: Picking) -> OpenedFile:
    header = read_header(file, warnings)
    signals = [
        each for each in header.channels if each.samples_per_record and not each.holds_annotations
    ]
    if not signals:
        raise NoEegError(
            f"{file.location} holds annotations but no signal. Give the file that has the EEG."
        )
    if not header.n_records or not header.record_seconds:
        raise InputError(
            f"{file.location} holds no signal: it lasts 0 s. Export it again, or leave it out."
        )
    signals = _with_units(file, signals, picking.units, warnings)
    picked = _pick(file, header, signals, picking, warnings)
    whole = _signal(file, header, [signals[row] for row in picked.rows], warnings)
    sfreq = whole.samples_per_record / header.record_seconds
    check_credible_rate(sfreq, file.location)
    name = str(file.path.with_suffix(""))
    stretches = tuple(
        Recording(
            name=name,
            signal=replace(whole, groups=tuple(replace(g, header=part) for g in whole.groups)),
            sfreq=round(sfreq, 9),
            channels=picked.channels,
            n_samples=part.n_records * whole.samples_per_record,
            record=name,
            start=None if header.start is None else header.start + offset,
            left_out=picked.left_out,
            file=str(file.path),
            offset=offset,
        )
        for offset, part in read_stretches(file, header)
    )
    annotations = partial(read_annotations, file, header)
    return OpenedFile(
        stretches,
        annotations if can_hold_annotations(header) else None,
        patient_in_edf(header.patient),
    )


def _with_units(
    file: File, signals: list[Channel], listed: Mapping[str, str], warnings: list[str]
) -> list[Channel]:
    """A table's unit stands in for one that the header lacks."""
    units = {label.casefold(): unit for label, unit in listed.items()}
    completed, disputed = [], []
    for each in signals:
        unit = units.get(each.label.casefold(), "")
        own, given = microvolts_in(each.unit), microvolts_in(unit)
        if own and given and own != given:
            disputed.append(f"{each.label} ({each.unit}, against {unit})")
        # Some converters write V for whatever has no unit.
        is_credible = given and given * _reach(each) < _WIDEST_RANGE_MICROVOLTS
        completed.append(each._replace(unit=unit) if is_credible and not own else each)
    if disputed:
        warnings.append(
            f"{file.location}: the header and channels.tsv disagree about the unit of "
            f"{some_of(disputed, 3)}. The header is used."
        )
    return completed


def _pick(
    file: File, header: Header, signals: list[Channel], picking: Picking, warnings: list[str]
) -> Picked:
    if not any(map(_is_calibrated, signals)):
        raise InputError(
            f"{file.location} has a broken header: no channel has a valid physical and digital "
            "range. Download or export it again, or leave it out."
        )
    faults = {row: _NO_RANGE for row, each in enumerate(signals) if not _is_calibrated(each)}
    faults |= {
        row: f"in {each.unit}, which is no voltage"
        for row, each in enumerate(signals)
        if not _may_be_a_voltage(each)
    }

    def sample(row: int) -> np.ndarray:
        one = SameRateChannels(file.address, file.location, header, (signals[row],), (1.0,))
        count = header.n_records * one.samples_per_record
        starts = (count * quarter // 4 for quarter in range(4))
        return np.hstack(
            [one.stored_bytes(at, min(count, at + _COMPARED_SAMPLES)) for at in starts]
        )

    picked = picking.pick([each.label for each in signals], file.location, sample, warnings, faults)
    kept = set(map(str.casefold, picked.channels))
    if lost := [
        label for label, why in picked.left_out if why == _NO_RANGE and label.casefold() not in kept
    ]:
        warnings.append(
            f"{file.location}: left out, for want of a valid range in the header: {some_of(lost)}."
        )
    return picked


def _signal(file: File, header: Header, channels: list[Channel], warnings: list[str]) -> EdfSignal:
    # A fast channel of unknown kind, such as sound, must not set the rate.
    common = max(each.samples_per_record for each in list(filter(_on_scalp, channels)) or channels)
    if others := [each for each in channels if each.samples_per_record != common]:
        warnings.append(
            f"{file.location}: the channels have mixed sampling rates. Resampled to "
            f"{common / header.record_seconds:g} Hz: {_labels(others)}."
        )
    if unitless := [each for each in channels if not microvolts_in(each.unit)]:
        guess = "volts" if _microvolts(unitless[0]) > 1 else "microvolts"
        warnings.append(
            f"{file.location}: no known unit, so taken to be in {guess}: {_labels(unitless)}."
        )
    groups = []
    for rate in dict.fromkeys(each.samples_per_record for each in channels):
        members = tuple(each for each in channels if each.samples_per_record == rate)
        scales = tuple(map(_microvolts, members))
        groups.append(SameRateChannels(file.address, file.location, header, members, scales))
    rows = {each: row for row, each in enumerate(c for group in groups for c in group.channels)}
    return EdfSignal(tuple(groups), [rows[each] for each in channels], common)


def _microvolts(channel: Channel) -> float:
    if known := microvolts_in(channel.unit):
        return known
    # EEG whose whole range is this small can only be in volts.
    return 1e6 if _reach(channel) < 0.05 else 1.0


def _reach(channel: Channel) -> float:
    return max(abs(number(limit)) for limit in channel.limits[:2])


def _may_be_a_voltage(channel: Channel) -> bool:
    return (
        bool(microvolts_in(channel.unit)) or channel.unit.lower() in _NO_UNIT or _on_scalp(channel)
    )


def _on_scalp(channel: Channel) -> bool:
    return is_scalp(electrodes(channel.label)[0])


def _is_calibrated(channel: Channel) -> bool:
    low, high, digital_low, digital_high = map(number, channel.limits)
    ranges = (high - low, digital_high - digital_low)
    return all(1e-20 < abs(each) < 1e20 for each in ranges)  # which NaN fails too


def _labels(channels: Iterable[Channel]) -> str:
    return some_of([channel.label or "(unnamed)" for channel in channels])
