"""Find a model's worst mistakes, from its predictions alone."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from timescoring.annotations import Annotation
from timescoring.scoring import EventScoring

from eegsweep.data import Corpus, EventRule
from eegsweep.evaluation import Predictions

MISSED, FALSE_ALARM, CONFUSED = "missed", "false alarm", "confused"
_OF_EACH_KIND = 3

Part = tuple[Predictions, EventRule | None]


@dataclass(frozen=True, eq=False)
class Mistake:
    """A stretch of a recording that a model got wrong, such as a missed seizure."""

    kind: str
    recording: int
    start: int  # these three are positions in the corpus
    stop: int
    peak: int  # where the probability is highest
    probability: float  # there, of class `about`
    about: int
    truth: int
    piece: Predictions  # the unbroken run of predictions that holds it
    rule: EventRule | None

    @property
    def badness(self) -> tuple[float, int]:
        """How sure the model was of the wrong answer, and then for how long."""
        sureness = 1 - self.probability if self.kind == MISSED else self.probability
        return round(sureness, 6), self.stop - self.start


def all_mistakes(parts: Sequence[Part], corpus: Corpus) -> Iterator[Mistake]:
    """Every wrong event under a rule. With no rule, each piece's worst unit of each kind."""
    for predictions, rule in parts:
        for recording, piece in _pieces(predictions, corpus):
            if rule:
                yield from _wrong_events(recording, piece, rule, corpus)
            else:
                yield from _wrong_units(recording, piece, corpus)


def worst(mistakes: Iterable[Mistake]) -> dict[str, list[Mistake]]:
    """A few of each kind, from different recordings, and the worst first."""
    found: dict[str, dict[int, Mistake]] = {MISSED: {}, FALSE_ALARM: {}, CONFUSED: {}}
    for mistake in sorted(mistakes, key=lambda each: each.badness, reverse=True):
        found[mistake.kind].setdefault(mistake.recording, mistake)
    return {kind: list(own.values())[:_OF_EACH_KIND] for kind, own in found.items() if own}


def _pieces(predictions: Predictions, corpus: Corpus) -> Iterator[tuple[int, Predictions]]:
    starts, stops = predictions.ranges.T
    recordings = corpus.recording_at(starts)
    breaks = np.flatnonzero((starts[1:] > stops[:-1]) | (np.diff(recordings) != 0)) + 1
    for first, last in pairwise([0, *breaks.tolist(), len(starts)]):
        yield int(recordings[first]), predictions.take(slice(first, last))


def _wrong_events(
    recording: int, piece: Predictions, rule: EventRule, corpus: Corpus
) -> Iterator[Mistake]:
    """As they are scored: an alarm near a seizure finds it, and is not false."""
    first, last, seconds = piece.ranges[0, 0], piece.ranges[-1, 1], len(piece.labels)
    seizures = corpus.stretches[corpus.stretches[:, 2] == corpus.seizure_class, :2]
    inside = (seizures.clip(first, last) - first) / corpus.sfreq
    truth = [(onset, offset) for onset, offset in inside[inside[:, 0] < inside[:, 1]].tolist()]
    smoothed = rule.smoothed(piece.probabilities[:, 1])
    alarms = rule.kept(rule.runs(smoothed))
    if not truth and not alarms:
        return
    scored = EventScoring(Annotation(truth, 1, seconds), Annotation(alarms, 1, seconds))
    slack = EventScoring.Parameters()

    def touches(mask: np.ndarray, onset: float, offset: float) -> bool:
        return bool(mask[max(0, round(onset * scored.fs)) : round(offset * scored.fs)].any())

    wrong = [
        (MISSED, onset, offset)
        for onset, offset in scored.ref.events
        if not touches(scored.hyp.mask, onset - slack.toleranceStart, offset + slack.toleranceEnd)
    ]
    wrong += [
        (FALSE_ALARM, onset, offset)
        for onset, offset in scored.hyp.events
        if not touches(scored.tpMask, onset, offset)
    ]
    for kind, onset, offset in wrong:
        row = min(int(onset), seconds - 1)
        row += int(smoothed[row : max(row + 1, int(np.ceil(offset)))].argmax())
        start, stop = (int(first + round(time * corpus.sfreq)) for time in (onset, offset))
        place = start, stop, int(piece.ranges[row].mean())
        is_ictal = int(kind == MISSED)
        yield Mistake(kind, recording, *place, float(smoothed[row]), 1, is_ictal, piece, rule)


def _wrong_units(recording: int, piece: Predictions, corpus: Corpus) -> Iterator[Mistake]:
    true, called = piece.labels, piece.probabilities.argmax(axis=1)
    ictal = None if corpus.annotated and corpus.task != "detection" else corpus.seizure_class
    kinds = {CONFUSED: true != called}
    if ictal is not None:
        kinds = {
            MISSED: (true == ictal) & (called != ictal),
            FALSE_ALARM: (true != ictal) & (called == ictal),
            CONFUSED: (true != called) & (true != ictal) & (called != ictal),
        }
    for kind, is_wrong in kinds.items():
        if len(rows := np.flatnonzero(is_wrong)):
            about = (true if kind == MISSED else called)[rows]
            values = piece.probabilities[rows, about]
            at = values.argmin() if kind == MISSED else values.argmax()
            start, stop = piece.ranges[rows[at]].tolist()
            classes = int(about[at]), int(true[rows[at]])
            place = start, stop, (start + stop) // 2
            yield Mistake(kind, recording, *place, float(values[at]), *classes, piece, None)
