"""Find the seizures among events that people named freely."""

from collections.abc import Iterable
from typing import NamedTuple

from eegsweep.data._core.messages import some_of
from eegsweep.data._core.seizure_words import Mark, mark_of, says_only_end
from eegsweep.data._core.seizures import Interval, merged

# An electrical and a clinical onset, or end, this close together belong to one seizure.
SAME_SEIZURE_SECONDS = 120
# A bare "seizure" this soon after an open onset is a remark on that seizure.
_REMARK_SECONDS = 1800
# Exporters give a marker the length of one sample.
_LONGEST_MARKER_SECONDS = 0.1
# Some give it a second or two. Past that, an event spans what it names.
_LONGEST_EDGE_SECONDS = 2


class Event(NamedTuple):
    onset: float
    duration: float  # 0 for a marker
    text: str


class Marked(NamedTuple):
    seizures: list[Interval]
    unpaired: list[Event]  # they tell of a seizure, but not of its extent

    @property
    def is_usable(self) -> bool:
        """False if there was a seizure, yet none can be placed: that is not seizure-free."""
        return bool(self.seizures) or not self.unpaired


def marked_seizures(events: Iterable[Event], location: str, warnings: list[str]) -> Marked:
    """Events with a duration, and onset markers paired with end markers."""
    marks = [event for event in events if mark_of(event.text)]
    # Where one seizure ends as the next begins, the end comes first.
    marks.sort(key=lambda event: (event.onset, mark_of(event.text) is not Mark.END))
    certain = [event for event in marks if mark_of(event.text) is not Mark.DOUBTFUL]
    seizures = merged(_intervals(certain))
    unpaired = [event for event in certain if not _within(event.onset, event.onset, seizures)]
    doubtful = [
        event
        for event in marks
        if mark_of(event.text) is Mark.DOUBTFUL
        and not _within(event.onset, event.onset + event.duration, seizures)
    ]
    if doubtful:
        warnings.append(
            f"{location}: not counted as a seizure, being unconfirmed or unclear: "
            f"{_listed(doubtful)}. Rename it 'seizure' if it is one."
        )
    lone_ends = [
        event
        for event in certain
        if (event.onset, event.onset + event.duration) in seizures
        and mark_of(event.text) is Mark.END
        and says_only_end(event.text)
    ]
    if lone_ends:
        warnings.append(
            f"{location}: counted as a seizure, having a duration and no onset before it, though "
            f"it may mark only an end: {_listed(lone_ends)}. Rename it if it is none."
        )
    if unpaired:
        warnings.append(
            f"{location}: left out, for want of a duration or of a matching onset or end: "
            f"{_listed(unpaired)}. Add what is missing, or list the seizures in a recordings.csv."
        )
    return Marked(seizures, unpaired)


def _intervals(marks: list[Event]) -> list[Interval]:
    intervals: list[Interval] = []
    opening: Event | None = None
    for event in marks:
        mark = mark_of(event.text)
        if opening is not None and _has_ended(opening, event):
            opening = None
        is_span = event.duration > _LONGEST_EDGE_SECONDS
        if mark is Mark.END and is_span and not (opening and says_only_end(event.text)):
            mark = Mark.SEIZURE
        if mark is Mark.END:
            if opening is not None:
                intervals.append((opening.onset, event.onset))
            elif intervals and 0 < event.onset - intervals[-1][1] <= SAME_SEIZURE_SECONDS:
                intervals.append((intervals[-1][0], event.onset))
            opening = None
            continue
        if event.duration > _LONGEST_MARKER_SECONDS:
            intervals.append((event.onset, event.onset + event.duration))
            if mark is Mark.SEIZURE:
                continue
        if opening is None or not _continues(opening, event):
            opening = event
    return [(onset, offset) for onset, offset in intervals if onset < offset]


def _within(start: float, stop: float, seizures: list[Interval]) -> bool:
    return any(onset - 1 <= start and stop <= offset + 1 for onset, offset in seizures)


def _has_ended(opening: Event, event: Event) -> bool:
    """A timed "focal onset seizure" does not wait for an end mark."""
    since = event.onset - opening.onset - opening.duration
    return opening.duration > _LONGEST_EDGE_SECONDS and since > SAME_SEIZURE_SECONDS


def _continues(opening: Event, event: Event) -> bool:
    is_remark = mark_of(opening.text) is Mark.ONSET and mark_of(event.text) is Mark.SEIZURE
    return event.onset - opening.onset <= (_REMARK_SECONDS if is_remark else SAME_SEIZURE_SECONDS)


def _listed(events: list[Event]) -> str:
    return some_of([f"{event.text!r} at {event.onset:g} s" for event in events], shown=3)
