"""All the scores of a sweep's predictions: over folds, for each patient, and on the test."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from eegsweep.data import Corpus, EventRule, source_weights
from eegsweep.evaluation._background import BackgroundSample
from eegsweep.evaluation._predictions import Predictions
from eegsweep.evaluation._scores.bootstrap import group_interval, metric_interval
from eegsweep.evaluation._scores.events import RULES, EventCounts, count_events
from eegsweep.evaluation._scores.jackknife import Jackknife, event_jackknife, metric_jackknife
from eegsweep.evaluation._scores.metrics import (
    Scores,
    confusion_matrix,
    defined,
    score,
    stage_scores,
)
from eegsweep.evaluation._splits.types import Split

_COUNTS = ("seizures", "found", "false_alarms")


@dataclass(frozen=True, eq=False)
class Scorer:
    """Computes a sweep's metrics from predictions: pooled, by patient and by source."""

    corpus: Corpus
    split: Split
    metric: str
    has_events: bool
    max_false_alarms: float
    sample: BackgroundSample | None = None  # if only that is predicted

    @property
    def metric_needs_events(self) -> bool:
        return self.metric.startswith("event_")

    def scores(self, predictions: Predictions, events: EventCounts | None = None) -> Scores:
        labels, probabilities = predictions.labels, predictions.probabilities
        weights = self._weights(predictions)
        scores = score(labels, probabilities, self.corpus.positive, weights)
        if self.corpus.annotated and self.corpus.task == "stages":
            scores |= stage_scores(labels, probabilities, self.corpus.classes, weights)
        return scores | (defined(events.summary()) if events else {})

    def _weights(self, predictions: Predictions) -> np.ndarray | None:
        starts, weights = predictions.ranges[:, 0], None
        if len(self.corpus.sources[0]) > 1:
            weights = source_weights(predictions.labels, self.corpus.source_at(starts))
        if self.sample is None:
            return weights
        return self.sample.weight_at(starts) * (1 if weights is None else weights)

    def count_events(self, predictions: Predictions) -> EventCounts:
        """In a sample, each piece's false alarms and seconds count for those left out too."""
        events = count_events(predictions, self.corpus)
        if self.sample:
            starts = predictions.ranges[:, 0]
            pieces = np.searchsorted(events.starts, starts, side="right") - 1
            mean = np.bincount(pieces, self.sample.weight_at(starts)) / np.bincount(pieces)
            events.counts[:, :, 2:] *= mean[:, None]
        return events

    def by_source(self, predictions: Predictions, events: EventCounts | None) -> dict[str, Any]:
        """Each source's scores and counts. Empty for a single data set, which has no name."""
        corpus, found = self.corpus, {}
        if not corpus.sources[0][0]:
            return {}
        owners = corpus.source_at(predictions.ranges[:, 0])
        for source in np.unique(owners):
            own = predictions.take(owners == source)
            alarms = events and events.take(corpus.source_at(events.starts) == source)
            found[corpus.sources[0][source]] = {
                "scores": self.scores(own, alarms),
                **dict(zip(_COUNTS, self._counts(own, alarms), strict=True)),
                "hours": float(np.diff(own.ranges).sum() / corpus.sfreq / 3600),
            }
        return found

    def _counts(self, predictions: Predictions, events: EventCounts | None) -> list[Any]:
        """Events of a detector, or else segments. Other tasks have nothing to count."""
        if events:
            return events.counts[0, :, :3].sum(axis=0).astype(int).tolist()
        if self.corpus.annotated or (ictal := self.corpus.seizure_class) is None:
            return [None] * len(_COUNTS)
        true, called = predictions.labels == ictal, predictions.probabilities.argmax(1) == ictal
        return [int(each.sum()) for each in (true, true & called, ~true & called)]

    def by_patient(self, predictions: Predictions, events: EventCounts | None) -> dict[str, Scores]:
        names, numbers = self.corpus.patients
        owners = numbers[self.corpus.recording_at(predictions.ranges[:, 0])]
        scores = {}
        for patient in np.unique(owners):
            if name := names[patient]:
                alarms = events and events.take(events.patients == patient)
                scores[name] = self.scores(predictions.take(owners == patient), alarms)
        return scores

    def cross_fit(self, folds: Sequence[EventCounts]) -> tuple[EventCounts, EventRule]:
        """Each fold under the rule that the other folds choose; and the rule that all choose."""
        limit = self.max_false_alarms if self.metric == "event_sensitivity" else None
        chosen = []
        for fold in folds:
            others = [other for other in folds if other is not fold]
            chosen.append(fold.under(EventCounts.join(others).best_rule(limit) if others else 0))
        return EventCounts.join(chosen), RULES[EventCounts.join(folds).best_rule(limit)]

    def test(
        self,
        parts: list[Predictions],
        rules: Sequence[EventRule | None],
        lacking: Sequence[Predictions] = (),
    ) -> dict[str, Any]:
        """The pooled scores of parts that may each have their own event rule.

        `lacking` are the same parts, predicted with as many channels missing as a model may lack.
        """
        predictions, events = self.pool(parts, rules)
        cost = None
        if lacking:
            cost = {
                "channels": self.corpus.may_lack,
                "scores": self.scores(*self.pool(lacking, rules)),
            }
        return {
            "scores": self.scores(predictions, events),
            "interval": self.interval(self.metric, predictions, events),
            "confusion": confusion_matrix(predictions.labels, predictions.probabilities).tolist(),
            "patients": self.by_patient(predictions, events),
            "sources": self.by_source(predictions, events),
            "missing_channels": cost,
        }

    def pool(
        self, parts: Sequence[Predictions], rules: Sequence[EventRule | None]
    ) -> tuple[Predictions, EventCounts | None]:
        pairs = zip(parts, rules, strict=True)
        counts = [count_events(part, self.corpus, [rule]) for part, rule in pairs if rule]
        return Predictions.join(list(parts)), EventCounts.join(counts) if counts else None

    def interval(
        self, metric: str, predictions: Predictions, events: EventCounts | None
    ) -> list[float]:
        if events and metric.startswith("event_"):
            distinct, group = np.unique(self.split.group_at(events.starts), return_inverse=True)
            return group_interval(
                lambda counts: events.scores(counts[group])[metric][0], len(distinct)
            )
        labels, probabilities = predictions.labels, predictions.probabilities
        groups = self.split.group_at(predictions.ranges[:, 0])
        positive, weights = self.corpus.positive, self._weights(predictions)
        return metric_interval(metric, labels, probabilities, groups, positive, weights)

    def jackknife(self, predictions: Predictions, events: EventCounts | None) -> Jackknife:
        if events and self.metric_needs_events:
            return event_jackknife(self.metric, events, self.split.group_at(events.starts))
        labels, probabilities = predictions.labels, predictions.probabilities
        groups = self.split.group_at(predictions.ranges[:, 0])
        positive, weights = self.corpus.positive, self._weights(predictions)
        return metric_jackknife(self.metric, labels, probabilities, groups, positive, weights)


class Validation:
    """A trial's cross-validation scores, over the folds that it has done so far."""

    def __init__(self, scorer: Scorer) -> None:
        self._scorer = scorer
        self._folds: list[Predictions] = []
        self._counts: list[EventCounts] = []
        self.rule: EventRule | None = None
        self.patients: dict[str, Scores] = {}
        self.sources: dict[str, Any] = {}
        self.jackknife: Jackknife = []

    @property
    def is_whole(self) -> bool:
        return len(self._folds) == len(self._scorer.split.folds)

    def add(self, fold: Predictions) -> None:
        scorer, events = self._scorer, None
        self._folds.append(fold)
        self.pooled = Predictions.join(self._folds)
        is_final = self.is_whole and scorer.sample is None
        # A trial that is pruned on another metric never pays for its events.
        if scorer.has_events and (is_final or scorer.metric_needs_events):
            uncounted = self._folds[len(self._counts) :]
            self._counts += [scorer.count_events(part) for part in uncounted]
            events, self.rule = scorer.cross_fit(self._counts)
        self.scores = scorer.scores(self.pooled, events)
        if is_final:
            self.patients = scorer.by_patient(self.pooled, events)
            self.sources = scorer.by_source(self.pooled, events)
            self.jackknife = scorer.jackknife(self.pooled, events)
