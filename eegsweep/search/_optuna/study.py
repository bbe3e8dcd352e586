"""A persistent ask-and-tell study that maximises a score."""

import math
from collections.abc import Collection, Hashable, Iterator, Mapping, Sequence
from copy import copy, deepcopy
from functools import cached_property
from pathlib import Path
from typing import Any, Protocol, cast

from optuna.trial import FrozenTrial, TrialState

from eegsweep.search._optuna.encoding import Encoding, ended, setting_of
from eegsweep.search._optuna.sampler_view import SamplerView
from eegsweep.search._optuna.samplers import Draws, Ledger, Sampler, make_sampler
from eegsweep.search._optuna.storage import Journal, Numbering
from eegsweep.search_spaces import Setting, Space, identity

_STATES = {"complete": TrialState.COMPLETE, "pruned": TrialState.PRUNED, "failed": TrialState.FAIL}


class Outcome(Protocol):
    """What a study is told of a trial that has ended."""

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

    @property
    def cost(self) -> Mapping[str, float]: ...


class _Lane:
    """One family's sampler and what it has seen."""

    def __init__(self, space: Space, seed: int, is_family: bool) -> None:
        self.space, self._seed, self._is_family = space, seed, is_family
        self.encoding = Encoding(space)
        self.ledger = Ledger(history=SamplerView(len(space.objectives)))
        fixed_start = space.first is not None or space.sampler == "stages"
        self._first = space.first_setting() if fixed_start else None

    @cached_property
    def _sampler(self) -> Sampler:
        return make_sampler(self.space, self.encoding, self.ledger, self._seed, self._is_family)

    def propose(self, number: int) -> Setting | None:
        due = self._due()
        return self._sampler.propose(number) if due is None else due

    def variations(
        self, setting: Setting, names: Collection[str], number: int
    ) -> Iterator[Setting]:
        return cast(Draws, self._sampler).variations(setting, names, number)

    @property
    def origin(self) -> str:
        """Of the setting that it would propose now."""
        if self._due() is not None:
            return "given"
        return self._sampler.kind if isinstance(self._sampler, Draws) else self.space.sampler

    def spent(self) -> bool:
        return self._due() is None and self._sampler.spent()

    def _due(self) -> Setting | None:
        return self._first if self._first is not None and self.ledger.is_new(self._first) else None


class Study:
    """Hands out numbered settings, each once, to trials that may run side by side.

    `finished` is the truth, and the journal at `path` is made to agree with it. The caller
    must be the only one using that file; with no path, nothing is stored. Trials and folds
    count from 0.
    """

    def __init__(
        self, space: Space, path: Path | None, seed: int, finished: Sequence[Outcome]
    ) -> None:
        self._space = space
        self._lanes = {
            name: _Lane(lane, seed, name is not None) for name, lane in space.lanes().items()
        }
        self._running: dict[int, _Lane] = {}
        self._origins: dict[Hashable, str] = {}  # by setting
        records = {}
        for outcome in sorted(finished, key=lambda outcome: outcome.number):
            params = self._lanes[space.family_of(outcome.params)].space.params
            self._begin(outcome.number, {n: v for n, v in outcome.params.items() if n in params})
            records[outcome.number] = self._end(outcome)
        self._journal = Journal(path, records) if path else Numbering(len(records))

        self._interrupted: list[int] = []
        self._vacant: list[int] = []
        for number, stored in self._journal.unfinished.items():
            if stored is None:
                self._vacant.append(number)
            else:
                self._begin(number, stored)
                self._interrupted.append(number)

    @property
    def has_interrupted(self) -> bool:
        return bool(self._interrupted)

    def is_new(self, setting: Setting) -> bool:
        return self._lanes[self._space.family_of(setting)].ledger.is_new(setting)

    def open_families(self) -> list[str | None]:
        """Those for which `ask` may yet give a setting. Trials may still be running."""
        return [name for name, lane in self._lanes.items() if self._interrupted or not lane.spent()]

    def ask(self, family: str | None = None) -> tuple[int, Setting] | None:
        """The next trial; None when spent, or while a stage waits for its running trials.

        An interrupted trial comes first, whatever its family.
        """
        if self._interrupted:
            number = self._interrupted.pop(0)
            return number, deepcopy(setting_of(self._running[number].ledger.running[number]))
        setting = self.draw(family)
        return None if setting is None else (self.add(setting), deepcopy(setting))

    def draw(self, family: str | None) -> Setting | None:
        """What the family's sampler would try next. It is no trial until it is added."""
        lane = self._lanes[family]
        if (setting := lane.propose(self._next_number)) is not None:
            self._origins[identity(setting)] = lane.origin
        return setting

    def variations(self, setting: Setting, names: Collection[str]) -> Iterator[Setting]:
        """Some untried settings that differ from that one in the named parameters alone.

        Only for `tpe` and `random`.
        """
        lane = self._lanes[self._space.family_of(setting)]
        for each in lane.variations(setting, names, self._next_number):
            self._origins[identity(each)] = "variation"
            yield each

    def origin(self, setting: Setting) -> str | None:
        """A trial's `chosen_by`. None if an earlier run began it."""
        return self._origins.get(identity(setting))

    def add(self, setting: Setting) -> int:
        """Begin a trial of an untried setting. Returns its number."""
        number = self._next_number
        self._origins.setdefault(identity(setting), "given")
        self._journal.start(number, self._qualified(self._begin(number, deepcopy(setting))))
        del self._vacant[:1]
        return number

    def take(self, setting: Setting) -> int | None:
        """Begin a trial of a setting, or its interrupted one. None if it runs or has ended."""
        if self.is_new(setting):
            return self.add(setting)
        number = self._lanes[self._space.family_of(setting)].ledger.numbers[identity(setting)]
        if number not in self._interrupted:
            return None
        self._interrupted.remove(number)
        return number

    @property
    def _next_number(self) -> int:
        return self._vacant[0] if self._vacant else len(self._journal)

    def report(self, number: int, fold: int, score: float) -> bool:
        """Whether to prune a trial, given its running score after `fold`."""
        history = self._running[number].ledger.history
        return self._space.prunes and number != 0 and history.lags(fold, score)

    def tell(self, outcome: Outcome, is_shown: bool = True) -> None:
        """Only a trial that `is_shown` informs the sampler and the pruner."""
        if outcome.number not in self._running:
            raise ValueError(f"Trial {outcome.number} is not running.")
        self._journal.finish(outcome.number, self._end(outcome, is_shown))

    def _begin(self, number: int, setting: Setting) -> FrozenTrial:
        lane = self._running[number] = self._lanes[self._space.family_of(setting)]
        lane.ledger.numbers[identity(setting)] = number
        lane.ledger.running[number] = lane.encoding.running_trial(setting)
        return lane.ledger.running[number]

    def _qualified(self, trial: FrozenTrial) -> FrozenTrial:
        """Families share the journal, where a name must have one distribution."""
        if not (family := self._space.family_of(setting_of(trial))):
            return trial
        trial = copy(trial)
        trial.params = {f"{family}.{name}": value for name, value in trial.params.items()}
        trial.distributions = {f"{family}.{n}": each for n, each in trial.distributions.items()}
        return trial

    def _end(self, outcome: Outcome, is_shown: bool = True) -> FrozenTrial:
        state, score, ledger = (
            _STATES[outcome.state],
            None,
            self._running.pop(outcome.number).ledger,
        )
        if state != TrialState.FAIL and outcome.score is not None and math.isfinite(outcome.score):
            score = float(outcome.score)
        if state == TrialState.COMPLETE:
            if score is None:
                state = TrialState.FAIL
            else:
                ledger.complete_scores[outcome.number] = score
        trial = ended(ledger.running.pop(outcome.number), state, score, outcome.fold_scores)
        if is_shown:
            costs = [outcome.cost.get(name, 0) for name in self._space.objectives]
            ledger.history.add(trial, costs)
        return self._qualified(trial)
