"""Which setting comes next. No sampler ever offers one that has been handed out."""

import random
import warnings
from collections.abc import Callable, Collection, Hashable, Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any, Protocol

import optuna
from optuna.distributions import CategoricalDistribution, FloatDistribution, IntDistribution
from optuna.exceptions import ExperimentalWarning
from optuna.samplers import RandomSampler
from optuna.trial import FrozenTrial

from eegsweep.search._optuna.encoding import Encoding, blank_trial
from eegsweep.search._optuna.sampler_view import SamplerView, scratch_study
from eegsweep.search._optuna.tpe import BatchTPESampler
from eegsweep.search_spaces import Setting, Space, identity, settings

STARTUP_TRIALS = 6
_REDRAWS = 30
# One more result hardly moves a long search, so there a fit of TPE serves several draws.
TRIALS_FOR_A_DRAW, _MOST_DRAWS = 250, 8


@dataclass
class Ledger:
    """What has been handed out, and how it went."""

    numbers: dict[Hashable, int] = field(default_factory=dict)
    running: dict[int, FrozenTrial] = field(default_factory=dict)
    complete_scores: dict[int, float] = field(default_factory=dict)
    history: SamplerView = field(default_factory=SamplerView)

    def is_new(self, setting: Setting) -> bool:
        return identity(setting) not in self.numbers


class Sampler(Protocol):
    """Proposes settings of one family, until it has no new one."""

    def propose(self, number: int) -> Setting | None:
        """A new setting for that trial, or None if there is none for now."""

    def spent(self) -> bool: ...


def make_sampler(
    space: Space, encoding: Encoding, ledger: Ledger, seed: int, is_family: bool
) -> Sampler:
    if space.sampler == "grid":
        return _Grid(space.grid(), ledger)
    if space.sampler == "stages":
        return _Stages(space, ledger)
    return Draws(space, encoding, ledger, seed, is_family)


class _Grid:
    """Grid search."""

    def __init__(self, cells: Iterator[Setting], ledger: Ledger) -> None:
        self._cells = cells
        self._ledger = ledger
        self._cell = next(cells, None)

    def propose(self, number: int = 0) -> Setting | None:
        while self._cell is not None and not self._ledger.is_new(self._cell):
            self._cell = next(self._cells, None)
        return self._cell

    def spent(self) -> bool:
        return self.propose() is None


class _Stages:
    """A grid search for each stage in turn, around the best setting of those before it.

    It keeps nothing on disk: walking the stages over the finished trials finds its place again.
    """

    def __init__(self, space: Space, ledger: Ledger) -> None:
        self._space = space
        self._ledger = ledger
        self._later = list(space.stages)
        self._tried: list[Setting] = []
        self._grid = self._next_stage(space.first_setting())

    def propose(self, number: int = 0) -> Setting | None:
        while self._grid.spent() and self._later and not self._waits():
            self._grid = self._next_stage(self._best())
        return self._grid.propose()

    def spent(self) -> bool:
        return self.propose() is None and not self._later

    def _next_stage(self, held: Setting) -> _Grid:
        self._tried = [held]
        # A parameter that is inactive in `held` may wake, and then takes its first value.
        cells = self._space.grid(self._later.pop(0), self._space.first_setting() | held)
        return _Grid(self._noting(cells), self._ledger)

    def _noting(self, cells: Iterable[Setting]) -> Iterator[Setting]:
        for cell in cells:
            self._tried.append(cell)
            yield cell

    def _number(self, setting: Setting) -> int:
        return self._ledger.numbers[identity(setting)]

    def _waits(self) -> bool:
        # Only this stage's trials count: after a resume, a later stage's may be running.
        return any(self._number(cell) in self._ledger.running for cell in reversed(self._tried))

    def _best(self) -> Setting:
        """A tie, or a stage with no complete trial, keeps the setting that the stage held."""
        scores = self._ledger.complete_scores
        return max(self._tried, key=lambda cell: scores.get(self._number(cell), float("-inf")))


class Draws:
    """TPE or random search."""

    def __init__(
        self, space: Space, encoding: Encoding, ledger: Ledger, seed: int, is_family: bool
    ) -> None:
        self._space = space
        self._is_family = is_family
        self._encoding = encoding
        self._ledger = ledger
        self._seed = seed
        self._no_history = scratch_study([], RandomSampler()), blank_trial()
        self._spares: list[dict[str, float]] = []
        self._leftovers = None if space.size() is None else _Grid(space.grid(), ledger)

    def propose(self, number: int) -> Setting | None:
        if self.spent():
            return None
        # Seeding by number lets a reopened study go on with new draws.
        candidates = self._candidates(random.Random(f"{self._seed}/{number}"))
        return next(filter(self._ledger.is_new, candidates))

    def spent(self) -> bool:
        return self._leftovers is not None and self._leftovers.spent()

    @property
    def kind(self) -> str:
        """How its next setting comes about. TPE is random until it has some results."""
        if self._space.sampler != "tpe":
            return "random"
        if self._is_family and len(self._ledger.numbers) < STARTUP_TRIALS:
            return "variation"
        return "tpe" if len(self._ledger.history.for_sampler()) >= STARTUP_TRIALS else "random"

    def variations(
        self, setting: Setting, names: Collection[str], number: int
    ) -> Iterator[Setting]:
        at_random = self._at_random(random.Random(f"{self._seed}/{number}/variations"))
        held = {name: value for name, value in setting.items() if name not in names}
        return filter(self._ledger.is_new, (self._draw(at_random, held) for _ in range(_REDRAWS)))

    def _at_random(self, rng: random.Random) -> Callable[[str], Any]:
        sampler, distributions = RandomSampler(rng.getrandbits(32)), self._encoding.distributions
        return lambda name: sampler.sample_independent(*self._no_history, name, distributions[name])

    def _candidates(self, rng: random.Random) -> Iterator[Setting]:
        at_random, n_tried = self._at_random(rng), len(self._ledger.numbers)
        if self._space.sampler == "tpe" and self._is_family and n_tried < STARTUP_TRIALS:
            # A family may get only a few trials, so they stay one step from its best: random ones
            # would mostly be worse, and some far slower.
            best = self._ledger.history.best_setting() or self._space.first_setting()
            varied = [name for name in best if name in self._encoding.distributions]
            for _ in range(_REDRAWS if varied else 0):
                changed = rng.choice(varied)
                yield self._draw(at_random, {n: best[n] for n in best if n != changed})
        if self._space.sampler == "tpe":
            setting = self._tpe(rng.getrandbits(32), at_random)
            yield setting
            # Asked again, TPE would mostly repeat itself: wander off from its choice instead.
            for _ in range(_REDRAWS):
                changed = rng.choice([n for n in setting if n in self._encoding.distributions])
                setting = self._draw(at_random, {n: setting[n] for n in setting if n != changed})
                yield setting
        while True:
            for _ in range(_REDRAWS):
                yield self._draw(at_random, {})
            if self._leftovers is not None and (cell := self._leftovers.propose()) is not None:
                yield cell

    def _tpe(self, seed: int, at_random: Callable[[str], Any]) -> Setting:
        if self._spares:
            distributions = self._encoding.distributions
            drawn = {n: distributions[n].to_external_repr(v) for n, v in self._spares.pop().items()}
            return self._draw(lambda name: drawn[name] if name in drawn else at_random(name), {})
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", ExperimentalWarning)
            sampler = BatchTPESampler(
                min(_MOST_DRAWS, max(1, len(self._ledger.numbers) // TRIALS_FOR_A_DRAW)),
                n_startup_trials=STARTUP_TRIALS,
                seed=seed,
                multivariate=True,
                group=True,
                constant_liar=True,
            )
        shown = [*self._ledger.history.for_sampler(), *self._ledger.running.values()]
        trial = scratch_study(shown, sampler, self._ledger.history.n_costs).ask()
        setting = self._draw(lambda name: self._suggest(trial, name), {})
        self._spares = [each for each in sampler.spares if each]
        return setting

    def _suggest(self, trial: optuna.Trial, name: str) -> Any:
        match self._encoding.distributions[name]:
            case CategoricalDistribution(choices=choices):
                return trial.suggest_categorical(name, choices)
            case IntDistribution(low=low, high=high, step=step, log=log):
                return trial.suggest_int(name, low, high, step=step, log=log)
            case FloatDistribution(low=low, high=high, log=log):
                return trial.suggest_float(name, low, high, log=log)

    def _draw(self, source: Callable[[str], Any], held: Setting) -> Setting:
        def options(name: str) -> list[Any]:
            if name in held:
                return [held[name]]
            if name in self._encoding.distributions:
                return [self._encoding.decode(name, source(name))]
            return [self._space.params[name].default()]

        return next(settings(self._space.params, options))
