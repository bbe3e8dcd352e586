"""Score events as SzCORE does, and choose the rule that makes them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise, product

import numpy as np
from timescoring.annotations import Annotation
from timescoring.scoring import EventScoring

from eegsweep.data import AlarmCurve, Corpus, EventRule
from eegsweep.evaluation._predictions import Predictions

# The plainest rule is first, and wins a tie. The last never raises an alarm.
RULES = (
    *(
        EventRule(threshold, smoothing, duration)
        for threshold, smoothing, duration in product(
            (0.5, 0.6, 0.4, 0.7, 0.3, 0.8, 0.9, 0.95, 0.99), (5, 15, 1), (5, 10, 1)
        )
    ),
    EventRule(threshold=2.0),
)
_SZCORE = EventScoring.Parameters()
# Even in log odds, after one that is never passed.
_THRESHOLDS = (2.0, *(1 / (1 + np.exp(-np.arange(9, -3.1, -0.2)))).round(5).tolist())


@dataclass(frozen=True, eq=False)
class EventCounts:
    """Seizures, detections and false alarms under each event rule.

    They are counted for each piece of a recording that was scored without a break.
    """

    counts: np.ndarray  # (rules, pieces, 4): seizures, those found, false alarms, seconds
    starts: np.ndarray  # each piece's place in the corpus
    patients: np.ndarray
    delays: np.ndarray  # (rules, pieces) of lists: each found seizure's, in seconds

    @classmethod
    def join(cls, parts: Sequence["EventCounts"]) -> "EventCounts":
        return cls(
            np.concatenate([part.counts for part in parts], axis=1),
            np.concatenate([part.starts for part in parts]),
            np.concatenate([part.patients for part in parts]),
            np.concatenate([part.delays for part in parts], axis=1),
        )

    def under(self, rule: int) -> "EventCounts":
        return replace(self, counts=self.counts[[rule]], delays=self.delays[[rule]])

    def take(self, pieces: np.ndarray) -> "EventCounts":
        places = self.starts[pieces], self.patients[pieces]
        return EventCounts(self.counts[:, pieces], *places, self.delays[:, pieces])

    def summary(self) -> dict[str, float]:
        """The scores of the first rule, the hours behind them, and the median delay."""
        delays = [delay for piece in self.delays[0] for delay in piece]
        return {
            **{name: values[0] for name, values in self.scores().items()},
            "hours_scored": self.counts[0, :, 3].sum() / 3600,
            "detection_delay": float(np.median(delays)) if delays else np.nan,
        }

    def scores(self, weights: np.ndarray | None = None) -> dict[str, np.ndarray]:
        """For each rule. Counts are summed for each patient, and scores averaged over patients."""
        weights = np.ones(len(self.starts)) if weights is None else weights
        own = self.patients[:, None] == np.unique(self.patients)
        seizures, found, false, seconds = self.counts.transpose(2, 0, 1) @ (own * weights[:, None])
        shares = weights @ own / own.sum(axis=0)

        def mean(tops: np.ndarray, bottoms: np.ndarray) -> np.ndarray:
            with np.errstate(invalid="ignore"):
                ratios = np.where(bottoms > 0, tops / np.maximum(bottoms, 1e-12), 0)
                return ratios @ shares / ((bottoms > 0) @ shares)

        return {
            "event_sensitivity": mean(found, seizures),
            "event_precision": mean(found, found + false),
            "event_f1": mean(2 * found, found + false + seizures),
            "false_alarms_per_day": mean(86400 * false, seconds),
        }

    def best_rule(self, max_false_alarms: float | None) -> int:
        """By F1, or else the most sensitive that keeps to the limit."""
        scores = self.scores()
        if np.isnan(scores["event_sensitivity"]).all():
            return 0
        merit = np.nan_to_num(scores["event_f1"])
        if max_false_alarms is not None:
            allowed = scores["false_alarms_per_day"] <= max_false_alarms
            merit = np.where(allowed, scores["event_sensitivity"] + 1e-6 * merit, -1)
        return int(merit.round(12).argmax())


def count_events(
    predictions: Predictions, corpus: Corpus, rules: Sequence[EventRule] = RULES
) -> EventCounts:
    starts, stops = predictions.ranges.T
    recordings = corpus.recording_at(starts)
    breaks = np.flatnonzero((starts[1:] != stops[:-1]) | (np.diff(recordings) != 0)) + 1
    edges = np.r_[0, breaks, len(starts)]
    seizures = corpus.stretches[corpus.stretches[:, 2] == corpus.seizure_class, :2]
    counts, delays = [], np.empty((len(rules), len(edges) - 1), object)
    window = float(predictions.window) or np.nan
    for piece, (first, last) in enumerate(pairwise(edges.tolist())):
        inside = (seizures.clip(starts[first], stops[last - 1]) - starts[first]) / corpus.sfreq
        truth = [(onset, offset) for onset, offset in inside.tolist() if onset < offset]
        rows, gaps = zip(
            *_count(truth, predictions.probabilities[first:last, 1], rules), strict=True
        )
        counts.append(np.array(rows, dtype=float))
        for number, (rule, own) in enumerate(zip(rules, gaps, strict=True)):
            # An alarm that was raised before the onset is not late. An unknown window stays NaN.
            delays[number, piece] = [max(gap + rule.lag + window, 0.0) for gap in own]
    places = starts[edges[:-1]], corpus.patients[1][recordings[edges[:-1]]]
    return EventCounts(np.stack(counts, 1), *places, delays)


def best_rule(predictions: Predictions, corpus: Corpus) -> EventRule:
    """By event F1."""
    return RULES[count_events(predictions, corpus).best_rule(None)]


def alarm_curve(predictions: Predictions, corpus: Corpus, rule: EventRule) -> AlarmCurve:
    """The rule at every threshold, with its counts summed over all recordings."""
    thresholds = sorted({*_THRESHOLDS, rule.threshold}, reverse=True)
    rules = [replace(rule, threshold=threshold) for threshold in thresholds]
    seizures, found, false, _ = count_events(predictions, corpus, rules).counts.sum(axis=1).T
    return AlarmCurve(
        thresholds,
        # At a low threshold alarms merge, and their count falls though the model is no better.
        np.maximum.accumulate(found).astype(int).tolist(),
        np.maximum.accumulate(false).astype(int).tolist(),
        int(seizures[0]),
        float(np.count_nonzero(predictions.labels == 0) / 3600),
    )


def _count(
    truth: list[tuple[float, float]], probabilities: np.ndarray, rules: Sequence[EventRule]
) -> Sequence[tuple[Sequence[int], list[float]]]:
    """Each rule's counts, and its gaps. Rules share smoothing and runs, and often their events."""
    seconds = len(probabilities)
    reference = Annotation(truth, 1, seconds)
    smoothed, runs, scored, rows = {}, {}, {}, []
    for rule in rules:
        if rule.smoothing not in smoothed:
            smoothed[rule.smoothing] = rule.smoothed(probabilities)
        if (level := (rule.smoothing, rule.threshold)) not in runs:
            runs[level] = rule.runs(smoothed[rule.smoothing])
        if (events := tuple(rule.kept(runs[level]))) not in scored:
            scoring = EventScoring(reference, Annotation(list(events), 1, seconds))
            counts = scoring.refTrue, scoring.tp, scoring.fp, seconds
            scored[events] = counts, _gaps(truth, events)
        rows.append(scored[events])
    return rows


def _gaps(truth: list[tuple[float, float]], events: Sequence[tuple[int, int]]) -> list[float]:
    """From each found seizure's onset to that of its first event. A long one is not split."""
    seizures = list[list[float]]()
    for onset, offset in truth:
        if seizures and onset - seizures[-1][1] < _SZCORE.minDurationBetweenEvents:
            seizures[-1][1] = offset
        else:
            seizures.append([onset, offset])
    gaps = []
    for onset, offset in seizures:
        early, late = onset - _SZCORE.toleranceStart, offset + _SZCORE.toleranceEnd
        gaps += [start - onset for start, stop in events if early < stop and start < late][:1]
    return gaps
