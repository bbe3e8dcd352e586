"""The one place that decides to stop a trial before its end."""

from dataclasses import dataclass

from eegsweep.search._optuna.study import Study
from eegsweep.search._policy.portfolio import Portfolio
from eegsweep.search_spaces import Space
from eegsweep.store import FAILED, RUNNING, TrialRecord


@dataclass(frozen=True)
class Pruner:
    """Stops a trial that breaks the limits, runs out of time, or lags behind its family."""

    space: Space
    study: Study
    portfolio: Portfolio

    def reason(self, record: TrialRecord, seconds: float, is_climbing: bool) -> str | None:
        """Given after each fold, with the `seconds` that are left for trials."""
        if record.state != FAILED and self.space.excess(record.cost):
            return "limits"
        if record.state != RUNNING or not record.fold_scores:
            return None
        if seconds < 0:
            return "time"
        # A weak score says little of what a setting adds to a blend of other families.
        if is_climbing or record.params in self.portfolio:
            return None
        fold = len(record.fold_scores) - 1
        return "score" if self.study.report(record.number, fold, record.fold_scores[fold]) else None
