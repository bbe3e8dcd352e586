"""A persistent ask-and-tell study that maximises a score."""

import math
from collections.abc import Sequence
from copy import deepcopy
from pathlib import Path
from typing import Any, Protocol

from optuna.trial import FrozenTrial, TrialState

from eegsweep.search._encoding import Encoding, ended, setting_of
from eegsweep.search._journal import Journal
from eegsweep.search._sampling import Ledger, make_sampler
from eegsweep.search_spaces._space import Space
from eegsweep.search_spaces._values import Setting, identity

_STATES = {"complete": TrialState.COMPLETE, "pruned": TrialState.PRUNED, "failed": TrialState.FAIL}


class Outcome(Protocol):
    @property
    def number(self) -> int: ...

    @property
    def params(self) -> dict[str, Any]: ...

    @property
    def state(self) -> str:
        """complete, pruned or failed."""

    @property
    def score(self) -> float | None: ...

    @property
    def fold_scores(self) -> Sequence[float]:
        """The running validation score after each fold."""


class Study:
    """Hands out numbered settings, each once, to trials that may run side by side.

    `finished` is the truth, and the journal at `path` is made to agree with it. The caller
    must be the only one using that file. Trials and folds count from 0.
    """

    def __init__(self, space: Space, path: Path, seed: int, finished: Sequence[Outcome]) -> None:
        self._space = space
        self._encoding = Encoding(space)
        self._ledger = Ledger()
        records = {}
        for outcome in sorted(finished, key=lambda outcome: outcome.number):
            setting = {n: v for n, v in outcome.params.items() if n in space.params}
            self._begin(outcome.number, setting)
            records[outcome.number] = self._end(outcome)
        self._journal = Journal(path, records)

        self._interrupted: list[int] = []
        self._vacant: list[int] = []
        for number, stored in self._journal.unfinished.items():
            if stored is None:
                self._vacant.append(number)
            else:
                self._begin(number, stored)
                self._interrupted.append(number)
        self._sampler = make_sampler(space, self._encoding, self._ledger, seed)
        fixed_start = space.first is not None or space.sampler == "stages"
        self._first = space.first_setting() if fixed_start else None

    @property
    def spent(self) -> bool:
        """Whether `ask` will never give a setting again. Trials may still be running."""
        return not self._interrupted and not self._first_is_due() and self._sampler.spent()

    @property
    def prunes(self) -> bool:
        """Whether `report` can ever say True. A grid is run for all its cells."""
        return self._space.pruner == "auto" and self._space.sampler in ("tpe", "random")

    def ask(self) -> tuple[int, Setting] | None:
        """The next trial; None when spent, or while a stage waits for its running trials."""
        if self._interrupted:
            number = self._interrupted.pop(0)
        else:
            number = self._vacant[0] if self._vacant else len(self._journal)
            setting = self._first if self._first_is_due() else self._sampler.propose(number)
            if setting is None:
                return None
            self._journal.start(number, self._begin(number, setting))
            del self._vacant[:1]
        return number, deepcopy(setting_of(self._ledger.running[number]))

    def report(self, number: int, fold: int, score: float) -> bool:
        """Whether to prune a trial, given its running score after `fold`."""
        return self.prunes and number != 0 and self._ledger.history.lags(fold, score)

    def tell(self, outcome: Outcome) -> None:
        if outcome.number not in self._ledger.running:
            raise ValueError(f"Trial {outcome.number} is not running.")
        self._journal.finish(outcome.number, self._end(outcome))

    def _first_is_due(self) -> bool:
        return self._first is not None and self._ledger.is_new(self._first)

    def _begin(self, number: int, setting: Setting) -> FrozenTrial:
        trial = self._encoding.running_trial(setting)
        self._ledger.numbers[identity(setting)] = number
        self._ledger.running[number] = trial
        return trial

    def _end(self, outcome: Outcome) -> FrozenTrial:
        state, score = _STATES[outcome.state], None
        if state != TrialState.FAIL and outcome.score is not None and math.isfinite(outcome.score):
            score = float(outcome.score)
        if state == TrialState.COMPLETE:
            if score is None:
                state = TrialState.FAIL
            else:
                self._ledger.complete_scores[outcome.number] = score
        trial = ended(self._ledger.running.pop(outcome.number), state, score, outcome.fold_scores)
        self._ledger.history.add(trial)
        return trial
