"""How much of a sweep's time is left for trials."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from eegsweep.search._policy.config import PolicyConfig


@dataclass(frozen=True)
class TimeBudget:
    """The span of the sweep's clock that this run may use. `seconds` is None for no limit."""

    began: float
    seconds: float | None
    config: PolicyConfig

    @property
    def is_limited(self) -> bool:
        return self.seconds is not None

    @property
    def deadline(self) -> float:
        """For the winner. What follows it ends Ray, and writes MLflow and the report."""
        if self.seconds is None:
            return math.inf
        return self.seconds - min(self.config.closing_seconds, self.seconds / 15)

    def is_late(self, now: float) -> bool:
        """Whether scoring in full now goes before trying more on the lowest rung."""
        return now > self.began + self.config.probing_share * (self.deadline - self.began)

    def for_trials(self, now: float, refits: Sequence[float], workers: int) -> float:
        """The seconds until trials must end, so that these members can still be refitted."""
        return self.deadline - now - max([sum(refits) / workers, *refits])
