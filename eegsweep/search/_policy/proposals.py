"""Which setting of a family comes next."""

from collections.abc import Callable
from dataclasses import dataclass

from eegsweep.search._optuna.study import Study
from eegsweep.search._policy.config import PolicyConfig
from eegsweep.search._policy.costs import CostModel
from eegsweep.search._policy.families import Family
from eegsweep.search._problem.problem import Problem
from eegsweep.search_spaces import Setting
from eegsweep.store import COMPLETE, TrialRecord


@dataclass
class _Leader:
    setting: Setting
    left: int  # of its variations


class Proposals:
    """Optuna's draws, and before them what a leading trial's cached steps make nearly free."""

    def __init__(
        self, problem: Problem, study: Study, costs: CostModel, varies: bool, config: PolicyConfig
    ) -> None:
        self._problem, self._study, self._costs, self._config = problem, study, costs, config
        self._varies = varies
        self._leaders: dict[Family, _Leader] = {}
        self._best: dict[Family, float] = {}
        self._drawn: dict[Family, Setting] = {}  # and refused, since the latest result
        self.variations: set[int] = set()  # the numbers of those that are running

    def note(self, record: TrialRecord) -> None:
        """Of a new trial, with its score on the lowest rung."""
        family = self._problem.space.family_of(record.params)
        self._drawn.pop(family, None)
        is_variation = record.number in self.variations
        self.variations.discard(record.number)
        if record.state != COMPLETE or record.score is None or is_variation:
            return
        # Against those that were not varied either, since a variation is the best of several.
        if self._varies and record.score >= self._best.get(family, record.score):
            self._best[family] = record.score
            self._leaders[family] = _Leader(record.params, self._config.variations)

    def propose(
        self, family: Family, is_feasible: Callable[[Setting], bool]
    ) -> tuple[int, Setting] | None:
        """A new trial's number and setting."""
        if (setting := self._variation(family)) and is_feasible(setting):
            self._leaders[family].left -= 1
            self.variations.add(number := self._study.add(setting))
            return number, setting
        setting = self._drawn.pop(family, None)
        if setting is None or not self._study.is_new(setting):
            setting = self._study.draw(family)
        if setting is None:
            return None
        if not is_feasible(setting):
            self._drawn[family] = setting
            return None
        return self._study.add(setting), setting

    def _variation(self, family: Family) -> Setting | None:
        if not (leader := self._leaders.get(family)) or leader.left <= 0:
            return None
        if self._costs.cached_share(leader.setting) >= 1 - self._config.variation_share:
            free = [name for name in leader.setting if self._is_free(leader.setting, name)]
            if found := next(self._study.variations(leader.setting, free), None):
                return found
        del self._leaders[family]
        return None

    def _is_free(self, setting: Setting, name: str) -> bool:
        """Whether only the last step reads that parameter."""
        other = next(self._study.variations(setting, [name]), None)
        return other is not None and self._keys(other) == self._keys(setting)

    def _keys(self, setting: Setting) -> list[str]:
        return [step.key for step in self._problem.steps(setting).values()]
