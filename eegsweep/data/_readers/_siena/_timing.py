"""From a list's times of day to seconds within a recording, mending what has one reading."""

from eegsweep.data._core.recording import Recording
from eegsweep.data._core.seizures import Interval
from eegsweep.data._readers._siena._clock import DAY, apart, as_clock, clock_times, has_split_number
from eegsweep.data._readers._siena._list import ListedFile, TypedSeizure
from eegsweep.data._text.typed_lines import TypedLine

_ROUNDING_SECONDS = 1
_END_SLACK_SECONDS = 30  # many published EDFs run 20 s past their listed end
_USUAL_SEIZURE_SECONDS = 15 * 60  # at most


class UnsettledError(Exception):
    """The list has no single reading for a recording. The message says where and why."""


def seizures_of(entry: ListedFile, recording: Recording, mended: list[str]) -> list[Interval]:
    """`recording.start` is the header's, of which only the time of day is real."""
    if not entry.seizures:
        raise UnsettledError(f"{entry.where(entry.name)}: no seizure times follow the file name")
    start = _start(entry, recording, mended)
    return [_interval(entry, each, start, recording.seconds, mended) for each in entry.seizures]


def _start(entry: ListedFile, recording: Recording, mended: list[str]) -> float:
    """The time of day of the first sample."""
    header = None if recording.start is None else recording.start % DAY
    listed = {time: line for line in reversed(entry.starts) for time in _times(entry, line, mended)}
    if not listed:
        where = entry.where(entry.starts[0] if entry.starts else entry.name)
        if header is None:
            raise UnsettledError(f"{where}: neither the list nor the EDF header has a start time")
        mended.append(
            f"{where}: {recording.name} has no readable registration start time. "
            f"The EDF header's, {as_clock(header)}, is used."
        )
        return header
    sources: dict[float, str] = {time: f"line {line.number}" for time, line in listed.items()}
    if header is not None and all(apart(header, time) > _ROUNDING_SECONDS for time in listed):
        sources[header] = "the EDF header"
    if len(sources) == 1:
        return next(iter(sources))
    where = entry.where(next(iter(listed.values())))
    starts = " but ".join(f"at {as_clock(time)} by {source}" for time, source in sources.items())
    likely = _likely_starts(entry, list(sources), recording.seconds)
    if len(likely) != 1:
        readings = " or ".join(
            f"{onset:g}" for time in likely for onset in _onsets(entry, time)[:1]
        )
        so = f", so its first seizure starts at {readings} s" if readings else ""
        raise UnsettledError(f"{where}: {recording.name} starts {starts}{so}")
    mended.append(
        f"{where}: {recording.name} starts {starts}. "
        f"Only {as_clock(likely[0])} fits the other times, and is used."
    )
    return likely[0]


def _likely_starts(entry: ListedFile, starts: list[float], seconds: float) -> list[float]:
    """Those that put the seizures inside the file and, if any does, its end where it is listed."""
    possible = [start for start in starts if max(_onsets(entry, start), default=0) < seconds]
    ends = [time for line in entry.ends for time in clock_times(line.value)]
    ending_right = [
        start
        for start in possible
        if any(apart(start + seconds, end) <= _END_SLACK_SECONDS for end in ends)
    ]
    return ending_right or possible


def _onsets(entry: ListedFile, start: float) -> list[float]:
    lines = [seizure.start for seizure in entry.seizures if seizure.start]
    return [(time - start) % DAY for line in lines for time in clock_times(line.value)]


def _interval(
    entry: ListedFile, seizure: TypedSeizure, start: float, seconds: float, mended: list[str]
) -> Interval:
    if seizure.start is None or seizure.end is None:
        lacking = "end" if seizure.start else "start"
        raise UnsettledError(f"{entry.where(seizure.line)}: the seizure has no {lacking} time")
    onsets, offsets = (
        [(time - start) % DAY for time in _times(entry, line, mended)]
        for line in (seizure.start, seizure.end)
    )
    for line, times in ((seizure.start, onsets), (seizure.end, offsets)):
        if not times:
            raise UnsettledError(f"{entry.where(line)}: '{line.value}' is not a time like 19.58.36")
    for line, times in ((seizure.start, onsets), (seizure.end, offsets)):
        if len(times) > 1:
            readings = " or ".join(f"{on:g} to {off:g} s" for on in onsets for off in offsets)
            raise UnsettledError(
                f"{entry.where(line)}: '{line.value}' has more than one reading, "
                f"a seizure from {readings}"
            )
    onset, length = onsets[0], (offsets[0] - onsets[0]) % DAY
    where = f"{entry.where(seizure.start)}: the seizure at {seizure.start.value}"
    if onset >= seconds:
        raise UnsettledError(
            f"{where} is outside the recording, which starts at {as_clock(start)} "
            f"and lasts {seconds:g} s"
        )
    if onset + DAY < seconds:
        raise UnsettledError(f"{where} could be on more than one day of the recording")
    if length > 0 and (onset + length <= seconds or length <= _USUAL_SEIZURE_SECONDS):
        return onset, onset + length
    return onset, _mended_offset(entry, seizure.end, onset, length, start, seconds, mended)


def _mended_offset(
    entry: ListedFile,
    line: TypedLine,
    onset: float,
    length: float,
    start: float,
    seconds: float,
    mended: list[str],
) -> float:
    """An end far outside the recording is a slip in the hour, if another hour makes sense of it."""
    is_outside = (onset + length) % DAY > seconds
    fault = "outside the recording" if is_outside else "not after its start"
    cause = f"{entry.where(line)}: the seizure's end, {line.value}, is {fault}"
    offset = onset + length % 3600
    if not (is_outside and onset < offset <= min(seconds, onset + _USUAL_SEIZURE_SECONDS)):
        raise UnsettledError(cause)
    mended.append(f"{cause}. It is read as {as_clock(start + offset)}.")
    return offset


def _times(entry: ListedFile, line: TypedLine, mended: list[str]) -> list[int]:
    times = clock_times(line.value)
    if len(times) == 1 and has_split_number(line.value):
        mended.append(f"{entry.where(line)}: '{line.value}' is read as {as_clock(times[0])}.")
    return times
