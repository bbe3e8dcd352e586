"""The time-stamped annotation lists of EDF+ and BDF+, read without decoding any signal."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

import numpy as np

from eegsweep._errors import InputError
from eegsweep.data._core.seizure_marks import Event
from eegsweep.data._files.file_tree import File, explaining_errors
from eegsweep.data._formats.edf.header import Header

_BATCH_BYTES = 2**20
_LONGEST_SECONDS = 366 * 86400
_SEPARATOR = 0x14
_TIME = rb"\d+(?:\.\d*)?"
_STAMP = re.compile(rb"([+-]%b)\x14\x14" % _TIME)
# Nihon Kohden's exports start the next list with no NUL after the last.
_UNENDED_LIST = re.compile(rb"\x14(?=[+-]%b(?:\x15(?:%b)?)?\x14[^\x00])" % (_TIME, _TIME))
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
            zero = _stamp(batch[0]) or 0.0
            if all(each.holds_annotations for each in header.channels):
                zero %= 1  # with no signal, a record may begin at its first event
        # Most records hold their time stamp alone, with no text after a separator.
        has_text = ((batch[:, :-1] == _SEPARATOR) & (batch[:, 1:] > _SEPARATOR)).any(axis=1)
        lists = _UNENDED_LIST.sub(b"\x14\0", b"\0".join(batch[has_text]))
        for onset, duration, texts in _LIST_WITH_TEXT.findall(lists):
            events += [
                Event(float(onset) - zero, float(duration or 0), text.decode(errors="replace"))
                for text in texts.split(b"\x14")
                if text.strip()
            ]
    return events


def read_stretches(file: File, header: Header) -> list[tuple[float, Header]]:
    """Each run of records with no pause, and the seconds from the first sample to its own."""
    if not header.may_have_gaps or not can_hold_annotations(header):
        return [(0.0, header)]
    step, count = header.record_seconds, header.n_records
    tolerance = min(0.1, step / 2)
    # Many systems mark every export as discontinuous; the last record's time tells.
    zero, last = (_stamp(next(_batches(file, header, at, at + 1))[0]) for at in (0, count - 1))
    if zero is None or (last is not None and abs(last - zero - (count - 1) * step) <= tolerance):
        return [(0.0, header)]
    starts = [(0, 0.0)]
    rows = (row for batch in _batches(file, header, 0, count) for row in batch)
    for record, stamp in enumerate(map(_stamp, rows)):
        first, seconds = starts[-1]
        pause = 0.0 if stamp is None else stamp - zero - seconds - (record - first) * step
        if pause < -step / 2:
            raise InputError(
                f"{file.location} is discontinuous (EDF+D), and its data record {record + 1:,} "
                "starts before the one before it ends. Export it again, or leave it out."
            )
        if stamp is not None and not stamp - zero < _LONGEST_SECONDS:
            raise InputError(
                f"{file.location} is discontinuous (EDF+D), and its data record {record + 1:,} "
                "starts over a year after the first. Export it again, or leave it out."
            )
        if stamp is not None and pause > tolerance:
            starts.append((record, round(stamp - zero, 9)))
    return [
        (seconds, replace(header, skipped=first, n_records=end - first))
        for (first, seconds), (end, _) in pairwise([*starts, (count, 0.0)])
    ]


def _stamp(record: np.ndarray) -> float | None:
    match = _STAMP.match(record.tobytes())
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
            stream.seek(header.first_byte + record * header.record_bytes + low)
            size = (count - 1) * header.record_bytes + high - low
            if len(content := stream.read(size)) < size:
                raise InputError(f"{file.location} is cut short. Download or copy it again.")
            rows = np.ndarray((count, high - low), np.uint8, content, 0, (header.record_bytes, 1))
            yield np.hstack([rows[:, offset - low :][:, :width] for offset, width in spans])
