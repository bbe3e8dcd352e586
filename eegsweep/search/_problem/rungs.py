"""The cheap rungs that a setting is tried on before it is scored in full."""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING

from eegsweep.data import Corpus
from eegsweep.evaluation import STRETCH_SECONDS, Split, Stretches
from eegsweep.search_spaces import Space

if TYPE_CHECKING:
    from eegsweep.search._problem.problem import Problem

FEWEST_TRIALS = 8  # with fewer, most would have to be scored in full anyway
_LEAST_SAVING = 5  # from one rung to the next
_MOST_RUNGS = 3
_BACKGROUND_FOR_A_SEIZURE = 2
_LEAST_BACKGROUND_SECONDS = 1800
_EPOCHS_AT_FIRST = 1 / 3
_FEWEST_EPOCHS = 12


@dataclass(frozen=True)
class Rung:
    """A fidelity of successive halving: the shares of the data and of the epochs that it uses."""

    background: float  # the share of it that is sampled
    size: float  # the share of all the labelled signal that this leaves
    epochs: float  # the share of a network's

    @property
    def has_all_data(self) -> bool:
        return self.size == 1

    def describe(self) -> str:
        if self.has_all_data:
            return f"with {self.epochs:.0%} of their epochs"
        return f"on {self.size:.1%} of the data"


def plan_rungs(problem: "Problem", trials: int | None) -> list[Rung]:
    """Lowest first, and without the full one."""
    if not problem.space.prunes or (trials or math.inf) < FEWEST_TRIALS:
        return []
    return _over_data(problem.space, problem.corpus, problem.split) or _over_epochs(problem)


def _over_epochs(problem: "Problem") -> list[Rung]:
    """Only if all are networks: any other method would be scored twice alike."""
    for lane in problem.space.lanes().values():
        trainable, _, params = problem.resolve(lane.first_setting())
        if (trainable.epochs(params) or 0) < _FEWEST_EPOCHS:
            return []
        # Annealed weights cannot go on, and training twice costs most of what the rung saves.
        if (options := trainable.training_options(params)) and options.anneal:
            return []
    return [Rung(1, 1, _EPOCHS_AT_FIRST)]


def _over_data(space: Space, corpus: Corpus, split: Split) -> list[Rung]:
    """None unless it is mostly background."""
    if not corpus.annotated or space.score_by != "segment" or split.is_leaky:
        return []
    stretches = Stretches(corpus, split)
    vital, background = int(stretches.is_vital.sum()), int(stretches.is_background.sum())
    least = max(_LEAST_BACKGROUND_SECONDS / STRETCH_SECONDS, len(split.groups))
    smallest = (vital + max(least, _BACKGROUND_FOR_A_SEIZURE * vital)) / (vital + background)
    count = min(_MOST_RUNGS, math.floor(-math.log(smallest, _LEAST_SAVING)))
    sizes = [smallest ** (1 - number / count) for number in range(count)]
    return [
        Rung((size * (vital + background) - vital) / background, size, 1 if n else _EPOCHS_AT_FIRST)
        for n, size in enumerate(sizes)
    ]
