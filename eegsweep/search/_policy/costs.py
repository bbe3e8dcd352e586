"""The one model of what work costs."""

from collections.abc import Hashable, Iterator
from typing import NamedTuple

from eegsweep.search._policy.config import PolicyConfig
from eegsweep.search._problem.problem import Problem
from eegsweep.search._problem.steps import PlannedStep
from eegsweep.search_spaces import Setting
from eegsweep.store import FAILED, TrialRecord

_LOWEST_RUNG_ROWS = 3  # about so many of its windows train for each of a seizure


class _Seconds(NamedTuple):
    """What a step takes to fit, and to transform."""

    fit: float
    transform: float


class CostModel:
    """Estimates a setting's core-seconds step by step, from the steps that one search has timed.

    It counts as cached only what that search's own trials computed, since what another outer fold
    chose to compute depends on this fold's labels. A step that was never timed counts as free.
    """

    def __init__(self, problem: Problem, outer: int | None, config: PolicyConfig) -> None:
        self._problem, self._config = problem, config
        split = problem.of_search(outer).split
        self.n_folds, self._top = len(split.folds), len(problem.rungs)
        self._tested = len(problem.split.final.scored) / len(split.groups)
        self._timed: dict[Hashable, _Seconds] = {}  # as on the full rung
        self._cached: set[tuple[str, int]] = set()  # keys and rungs
        self.scoring = 0.0  # of one trial's predictions, on the full rung

    def note(self, record: TrialRecord) -> float:
        """Learn from a trial's latest rung. Returns what that would have cost this search alone."""
        setting, rung = record.params, self._top if record.rung is None else record.rung
        n_folds = len(record.rungs[-1]["fold_scores"] if rung < self._top and record.rungs else ())
        if record.state == FAILED or not (n_folds := n_folds or len(record.folds)):
            return record.seconds
        steps = self._problem.steps(setting)
        timed = record.step_seconds
        if timed.keys() != steps.keys():  # it has no steps, or is from before format 4
            whole: list[float] = [sum(each) for each in zip(*timed.values(), strict=True)]
            timed = {[*steps][-1]: whole or [0, record.seconds / n_folds]}
        for name, step in steps.items():
            if name in timed:
                pairs = zip(timed[name], self._shares(setting, step, rung), strict=True)
                in_full = _Seconds(*(seconds / share for seconds, share in pairs))
                self._timed |= dict.fromkeys(self._names(setting, name, step), in_full)
        self.scoring = record.scoring_seconds / self._size(rung)
        seconds = self.trial(setting, rung, n_folds)
        self._cached |= {
            (step.key, rung)
            for step in steps.values()
            if step.key and (step.is_shared or n_folds == self.n_folds)
        }
        return seconds

    def trial(self, setting: Setting, rung: int | None, n_fits: int | None = None) -> float:
        """With as many fits as the search has folds, unless `n_fits` says otherwise."""
        rung, n_fits = self._top if rung is None else rung, n_fits or self.n_folds
        seconds = sum(
            own * (1 if step.is_shared else n_fits * (self._problem.space.seeds or 1))
            for step, own in self._steps(setting, rung)
            if (step.key, rung) not in self._cached
        )
        scoring = self.scoring * self._size(rung) * n_fits / self.n_folds
        return seconds + scoring + self._config.job_seconds

    def cached_share(self, setting: Setting) -> float:
        """Of a new trial's seconds, those of the steps that another could take from the cache."""
        steps = [
            (s.key, own * (1 if s.is_shared else self.n_folds))
            for s, own in self._steps(setting, 0)
        ]
        whole = sum(own for _, own in steps) + self._config.job_seconds
        return sum(own for key, own in steps if key) / whole

    def fit(self, setting: Setting) -> float:
        """One more fit in full, once the steps that serve all folds are cached."""
        return sum(own for step, own in self._steps(setting, self._top) if not step.is_shared)

    def features(self, setting: Setting) -> float:
        """The steps that serve all folds, over all the data, with nothing cached."""
        return sum(own for step, own in self._steps(setting, self._top) if step.is_shared)

    def refit(self, setting: Setting) -> float:
        """As a member of the winner. The test reads raw signal, also with channels missing."""
        passes = self._tested * (2 if self._problem.corpus.may_lack else 1)
        return self._config.refit_in_fits * self.fit(setting) + passes * self.features(setting)

    def _steps(self, setting: Setting, rung: int) -> Iterator[tuple[PlannedStep, float]]:
        for name, step in self._problem.steps(setting).items():
            known = (self._timed.get(each) for each in self._names(setting, name, step))
            timed, shares = next(filter(None, known), None), self._shares(setting, step, rung)
            yield step, timed.fit * shares.fit + timed.transform * shares.transform if timed else 0

    def _names(self, setting: Setting, name: str, step: PlannedStep) -> list[Hashable]:
        """What a timing is filed under, from the most alike to the least."""
        family, window = self._problem.space.family_of(setting), setting.get("window")
        alike: list[Hashable] = [(family, name, step.kind, window), (step.kind, window), step.kind]
        return [step.key, *alike] if step.key else alike

    def _size(self, rung: int) -> float:
        return self._problem.rungs[rung].size if rung < self._top else 1.0

    def _shares(self, setting: Setting, step: PlannedStep, rung: int) -> _Seconds:
        """Of a step's seconds on the full rung."""
        trained = size = self._size(rung)
        if balance := setting.get("balance"):
            trained = min(1, max(size, _LOWEST_RUNG_ROWS / (1 + balance)))
        if rung < self._top and (step.is_network or "epochs" in setting):
            trained *= self._problem.rungs[rung].epochs
        return _Seconds(trained, size)
