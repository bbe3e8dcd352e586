"""The header of an EDF, EDF+ or BDF file (Kemp and Olivan, Clin. Neurophysiol. 114, 2003)."""

import math
import re
from dataclasses import dataclass
from datetime import UTC, datetime
from itertools import accumulate
from typing import NamedTuple

from eegsweep._errors import InputError
from eegsweep.data._files.file_tree import File, explaining_errors

BLOCK_BYTES = 256  # the header has one block for the file and one for each signal
SIGNAL_FIELD_WIDTHS = (16, 80, 8, 8, 8, 8, 8, 80, 8, 32)
BDF_MARK = b"\xffBIOSEMI"

_ANONYMOUS_START = datetime(1985, 1, 1, tzinfo=UTC)


class Channel(NamedTuple):
    """One signal, as an EDF header describes it."""

    label: str
    unit: str
    limits: tuple[str, ...]  # physical minimum and maximum, then digital, as they are written
    samples_per_record: int
    offset: int  # in bytes, within a data record

    @property
    def holds_annotations(self) -> bool:
        return self.label.upper() in ("EDF ANNOTATIONS", "BDF ANNOTATIONS")


@dataclass(frozen=True)
class Header:
    """An EDF file's header: its signals, its start, and the layout of its data records."""

    channels: tuple[Channel, ...]
    sample_bytes: int
    record_bytes: int
    record_seconds: float
    n_records: int
    start: float | None
    may_have_gaps: bool
    patient: str  # the field as it is written
    skipped: int = 0  # the data records before those of one stretch

    @property
    def first_byte(self) -> int:
        return BLOCK_BYTES * (len(self.channels) + 1) + self.skipped * self.record_bytes


def read_header(file: File, warnings: list[str]) -> Header:
    with explaining_errors(file.location), file.open() as stream:
        first = stream.read(BLOCK_BYTES)
        _check_mark(file, first)
        n_signals = _count(file, first[252:256], "number of signals")
        blocks = stream.read(BLOCK_BYTES * n_signals)
    if len(blocks) < BLOCK_BYTES * n_signals:
        raise _truncated(file, "it ends inside its header")
    sample_bytes = 3 if first.startswith(BDF_MARK[:1]) else 2
    channels = _channels(file, blocks, n_signals, sample_bytes)
    record_bytes = sample_bytes * sum(channel.samples_per_record for channel in channels)
    if not record_bytes:
        raise InputError(f"{file.location} holds no signal. Export it again, or leave it out.")
    record_seconds = number(_text(first[244:252]))
    if not record_seconds >= 0:
        raise _broken(file, "duration of a data record", first[244:252])
    held = (file.size - BLOCK_BYTES - len(blocks)) // record_bytes
    return Header(
        channels=channels,
        sample_bytes=sample_bytes,
        record_bytes=record_bytes,
        record_seconds=record_seconds,
        n_records=_n_records(file, first[236:244], held, warnings),
        start=_start(first),
        may_have_gaps=first[193:197] == b"DF+D",
        patient=_text(first[8:88]),
    )


def number(text: str) -> float:
    """NaN for what is not a finite number."""
    try:
        value = float(text.replace(",", "."))
    except ValueError:
        return math.nan
    return value if math.isfinite(value) else math.nan


def _check_mark(file: File, first: bytes) -> None:
    if first.startswith((b"version https://git-lfs", b"/annex/objects", b"../")):
        raise InputError(
            f"{file.location} is a Git LFS or git-annex pointer, not the recording. "
            "Fetch the content (git lfs pull, or datalad get)."
        )
    if first and not first.startswith(BDF_MARK[:1]) and _text(first[:8]) not in ("0", ""):
        raise InputError(
            f"{file.location} is not an EDF or BDF file: it starts with {_text(first[:16])!r}. "
            "Download or export it again, or leave it out."
        )
    if len(first) < BLOCK_BYTES:
        raise _truncated(file, f"it has only {len(first)} bytes")


def _channels(file: File, blocks: bytes, n_signals: int, sample_bytes: int) -> tuple[Channel, ...]:
    starts = accumulate(SIGNAL_FIELD_WIDTHS, initial=0)
    columns = [
        [blocks[(at := start * n_signals + row * width) : at + width] for row in range(n_signals)]
        for start, width in zip(starts, SIGNAL_FIELD_WIDTHS, strict=False)
    ]
    channels, offset = [], 0
    for label, _, unit, *limits, _, count, _ in zip(*columns, strict=True):
        samples = _count(file, count, f"number of samples of {_text(label)!r}")
        channels.append(
            Channel(_text(label), _text(unit), tuple(map(_text, limits)), samples, offset)
        )
        offset += samples * sample_bytes
    return tuple(channels)


def _n_records(file: File, field: bytes, held: int, warnings: list[str]) -> int:
    if _text(field) in ("-1", "0"):
        if held:
            warnings.append(
                f"{file.location}: the header gives no length, as when a recording is not "
                "stopped properly. The length is taken from the size of the file."
            )
        return held
    stated = _count(file, field, "number of data records")
    if held == stated - 1 > 0:
        warnings.append(
            f"{file.location}: the last data record is incomplete, as when a recording is not "
            "stopped properly. It is left out."
        )
        return held
    if held < stated:
        raise _truncated(file, f"it holds {held:,} of the {stated:,} data records in its header")
    if held > stated:
        warnings.append(f"{file.location}: data past the length in the header are ignored.")
    return stated


def _start(first: bytes) -> float | None:
    full_year = re.match(rb"Startdate \d\d-[A-Za-z]{3}-(\d{4})", first[88:168])
    try:
        # The year is "yy" after 2084, and is then in the recording field alone.
        day, month, short_year = re.findall(rb"\d+|yy", first[168:176])
        hour, minute, second = map(int, re.findall(rb"\d+", first[176:184]))
        year = int(full_year[1]) if full_year else 1985 + (int(short_year) - 85) % 100
        start = datetime(year, int(month), int(day), hour, minute, second, tzinfo=UTC)
    except ValueError:
        return None
    return None if start == _ANONYMOUS_START else start.timestamp()


def _text(field: bytes) -> str:
    field = field.partition(b"\0")[0].replace(b"\x83\xca", b"u")  # Shift JIS for µ
    try:
        return field.decode().strip()
    except UnicodeDecodeError:
        return field.decode("latin-1").strip()


def _count(file: File, field: bytes, what: str) -> int:
    value = number(_text(field))
    if not (0 <= value < 10 ** len(field) and value.is_integer()):
        raise _broken(file, what, field)
    return int(value)


def _broken(file: File, what: str, field: bytes) -> InputError:
    return InputError(
        f"{file.location} has a broken header: the {what} is {_text(field)!r}. "
        "Download or export it again, or leave it out."
    )


def _truncated(file: File, sign: str) -> InputError:
    return InputError(
        f"{file.location} is truncated: {sign}. Download or copy it again, or leave it out."
    )
