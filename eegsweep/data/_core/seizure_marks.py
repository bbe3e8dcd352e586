"""Find the seizures among events that people named freely."""

import re
import unicodedata
from collections.abc import Iterable
from enum import Enum, auto
from functools import lru_cache
from typing import NamedTuple

from eegsweep.data._core.messages import some_of
from eegsweep.data._core.seizures import Interval, merged

# An electrical and a clinical onset, or end, this close together belong to one seizure.
SAME_SEIZURE_SECONDS = 120
# A bare "seizure" this soon after an open onset is a remark on that seizure.
_REMARK_SECONDS = 1800
# Exporters give a marker the length of one sample.
_LONGEST_MARKER_SECONDS = 0.1

# With the Temple University corpus's codes, such as fnsz.
_NAME = r"(?:sz|szr|seiz|seizures?|ictal|(?:fn|gn|sp|cp|ab|tn|cn|tc|at|my)sz)"
_SEIZURE = re.compile(rf"\b{_NAME}(?:onset|start|offset|end)?\b")
_DENIED = re.compile(
    rf"\b(?:non|pre|post|inter|peri|pseudo) {_NAME}\b"
    rf"|\b(?:no|not|without|before|after)(?: (?!change)\w+){{0,2}} {_NAME}\b"
    rf"|\b{_NAME} (?:free|none|no|false)$"
    r"|\b(?:free|non ?epileptic|psychogenic|pnes|button|medications?|meds|history|precautions?)\b"
)
_DOUBTED = re.compile(
    r"\b(?:possibl[ey]|probabl[ey]|suspected|questionable|maybe|like|detect\w+|alarm)\b"
)
_ONSET = re.compile(rf"\b{_NAME}?(?:onset|start(?:s|ed)?|begins?|beginning)\b|^{_NAME} on$")
_END = re.compile(rf"\b{_NAME}?(?:offset|end(?:s|ed)?|stop(?:s|ped)?)\b|^{_NAME} (?:off|over)$")


class Event(NamedTuple):
    onset: float
    duration: float  # 0 for a marker
    text: str


class Mark(Enum):
    SEIZURE = auto()
    ONSET = auto()
    END = auto()
    DOUBTFUL = auto()


class Marked(NamedTuple):
    seizures: list[Interval]
    unpaired: list[Event]  # they tell of a seizure, but not of its extent

    @property
    def is_usable(self) -> bool:
        """False if there was a seizure, yet none can be placed: that is not seizure-free."""
        return bool(self.seizures) or not self.unpaired


@lru_cache(maxsize=4096)
def mark_of(text: str) -> Mark | None:
    text = unicodedata.normalize("NFKC", text)  # East Asian keyboards type full-width letters
    words = " ".join(re.findall("[a-z]+", re.sub("(?<=[a-z])(?=[A-Z])", " ", text).lower()))
    if not _SEIZURE.search(words) or _DENIED.search(words):
        return None
    if "?" in text or _DOUBTED.search(words):
        return Mark.DOUBTFUL
    if _END.search(words):
        return Mark.END
    return Mark.ONSET if _ONSET.search(words) else Mark.SEIZURE


def marked_seizures(events: Iterable[Event], location: str, warnings: list[str]) -> Marked:
    """Events with a duration, and onset markers paired with end markers."""
    marks = [event for event in events if mark_of(event.text)]
    # Where one seizure ends as the next begins, the end comes first.
    marks.sort(key=lambda event: (event.onset, mark_of(event.text) is not Mark.END))
    doubtful = [event for event in marks if mark_of(event.text) is Mark.DOUBTFUL]
    certain = [event for event in marks if mark_of(event.text) is not Mark.DOUBTFUL]
    seizures = merged(_intervals(certain))
    unpaired = [
        event
        for event in certain
        if not any(onset - 1 <= event.onset <= offset + 1 for onset, offset in seizures)
    ]
    if doubtful:
        warnings.append(
            f"{location}: not counted as a seizure, being unconfirmed: {_listed(doubtful)}. "
            "Rename it 'seizure' if it is one."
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


def _continues(opening: Event, event: Event) -> bool:
    is_remark = mark_of(opening.text) is Mark.ONSET and mark_of(event.text) is Mark.SEIZURE
    return event.onset - opening.onset <= (_REMARK_SECONDS if is_remark else SAME_SEIZURE_SECONDS)


def _listed(events: list[Event]) -> str:
    return some_of([f"{event.text!r} at {event.onset:g} s" for event in events], shown=3)
