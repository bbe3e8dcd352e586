"""Deal groups out to the test and the folds, so that each gets its share of every class."""

from collections import Counter, defaultdict
from collections.abc import Sequence

import numpy as np

from eegsweep.evaluation._splits.types import Fold, SplitError


def deal(
    holds: Sequence[frozenset[int]],
    classes: Sequence[str],
    noun: str,
    *,
    n_folds: int,
    test_fraction: float,
    seed: int,
    sources: Sequence[str | None] = (),
) -> list[Fold]:
    """The folds and then the test, as positions in `holds`, which gives each group's classes.

    With each group's source, they get their share of every source too.
    """
    left = Counter(label for held in holds for label in held)
    needed = 3 if test_fraction else 2
    for label, name in enumerate(classes):
        if left[label] < needed:
            remedy = " With two, --set test=none works." if left[label] == 2 else ""
            cause = (
                f"class {name} is in {left[label]} of the {noun}s, and {needed} are needed "
                f"({'a test and ' if test_fraction else ''}two folds)"
            )
            raise SplitError(
                f"There are too few {noun}s to split: {cause}. "
                f"Add data, or choose another split.by.{remedy}",
                cause,
            )
    strata = _shuffled_strata(holds, sources or [None] * len(holds), left, seed)
    test: list[int] = []
    development: list[int] = []
    for stratum in strata:
        held = holds[stratum[0]]
        share = round(test_fraction * (len(test) + len(development) + len(stratum))) - len(test)
        if test_fraction and not held <= {label for group in test for label in holds[group]}:
            share = max(share, 1)
        if test_fraction and sources and _is_untested(sources, sources[stratum[0]], test):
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
                cause = f"one fold holds all of class {classes[label]}"
                raise SplitError(
                    f"There are too few {noun}s to split: {cause}. "
                    "Change split.folds, or add data.",
                    cause,
                )
    everyone = set(development)
    validation = [Fold(sorted(everyone.difference(fold)), fold) for fold in folds]
    return [*validation, Fold(sorted(development), sorted(test))]


def _is_untested(sources: Sequence[str | None], source: str | None, test: list[int]) -> bool:
    """Whether a source that can spare a group has none in the test."""
    can_spare = source is not None and sources.count(source) > 2
    return can_spare and source not in {sources[group] for group in test}


def _shuffled_strata(
    holds: Sequence[frozenset[int]], sources: Sequence[str | None], sizes: Counter[int], seed: int
) -> list[list[int]]:
    """Groups with the same classes and source. The rarest class comes first, to spread it."""
    strata = defaultdict(list)
    for group, key in enumerate(zip(holds, sources, strict=True)):
        strata[key].append(group)

    def rarity(key: tuple[frozenset[int], str | None]) -> tuple[list[tuple[int, int]], str]:
        held, source = key
        by_size = sorted((sizes[label], label) for label in held)
        return by_size or [(len(holds) + 1, 0)], source or ""

    # A generator for each, so that a class's test groups do not depend on the task's other classes.
    return [
        np.random.default_rng(seed).permutation(strata[key]).tolist()
        for key in sorted(strata, key=rarity)
    ]
