"""The time-stamped annotation lists of EDF+ and BDF+, read without decoding any signal."""

import re
from collections.abc import Iterator

import numpy as np

from eegsweep._errors import InputError
from eegsweep.data._core.seizure_marks import Event
from eegsweep.data._files.file_tree import File, explaining_errors
from eegsweep.data._formats.edf.header import Header

_BATCH_BYTES = 2**20
_SEPARATOR = 0x14
_TIME = rb"\d+(?:\.\d*)?"
_STAMP = re.compile(rb"([+-]%b)\x14\x14" % _TIME)
_LIST_WITH_TEXT = re.compile(
    rb"([+-]%b)(?:\x15(%b)?)?\x14+([^\x00\x14][^\x00]*)" % (_TIME, _TIME),
)


def can_hold_annotations(header: Header) -> bool:
    return any(channel.holds_annotations for channel in header.channels)


def read_annotations(file: File, header: Header) -> list[Event]:
    """With onsets in seconds from the first sample."""
    events, zero = [], None
    for batch in _batches(file, header, 0, header.n_records):
        if zero is None:
            zero = _stamp(batch) or 0.0
        # Most records hold their time stamp alone, with no text after a separator.
        has_text = ((batch[:, :-1] == _SEPARATOR) & (batch[:, 1:] > _SEPARATOR)).any(axis=1)
        for onset, duration, texts in _LIST_WITH_TEXT.findall(b"\0".join(batch[has_text])):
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
    stamps = [
        stamp
        for record in (0, header.n_records - 1)
        for batch in _batches(file, header, record, record + 1)
        if (stamp := _stamp(batch)) is not None
    ]
    if len(stamps) < 2:
        return
    missing = stamps[-1] - stamps[0] - (header.n_records - 1) * header.record_seconds
    if abs(missing) > min(0.1, header.record_seconds / 2):
        raise InputError(
            f"{file.location} is discontinuous (EDF+D), with {abs(missing):g} s of gaps. Split it "
            "into continuous files, as EDFbrowser's 'Convert EDF+D to EDF+C' does."
        )


def _stamp(batch: np.ndarray) -> float | None:
    match = _STAMP.match(batch[0].tobytes())
    return float(match[1]) if match else None


def _batches(file: File, header: Header, first: int, last: int) -> Iterator[np.ndarray]:
    """The annotation bytes of some records at a time, as (records, bytes)."""
    spans = [
        (channel.offset, channel.samples_per_record * header.sample_bytes)
        for channel in header.channels
        if channel.holds_annotations
    ]
    if not spans:
        return
    # Reading through the signals is many times faster than seeking over them, record by record.
    step = max(1, _BATCH_BYTES // header.record_bytes)
    low, high = spans[0][0], sum(spans[-1])
    with explaining_errors(file.location), file.open() as stream:
        for record in range(first, last, step):
            count = min(step, last - record)
            stream.seek(header.size + record * header.record_bytes + low)
            size = (count - 1) * header.record_bytes + high - low
            if len(content := stream.read(size)) < size:
                raise InputError(f"{file.location} is cut short. Download or copy it again.")
            rows = np.ndarray((count, high - low), np.uint8, content, 0, (header.record_bytes, 1))
            yield np.hstack([rows[:, offset - low :][:, :width] for offset, width in spans])
