"""The time-stamped annotation lists of EDF+ and BDF+, read without the signals between them."""

import re
from collections.abc import Iterable, Iterator

from eegsweep._errors import InputError
from eegsweep.data._edf_header import Header
from eegsweep.data._file_tree import File, explaining_errors
from eegsweep.data._seizure_marks import Event

_TIME = rb"\d+(?:\.\d*)?"
_STAMP = re.compile(rb"([+-]%b)\x14\x14" % _TIME)
# Most lists only stamp a record with its time, and have no text.
_LIST_WITH_TEXT = re.compile(
    rb"([+-]%b)(?:\x15(%b)?)?\x14+([^\x00\x14][^\x00]*)" % (_TIME, _TIME),
)


def can_hold_annotations(header: Header) -> bool:
    return any(channel.holds_annotations for channel in header.channels)


def read_annotations(file: File, header: Header) -> list[Event]:
    """With onsets in seconds from the first sample."""
    events, zero = [], None
    for block in _blocks(file, header, range(header.n_records)):
        if zero is None:
            zero = _stamp(block) or 0.0
        if block.rstrip(b"\0").endswith(b"\x14\x14") and block.count(b"\x14") == 2:
            continue
        for onset, duration, texts in _LIST_WITH_TEXT.findall(block):
            events += [
                Event(float(onset) - zero, float(duration or 0), text.decode(errors="replace"))
                for text in texts.split(b"\x14")
                if text.strip()
            ]
    return events


def check_continuous(file: File, header: Header) -> None:
    """Many systems mark every export as discontinuous; the last record's time tells."""
    if not header.may_have_gaps:
        return
    blocks = _blocks(file, header, (0, header.n_records - 1))
    stamps = [stamp for block in blocks if (stamp := _stamp(block)) is not None]
    if len(stamps) < 2:
        return
    missing = stamps[-1] - stamps[0] - (header.n_records - 1) * header.record_seconds
    if abs(missing) > min(0.1, header.record_seconds / 2):
        raise InputError(
            f"{file.location} is discontinuous (EDF+D), with {abs(missing):g} s of gaps. Split it "
            "into continuous files, as EDFbrowser's 'Convert EDF+D to EDF+C' does."
        )


def _stamp(block: bytes) -> float | None:
    match = _STAMP.match(block)
    return float(match[1]) if match else None


def _blocks(file: File, header: Header, records: Iterable[int]) -> Iterator[bytes]:
    spans = [
        (header.size + channel.offset, channel.samples_per_record * header.sample_bytes)
        for channel in header.channels
        if channel.holds_annotations
    ]
    if not spans:
        return
    with explaining_errors(file.location), file.open() as opened:
        stream = getattr(opened, "raw", opened)  # a buffer would fetch the signals too
        for record in records:
            for offset, size in spans:
                stream.seek(offset + record * header.record_bytes)
                yield stream.read(size)
