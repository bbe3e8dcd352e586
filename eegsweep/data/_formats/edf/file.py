"""EDF, EDF+ and BDF files as recordings."""

from collections.abc import Iterable

from eegsweep._errors import InputError
from eegsweep.data._core.channels import electrodes, is_eeg, is_scalp
from eegsweep.data._core.messages import some_of
from eegsweep.data._core.recording import Recording
from eegsweep.data._files.file_tree import File
from eegsweep.data._formats.edf.annotations import check_continuous
from eegsweep.data._formats.edf.header import Channel, Header, number, read_header
from eegsweep.data._formats.edf.signal import EdfSignal, SameRateChannels

EDF_SUFFIXES = (".edf", ".bdf")

_MICROVOLTS = {"nv": 1e-3, "uv": 1.0, "mv": 1e3, "v": 1e6}
_PREFIXES = {"μ": "u", "micro": "u", "milli": "m", "nano": "n", "volts": "v", "volt": "v"}
_NO_UNIT = ("", "n/a", "na", "-", "?", "none", "unknown")


class NoEegError(InputError):
    """A sound file of something else, such as a hypnogram. A folder can do without it."""


def open_edf(file: File, warnings: list[str]) -> Recording:
    """Reads the header alone. The caller replaces the name, record, patient and labels."""
    header = read_header(file, warnings)
    channels = _eeg_channels(file, header, warnings)
    if not header.n_records or not header.record_seconds:
        raise InputError(
            f"{file.location} holds no signal: it lasts 0 s. Export it again, or leave it out."
        )
    check_continuous(file, header)
    signal = _signal(file, header, channels, warnings)
    name = str(file.path.with_suffix(""))
    return Recording(
        name=name,
        signal=signal,
        sfreq=round(signal.samples_per_record / header.record_seconds, 9),
        channels=tuple(channel.label for channel in channels),
        n_samples=header.n_records * signal.samples_per_record,
        record=name,
        start=header.start,
    )


def _eeg_channels(file: File, header: Header, warnings: list[str]) -> list[Channel]:
    signals = [
        each for each in header.channels if each.samples_per_record and not each.holds_annotations
    ]
    if not signals:
        raise NoEegError(
            f"{file.location} holds annotations but no signal. Give the file that has the EEG."
        )
    eeg = [each for each in signals if is_eeg(each.label) and _may_be_a_voltage(each)]
    if not eeg:
        raise NoEegError(
            f"{file.location} holds no EEG: its signals are {_labels(signals)}. "
            "Give the file that has the EEG."
        )
    by_label: dict[str, Channel] = {}
    for channel in filter(_is_calibrated, eeg):
        by_label.setdefault(channel.label.casefold(), channel)
    if not by_label:
        raise InputError(
            f"{file.location} has a broken header: no channel has a valid physical and digital "
            "range. Download or export it again, or leave it out."
        )
    if lost := [each for each in eeg if each.label.casefold() not in by_label]:
        warnings.append(
            f"{file.location}: left out, for want of a valid range in the header: {_labels(lost)}."
        )
    return list(by_label.values())


def _signal(file: File, header: Header, channels: list[Channel], warnings: list[str]) -> EdfSignal:
    # A fast channel of unknown kind, such as sound, must not set the rate.
    common = max(each.samples_per_record for each in list(filter(_on_scalp, channels)) or channels)
    if others := [each for each in channels if each.samples_per_record != common]:
        warnings.append(
            f"{file.location}: the channels have mixed sampling rates. Resampled to "
            f"{common / header.record_seconds:g} Hz: {_labels(others)}."
        )
    if unitless := [each for each in channels if _unit(each) not in _MICROVOLTS]:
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


def _unit(channel: Channel) -> str:
    unit = channel.unit.casefold().replace(" ", "")  # which also makes the micro sign a mu
    for spelt_out, letter in _PREFIXES.items():
        unit = unit.replace(spelt_out, letter)
    return unit


def _microvolts(channel: Channel) -> float:
    if (known := _MICROVOLTS.get(_unit(channel))) is not None:
        return known
    # EEG whose whole range is this small can only be in volts.
    return 1e6 if max(abs(number(limit)) for limit in channel.limits[:2]) < 0.05 else 1.0


def _may_be_a_voltage(channel: Channel) -> bool:
    return _unit(channel) in (*_MICROVOLTS, *_NO_UNIT) or _on_scalp(channel)


def _on_scalp(channel: Channel) -> bool:
    return is_scalp(electrodes(channel.label)[0])


def _is_calibrated(channel: Channel) -> bool:
    low, high, digital_low, digital_high = map(number, channel.limits)
    ranges = (high - low, digital_high - digital_low)
    return all(1e-20 < abs(each) < 1e20 for each in ranges)  # which NaN fails too


def _labels(channels: Iterable[Channel]) -> str:
    return some_of([channel.label or "(unnamed)" for channel in channels])
