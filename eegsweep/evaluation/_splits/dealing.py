"""Deal groups out to the test and the folds, so that each gets its share of every class."""

from collections import Counter, defaultdict
from collections.abc import Sequence

import numpy as np

from eegsweep._errors import InputError
from eegsweep.evaluation._splits.types import Fold


def deal(
    holds: Sequence[frozenset[int]],
    classes: Sequence[str],
    noun: str,
    *,
    n_folds: int,
    test_fraction: float,
    seed: int,
) -> list[Fold]:
    """The folds and then the test, as positions in `holds`, which gives each group's classes."""
    left = Counter(label for held in holds for label in held)
    needed = 3 if test_fraction else 2
    for label, name in enumerate(classes):
        if left[label] < needed:
            remedy = " With two, --set test=none works." if left[label] == 2 else ""
            raise InputError(
                f"There are too few {noun}s to split: class {name} is in {left[label]}, and "
                f"{needed} are needed ({'a test and ' if test_fraction else ''}two folds). "
                f"Add data, or choose another split.by.{remedy}"
            )
    strata = _shuffled_strata(holds, left, seed)
    test: list[int] = []
    development: list[int] = []
    for stratum in strata:
        held = holds[stratum[0]]
        share = round(test_fraction * (len(test) + len(development) + len(stratum))) - len(test)
        if test_fraction and not held <= {label for group in test for label in holds[group]}:
            share = max(share, 1)
        spare = min((left[label] - 2 for label in held), default=len(stratum))
        share = max(0, min(share, spare, len(stratum)))
        left.subtract(dict.fromkeys(held, share))
        test += stratum[:share]
        development += stratum[share:]
    n_folds = min(n_folds, len(development))
    folds = [sorted(development[first::n_folds]) for first in range(n_folds)]
    for fold in folds:
        in_fold = Counter(label for group in fold for label in holds[group])
        for label, count in in_fold.items():
            if count == left[label]:
                raise InputError(
                    f"There are too few {noun}s to split: one fold holds all of class "
                    f"{classes[label]}. Change split.folds, or add data."
                )
    everyone = set(development)
    validation = [Fold(sorted(everyone.difference(fold)), fold) for fold in folds]
    return [*validation, Fold(sorted(development), sorted(test))]


def _shuffled_strata(
    holds: Sequence[frozenset[int]], sizes: Counter[int], seed: int
) -> list[list[int]]:
    """Groups with the same classes. Those with the rarest class come first, to spread it."""
    strata = defaultdict(list)
    for group, held in enumerate(holds):
        strata[held].append(group)

    def rarity(held: frozenset[int]) -> list[tuple[int, int]]:
        return sorted((sizes[label], label) for label in held) or [(len(holds) + 1, 0)]

    # A generator for each, so that a class's test groups do not depend on the task's other classes.
    return [
        np.random.default_rng(seed).permutation(strata[held]).tolist()
        for held in sorted(strata, key=rarity)
    ]
