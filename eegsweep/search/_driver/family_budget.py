"""Share a search's time among its families, by what each is likely to gain for its cost."""

import math
from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass, field
from statistics import NormalDist, median

from eegsweep.store import COMPLETE, FAILED, TrialRecord

_FAILURES_TO_DROP = 2
_MEMBERS_TO_EXPECT = 5
_NORMAL = NormalDist()


@dataclass
class _Record:
    """How a family has fared."""

    running: int = 0
    ended: int = 0
    failures: int = 0
    best: float = -math.inf
    seconds_since_gain: float = 0.0  # with a share of the time before, as gains grow rarer
    durations: deque[float] = field(default_factory=lambda: deque(maxlen=15))  # of whole trials
    refit_seconds: float | None = None  # of its best complete trial


class FamilyBudget:
    """A space with no families has the one family None."""

    def __init__(self, families: Sequence[str | None], n_folds: int) -> None:
        self._families, self._n_folds = {family: _Record() for family in families}, n_folds

    def start(self, family: str | None) -> None:
        self._families[family].running += 1

    def end(self, family: str | None, trial: TrialRecord) -> None:
        own = self._families[family]
        own.running, own.ended = max(0, own.running - 1), own.ended + 1
        own.seconds_since_gain += trial.seconds
        if trial.state == FAILED:
            own.failures += 1
            return
        own.durations.append(trial.seconds * self._n_folds / max(1, len(trial.folds)))
        # A pruned trial's score is rough, but better than none.
        counts = trial.state == COMPLETE or own.refit_seconds is None
        is_best = counts and trial.score is not None and trial.score > own.best
        if is_best:
            own.best, own.seconds_since_gain = trial.score or 0.0, own.seconds_since_gain / 2
        if trial.state == COMPLETE and (is_best or own.refit_seconds is None):
            own.refit_seconds = trial.refit_seconds or 2 * trial.seconds / self._n_folds

    def choose(self, families: Sequence[str | None], seconds: float) -> list[str | None]:
        """Those whose next trial should end within `seconds`, the most promising first."""
        untried, tried, cheaper = [], [], 0.0
        for family, own in self._families.items():
            # Families are listed cheapest first, so an untried one costs as much as those before.
            # The least, since a family's first trial pays for its imports and its features.
            cheaper = min(own.durations, default=cheaper)
            if family not in families or cheaper > seconds:
                continue
            if not own.ended and not own.running:
                untried.append(family)
            elif own.durations or own.failures < _FAILURES_TO_DROP or self._all_fail():
                tried.append(family)
        return untried + sorted(tried, key=self._promise, reverse=True)

    def refit_seconds(self, blended: bool) -> float:
        """Room for refitting the leading family, or as many as a blend is likely to hold."""
        leaders = sorted(self._families.values(), key=lambda own: own.best, reverse=True)
        each = [own.refit_seconds for own in leaders if own.refit_seconds is not None]
        return sum((each * _MEMBERS_TO_EXPECT)[: _MEMBERS_TO_EXPECT if blended else 1])

    def _all_fail(self) -> bool:
        return not any(own.durations for own in self._families.values())

    def _promise(self, family: str | None) -> float:
        """The expected gain over the leader, for the time that it has spent in vain."""
        own, top = self._families[family], max(each.best for each in self._families.values())
        if own.best == -math.inf:
            return -own.running - own.ended  # nothing is known yet, so the others go first
        spread = 0.5 * (1 - top) + 0.005
        behind = (top - own.best) / spread
        gain = _NORMAL.pdf(behind) - behind * _NORMAL.cdf(-behind)
        seconds = own.seconds_since_gain + median(own.durations) * (1 + own.running)
        return gain / (seconds + 1e-3)
