"""Successive halving: which trial climbs from a cheap rung to a higher one."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import islice

from eegsweep.search._policy.config import PolicyConfig
from eegsweep.search._policy.costs import CostModel
from eegsweep.search._policy.history import History
from eegsweep.search._policy.portfolio import Portfolio
from eegsweep.search_spaces import Setting
from eegsweep.store import TrialRecord

_MOST_CONSIDERED = 50  # of a rung, so that a decision does not slow as the rung fills


@dataclass(frozen=True)
class SuccessiveHalving:
    """Promotes the best of each rung as they come (Li et al. 2020), and all of the portfolio."""

    history: History
    costs: CostModel
    portfolio: Portfolio
    config: PolicyConfig

    def promotion(
        self, seconds: float, is_closing: bool, can_run: Callable[[Setting], bool]
    ) -> tuple[TrialRecord, int] | None:
        """The best trial that `seconds` can take to its end, and the rung that it climbs to.

        When closing, no rival is waited for, so even a lone trial leads its rung.
        """
        top = self.history.top
        for record, leads in self._resting(is_closing, can_run):
            is_portfolio, higher = record.params in self.portfolio, (record.rung or 0) + 1
            if not (leads or is_portfolio or (is_closing and not self._has_full())):
                continue
            if (spare := seconds - self.seconds_to_finish(record.params)) >= 0:
                skips = is_portfolio or self.costs.trial(record.params, higher) > spare / 2
                return record, top if skips else higher
        return None

    def last_resort(self, can_run: Callable[[Setting], bool]) -> TrialRecord | None:
        """When none fits the time, a sweep still needs a winner: the best of the quick ones."""
        resting = [] if self._has_full() else [each for each, _ in self._resting(True, can_run)]
        seconds = [self.seconds_to_finish(each.params) for each in resting]
        most = self.config.worth_waiting * min(seconds, default=0)
        return next((each for each, own in zip(resting, seconds, strict=True) if own <= most), None)

    def seconds_to_finish(self, setting: Setting) -> float:
        return self.costs.trial(setting, None) + self.costs.refit(setting)

    def _has_full(self) -> bool:
        history = self.history
        return bool(history.best) or any(j.rung == history.top for j in history.running.values())

    def _resting(
        self, is_closing: bool, can_run: Callable[[Setting], bool]
    ) -> Iterator[tuple[TrialRecord, bool]]:
        """Higher rungs first, each trial with whether it is among its rung's leaders."""
        rounded = math.ceil if is_closing else math.floor
        for rung in reversed(range(self.history.top)):
            for record, rank, size in islice(self.history.waiting(rung), _MOST_CONSIDERED):
                if can_run(record.params):
                    yield record, rank < rounded(size / self.config.reduction_factor)
