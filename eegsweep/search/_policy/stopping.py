"""When more trials could only fit the noise."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence

from eegsweep.search._policy.config import PolicyConfig
from eegsweep.search._policy.families import Family
from eegsweep.search._problem.problem import Problem


class Stopping:
    """Gives a family up once its trials have stopped gaining more than the groups can tell apart.

    It applies only where time is the whole budget, and the space leaves the choice to TPE.
    """

    def __init__(self, problem: Problem, applies: bool, config: PolicyConfig) -> None:
        self._applies, self._config = applies, config
        self._has_families = bool(problem.space.families)
        self._n_groups = sum(len(fold.scored) for fold in problem.split.folds)
        self._is_too_small = problem.space.starts and self._n_groups < config.fewest_groups
        self._in_vain = Counter[Family]()
        self._to_beat = -math.inf

    def is_gain(self, score: float) -> bool:
        """For a search with no blend: whether a score beats the last gain by half its own error."""
        if score <= self._to_beat:
            return False
        share = min(max(score, 0), 1)
        self._to_beat = score + math.sqrt(share * (1 - share) / self._n_groups) / 2
        return True

    def note(self, family: Family, gained: bool, counts: bool) -> None:
        self._in_vain[family] = 0 if gained else self._in_vain[family] + counts

    def open(self, families: Sequence[Family], weights: Mapping[Family, float]) -> list[Family]:
        """All of them until there is a model, which gives some family its weight."""
        if not self._applies or not weights:
            return list(families)
        return [each for each in families if self._in_vain[each] < self._patience(each in weights)]

    @property
    def reason(self) -> str:
        cause = (
            f"its latest trials gained no more than chance would give on {self._n_groups} groups"
        )
        if self._is_too_small:
            cause = f"{self._n_groups} groups cannot tell further settings from its portfolio"
        return f"The search ended before its time, because {cause}. To go on, give --trials."

    def _patience(self, has_weight: bool) -> float:
        if self._is_too_small:
            return 0
        if not self._has_families:
            return self._config.patience_alone
        return self._config.patience if has_weight else self._config.patience_without_weight
