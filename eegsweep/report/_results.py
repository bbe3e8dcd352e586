"""What a sweep has to show, read once. It may still be running."""

from dataclasses import replace
from functools import cached_property
from pathlib import PurePath
from typing import Any, cast

from eegsweep._files import naming_damage, read_json
from eegsweep._results.scores import EnsembleSummary, TrialSummary
from eegsweep._results.sweeps import SweepSummary
from eegsweep.data import AlarmCurve, Corpus, EventRule
from eegsweep.evaluation import Predictions, Scorer, Split, count_events
from eegsweep.report._findings import findings
from eegsweep.report._importance import importance
from eegsweep.report._mistakes import Part
from eegsweep.report._reference import Reference, find_reference
from eegsweep.report._ties import Ties
from eegsweep.search_spaces import Space
from eegsweep.store import COMPLETE, Home, Status, Sweep, TrialRecord, ranked, summarise


class Results:
    """A stored sweep as the reports read it: its summary, trials, split and predictions."""

    def __init__(self, home: Home, sweep: Sweep, status: Status | None = None) -> None:
        self.home, self.sweep, self.definition = home, sweep, sweep.definition
        self.status = status or sweep.status()
        self.records = sweep.trials()
        self._summary = stored = summarise(home, sweep, self.status, self.records)
        self.metric, self.test, tried = stored["metric"], stored["test"], stored["ensemble"]
        self.ensemble = tried if tried and tried["kept"] else None
        # The winner or, until there is one, the best trial so far.
        self.chosen: EnsembleSummary | TrialSummary | None = self.ensemble or stored["best"]
        winner = sweep.winner()
        self._key = winner.key if winner else ""

    @cached_property
    def summary(self) -> SweepSummary:
        shares = importance(self.space, self.records, self.definition.data["task"])
        found = findings(self.ties, self.reference, shares, self._summary["leaky"])
        cast(dict[str, Any], self._summary).update(found)
        return cast(SweepSummary, self._summary)

    @cached_property
    def ties(self) -> Ties:
        return Ties(self.space, [*map(self.with_jackknife, self.records)])

    @cached_property
    def reference(self) -> Reference | None:
        return find_reference(self.space, self.records)

    def with_jackknife(self, record: TrialRecord) -> TrialRecord:
        """Up to format 4 a trial has none, and it is worked out from its predictions."""
        if record.state != COMPLETE or record.jackknives:
            return record
        predictions, events = Predictions(**self.sweep.out_of_fold(record.number)), None
        if record.event_rule and self.scorer.metric_needs_events:
            events = count_events(predictions, self.corpus, [EventRule(**record.event_rule)])
        jackknife = self.scorer.jackknife(predictions, events)
        return replace(record, seed_scores=[record.score or 0.0], jackknives=[jackknife])

    @cached_property
    def scorer(self) -> Scorer:
        has_events = self.metric.startswith("event_")
        return Scorer(self.corpus, self.split, self.metric, has_events, self.space.max_false_alarms)

    @cached_property
    def leaders(self) -> list[TrialRecord]:
        return ranked(self.records)

    @cached_property
    def space(self) -> Space:
        return Space.from_dict(self.definition.space)

    @cached_property
    def corpus(self) -> Corpus:
        return Corpus.from_dict(self._problem["corpus"])

    @cached_property
    def split(self) -> Split:
        return Split.from_dict(self._problem["split"])

    @property
    def starts(self) -> list[dict[str, Any]]:
        return list(self.stored("starts", ()))

    def stored(self, key: str, default: Any) -> Any:
        """A part of its problem, which an older format may lack."""
        return self._problem.get(key, default)

    @cached_property
    def _problem(self) -> dict[str, Any]:
        return self.sweep.problem()

    @cached_property
    def tested(self) -> Predictions:
        return Predictions(**self.sweep.test_predictions(self._key))

    @cached_property
    def validated(self) -> Predictions:
        key = self._key if self.ensemble else self.summary["leaderboard"][0]["trial"]
        return Predictions(**self.sweep.out_of_fold(key))

    @property
    def event_rule(self) -> EventRule | None:
        chosen = self.summary["ensemble"] or self.chosen
        return EventRule(**rule) if chosen and (rule := chosen["event_rule"]) else None

    @property
    def alarm_curve(self) -> AlarmCurve | None:
        """The winner's, in validation."""
        winner, path = self.sweep.winner(), self.sweep.model_folder(self._key) / "model.json"
        if not winner or winner.budget != self.status.budget or not path.exists():
            return None
        with naming_damage(path, "Restore it from a copy."):
            curve = read_json(path).get("alarm_curve")
        return AlarmCurve(**curve) if curve else None

    @property
    def parts(self) -> list[Part]:
        """The test's predictions, or else validation's, with the rule that made their events."""
        if not self.test:
            return [(self.validated, self.event_rule)]
        if self.test["protocol"] != "nested" or not self.event_rule:
            return [(self.tested, self.event_rule)]
        parts: list[Part] = []
        for search in self.sweep.outer_folds():
            if winner := search.winner():
                rule = winner.event_rule(ranked(search.trials())[0])
                predictions = Predictions(**search.test_predictions(winner.key))
                parts.append((predictions, EventRule(**rule) if rule else None))
        return parts

    @property
    def test_groups(self) -> int:
        split = self.definition.split
        if split["by"] == "source":  # its folds name sources, and its groups are still patients
            return len(self.split.groups)
        return sum(map(len, split["folds"])) if split["nested"] else len(split["test"])

    @property
    def method(self) -> str:
        """What it searched, with no path."""
        space, source = self.space, self.definition.space_source
        return (
            PurePath(source).stem if space.families and source else PurePath(space.trainable).name
        )

    @property
    def data_name(self) -> str:
        return ", ".join(self.definition.sources or [self.definition.first_source])

    @property
    def group_noun(self) -> str:
        by = self.definition.split["by"]
        if by == "source":
            return "patient" if any(self.corpus.patients[0]) else "record"
        return "period" if by == "time" else by

    @property
    def unit_noun(self) -> str:
        if self.definition.space["score_by"] == "window":
            return "window"
        return "second" if self.corpus.annotated else "segment"
