"""Which setting of a family comes next."""

from collections.abc import Callable
from dataclasses import dataclass

from eegsweep.search._optuna.study import Study
from eegsweep.search._policy.config import PolicyConfig
from eegsweep.search._policy.costs import CostModel
from eegsweep.search._policy.families import Family
from eegsweep.search._problem.problem import Problem
from eegsweep.search_spaces import Setting, setting_with
from eegsweep.store import COMPLETE, TrialRecord


@dataclass
class _Leader:
    """A family's best setting, while it is being varied."""

    setting: Setting
    left: int  # of its variations
    free: list[str] | None = None  # the parameters to vary, once they are worked out


class Proposals:
    """Optuna's draws, and before them what a leading trial's cached steps make nearly free."""

    def __init__(
        self, problem: Problem, study: Study, costs: CostModel, varies: bool, config: PolicyConfig
    ) -> None:
        self._problem, self._study, self._costs, self._config = problem, study, costs, config
        self._varies, self._families = varies, problem.space.lanes()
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
        if leader.free is None:
            is_cheap = self._costs.cached_share(leader.setting) >= 1 - self._config.variation_share
            leader.free = self._last_steps_parameters(leader.setting) if is_cheap else []
        if leader.free and (
            found := next(self._study.variations(leader.setting, leader.free), None)
        ):
            return found
        del self._leaders[family]
        return None

    def _last_steps_parameters(self, setting: Setting) -> list[str]:
        """Those whose change leaves every cached step as it is."""
        params = self._families[self._problem.space.family_of(setting)].params
        changed = {
            name: setting_with(params, setting | {name: value})
            for name in setting
            for value in params[name].extremes()
            if value != setting[name]
        }
        return [name for name, other in changed.items() if self._keys(other) == self._keys(setting)]

    def _keys(self, setting: Setting) -> list[str]:
        return [step.key for step in self._problem.steps(setting).values()]
