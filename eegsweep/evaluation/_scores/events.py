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
# Even in log odds, after one that is never passed.
_THRESHOLDS = (2.0, *(1 / (1 + np.exp(-np.arange(9, -3.1, -0.2)))).round(5).tolist())


@dataclass(frozen=True, eq=False)
class EventCounts:
    """For pieces of recordings that were scored without a break."""

    counts: np.ndarray  # (rules, pieces, 4): seizures, those found, false alarms, seconds
    starts: np.ndarray  # each piece's place in the corpus
    patients: np.ndarray

    @classmethod
    def join(cls, parts: Sequence["EventCounts"]) -> "EventCounts":
        return cls(
            np.concatenate([part.counts for part in parts], axis=1),
            np.concatenate([part.starts for part in parts]),
            np.concatenate([part.patients for part in parts]),
        )

    def under(self, rule: int) -> "EventCounts":
        return EventCounts(self.counts[rule : rule + 1], self.starts, self.patients)

    def take(self, pieces: np.ndarray) -> "EventCounts":
        return EventCounts(self.counts[:, pieces], self.starts[pieces], self.patients[pieces])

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
    counts = []
    for first, last in pairwise(edges.tolist()):
        inside = (seizures.clip(starts[first], stops[last - 1]) - starts[first]) / corpus.sfreq
        truth = [(onset, offset) for onset, offset in inside.tolist() if onset < offset]
        counts.append(_count(truth, predictions.probabilities[first:last, 1], rules))
    firsts = edges[:-1]
    return EventCounts(np.stack(counts, 1), starts[firsts], corpus.patients[1][recordings[firsts]])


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
) -> np.ndarray:
    """Rules share their smoothing and their runs, and many give the same events."""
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
            scored[events] = (scoring.refTrue, scoring.tp, scoring.fp, seconds)
        rows.append(scored[events])
    return np.array(rows, dtype=float)
