"""How much of a sweep's time a trial may have."""

import math
from dataclasses import dataclass

from eegsweep.search._policy.config import PolicyConfig
from eegsweep.search._policy.queue import TrialQueue
from eegsweep.search._policy.search import Search


@dataclass
class TimeBudget:
    """Divides the time until `limit` among the open trials, new ones and the winner's refit.

    Times are those of the sweep's clock, and `limit` is None if there is none.
    """

    began: float
    limit: float | None
    n_searches: int
    queue: TrialQueue
    config: PolicyConfig
    workers: int = 1
    parted: float | None = None  # when the outer folds began to choose for themselves

    @property
    def _deadline(self) -> float:
        """For the winner. What follows it ends Ray, and writes MLflow and the report."""
        if self.limit is None:
            return math.inf
        return self.limit - min(self.config.closing_seconds, self.limit / 15)

    def is_late(self, now: float) -> bool:
        """Whether scoring in full now goes before trying more on the lowest rung."""
        return now > self.began + self.config.probing_share * (self._deadline - self.began)

    def until_refit(self, search: Search, now: float) -> float:
        """The seconds until trials must end, by that search's estimate of what follows them."""
        if self.limit is None:
            return math.inf
        # Outer folds need about as much again, for members that no other search has fitted.
        refits = search.refit_seconds() * min(2, self.n_searches)
        selecting = search.costs.scoring * self.config.selection_in_scorings
        selecting += self.config.selection_seconds * bool(search.candidates.members)
        selecting *= self.n_searches
        selecting += search.reserved
        return self._deadline - now - selecting - max([sum(refits) / self.workers, *refits])

    def for_trial(self, search: Search, now: float, divisible: bool = False) -> float:
        """The core-seconds that one more trial can have. Any, until there is a trial to choose."""
        history, wall = search.history, self.until_refit(search, now)
        if not history.best and not history.resting:
            n_tried = len(history.failures) + len(history.running)
            return -1 if wall < 0 and n_tried >= self.config.failures_to_stop else math.inf
        if wall == math.inf:
            return wall
        usable = min(self.workers, search.costs.n_folds) if divisible else 1
        seconds = min(wall * usable, wall * self.workers - self.queue.seconds)
        if self.parted is None:
            return seconds
        # Each pays from an allowance of its own, so what others chose cannot change its means.
        allowance = self.until_refit(search, self.parted) * self.workers / self.n_searches
        return min(seconds, allowance - search.spent)
