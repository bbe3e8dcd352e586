"""Which family of models gets a search's next trial."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from eegsweep.search._policy.config import PolicyConfig
from eegsweep.store import FAILED, TrialRecord

Family = str | None  # a space with no families has the one family None


@dataclass
class _Account:
    """One family's trials, and the effort that they took."""

    running: int = 0
    ended: int = 0
    failed: int = 0
    spent: float = 0.0


class FamilyAllocation:
    """Shares a search's effort among families in proportion to their weights in the blend.

    A weak model that errs differently thus gets its turn, and cheap trials win no extra time.
    Effort is counted in seconds under a time limit, and otherwise in trials.
    """

    def __init__(self, families: Sequence[Family], is_timed: bool, config: PolicyConfig) -> None:
        self._accounts = {family: _Account() for family in families}
        self._is_timed, self._config = is_timed, config

    def start(self, family: Family) -> None:
        self._accounts[family].running += 1

    def end(self, family: Family, record: TrialRecord, seconds: float) -> None:
        own = self._accounts[family]
        own.running, own.ended = max(0, own.running - 1), own.ended + 1
        own.failed += record.state == FAILED
        own.spent += seconds if self._is_timed else 1

    def ranked(self, families: Sequence[Family], weights: Mapping[Family, float]) -> list[Family]:
        """The one that is owed the most first, and without those that only fail."""

        def effort(family: Family) -> float:
            own = self._accounts[family]
            spent = own.spent * (own.ended + own.running) / own.ended if own.ended else own.running
            return spent / (weights.get(family, 0) + self._config.least_weight)

        accounts = self._accounts.items()
        broken = {
            f for f, own in accounts if own.failed == own.ended >= self._config.failures_to_drop
        }
        has_worked = any(own.failed < own.ended for _, own in accounts)
        return sorted((f for f in families if f not in broken or not has_worked), key=effort)
