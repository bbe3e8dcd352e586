"""The cheap rungs that a setting is tried on before it is scored in full."""

import math
from dataclasses import dataclass

from eegsweep.data import Corpus
from eegsweep.evaluation import STRETCH_SECONDS, Split, Stretches
from eegsweep.search_spaces import Space

FEWEST_TRIALS = 8  # with fewer, most would have to be scored in full anyway
_LEAST_SAVING = 5  # from one rung to the next
_MOST_RUNGS = 3
_BACKGROUND_FOR_A_SEIZURE = 2
_LEAST_BACKGROUND_SECONDS = 1800
_EPOCHS_AT_FIRST = 1 / 3


@dataclass(frozen=True)
class Rung:
    background: float  # the share of it that is sampled
    size: float  # the share of all the labelled signal that this leaves
    epochs: float  # the share of a network's


def plan_rungs(space: Space, corpus: Corpus, split: Split, trials: int | None) -> list[Rung]:
    """Lowest first, and without the full one. None unless the data is mostly background."""
    is_pruned = (
        space.pruner == "auto" and space.sampler in ("tpe", "random") and not space.objectives
    )
    is_by_second = corpus.annotated and space.score_by == "segment" and not split.is_leaky
    if not is_pruned or not is_by_second or (trials or math.inf) < FEWEST_TRIALS:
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
