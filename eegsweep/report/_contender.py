"""One side of a comparison: a sweep's winner, or one of its trials."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from eegsweep._results.scores import HeldOutSummary, ScoresByMetric
from eegsweep.data import EventRule
from eegsweep.evaluation import EventCounts, Predictions, SeedNoise, count_events
from eegsweep.report._results import Results
from eegsweep.store import TrialRecord, ranked

# The keys of a space that decide what is tried, and not what a setting does.
_OF_THE_SEARCH = (
    "description",
    "sampler",
    "pruner",
    "trials",
    "seeds",
    "params",
    "first",
    "stages",
)


@dataclass(frozen=True, eq=False)
class Contender:
    """A sweep's winner or one of its trials, as one side of a paired comparison."""

    results: Results
    trial: TrialRecord | None = None  # if the user named one

    @property
    def name(self) -> str:
        return self.results.sweep.name + (f":{self.trial.number}" if self.trial else "")

    @property
    def test(self) -> HeldOutSummary | None:
        """Only a winner is tested."""
        return None if self.trial else self.results.test

    @property
    def validation(self) -> ScoresByMetric | None:
        chosen = self.results.chosen
        return self.trial.validation if self.trial else chosen["validation"] if chosen else None

    @cached_property
    def records(self) -> list[TrialRecord]:
        """Of the trials that it is made of."""
        if self.trial or not (ensemble := self.results.ensemble):
            return [self.trial or self.results.leaders[0]]
        numbers = {member["trial"] for member in ensemble["members"]}
        return [record for record in self.results.leaders if record.number in numbers]

    @property
    def is_blend(self) -> bool:
        return not self.trial and bool(self.results.ensemble)

    @property
    def recipe(self) -> list[Any]:
        """Equal for two sides that differ in their seed alone."""
        space = {k: v for k, v in self.results.definition.space.items() if k not in _OF_THE_SEARCH}
        code = [self.results.stored(key, None) for key in ("functions", "edition", "checkpoints")]
        return [space, code, [record.params for record in self.records]]

    def is_random(self, tested: bool) -> bool:
        """An outer fold's winner may be any of the trials."""
        is_nested = tested and self.results.definition.split["nested"]
        records = self.results.leaders if is_nested else self.records
        return any(record.is_random is not False for record in records)

    def noise(self, tested: bool) -> SeedNoise | None:
        """The seed's, if the sweep has measured it."""
        noise = None if self.is_blend else self.results.ties.noise_of(self.records[0])
        if not noise or not tested or self.results.definition.split["nested"]:
            return noise
        # Validation averages a model for each fold, where a holdout has one model.
        folds = len(self.results.split.folds)
        return SeedNoise(noise.total * folds, noise.shared * folds, noise.df)

    def predictions(self, tested: bool) -> Predictions:
        if self.trial:
            return self._own
        return self.results.tested if tested else self.results.validated

    @cached_property
    def _own(self) -> Predictions:
        return Predictions(**self.results.sweep.out_of_fold(self.records[0].number))

    def events(self, tested: bool) -> EventCounts:
        """As its sweep counted them. Each outer fold has its own winner, and so its own rule."""
        results, parts = self.results, []
        if not tested:
            pooled, split = self.predictions(tested), results.split
            folds = [pooled.take(split.within(pooled.ranges, fold.scored)) for fold in split.folds]
            return results.scorer.cross_fit([count_events(f, results.corpus) for f in folds])[0]
        for search in results.sweep.outer_folds() or [results.sweep]:
            if winner := search.winner():
                rule = winner.event_rule(ranked(search.trials())[0]) or {}
                predictions = Predictions(**search.test_predictions(winner.key))
                parts.append(count_events(predictions, results.corpus, [EventRule(**rule)]))
        return EventCounts.join(parts)
