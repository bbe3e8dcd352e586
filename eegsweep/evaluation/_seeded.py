"""Whether two settings differ by more than other groups and other seeds would move them.

Groups and seeds are crossed random effects. The groups' variance is the jackknife's. A seed adds
the part of its variance that all groups share, since the jackknife holds the rest already.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple, Protocol

import numpy as np
from scipy.special import stdtr, stdtrit

LEVEL = 0.05  # of every test
_ROUNDING = 1e-9


class Seeded(Protocol):
    """A setting that was scored with one seed or more, as a complete trial is."""

    @property
    def seed_scores(self) -> Sequence[float]: ...

    @property
    def jackknives(self) -> Sequence[Sequence[float | None]]: ...

    @property
    def is_random(self) -> bool | None: ...


class SeedNoise(NamedTuple):
    """The variance of a score from seed to seed."""

    total: float
    shared: float  # the part that moves all groups together
    df: float


class Difference(NamedTuple):
    """One setting's mean score less another's."""

    difference: float
    error: float  # the standard error
    df: float
    counts_seeds: bool  # False if a side may be random, and its seed's noise is not known

    @property
    def p(self) -> float:
        """Two-sided, and not corrected for other tests."""
        if abs(self.difference) < _ROUNDING:
            return 1.0
        return float(2 * stdtr(self.df, -abs(self.difference) / max(self.error, _ROUNDING)))

    def interval(self, level: float = 0.95) -> list[float]:
        half = float(stdtrit(self.df, (1 + level) / 2)) * self.error
        return [self.difference - half, self.difference + half]


def seed_noise(settings: Iterable[Seeded]) -> SeedNoise | None:
    """The variance between seeds, pooled over the random settings that have several.

    None if there is none.
    """
    rows = []
    for each in settings:
        if (n := len(each.seed_scores)) > 1 and each.is_random:
            left_out = np.array(each.jackknives, dtype=float)
            within = jackknife_variance(left_out - left_out.mean(axis=0)).sum() / (n - 1)
            rows.append([np.var(each.seed_scores, ddof=1), np.nan_to_num(within), n - 1])
    if not rows:
        return None
    *variances, dfs = np.array(rows, dtype=float).T
    total, within = np.average(variances, axis=1, weights=dfs)
    return SeedNoise(float(total), max(0.0, float(total - within)), float(dfs.sum()))


def seeded_test(
    first: Seeded, second: Seeded, noises: Sequence[SeedNoise | None] = (None, None)
) -> Difference | None:
    """A paired t test of the second against the first. None if the groups leave it undefined.

    `noises` are each side's, from `seed_noise` of settings like it. A side's own seeds stand in
    where it has none, or where they vary more.
    """
    if not (first.jackknives and second.jackknives):
        return None
    one, two = (np.array(each.jackknives, dtype=float).mean(axis=0) for each in (first, second))
    if one.shape != two.shape or len(one) < 2 or np.isnan(two - one).any():
        return None
    variance = of_groups = float(jackknife_variance(two - one))
    estimates, counts_seeds = dict[SeedNoise, float](), True
    for side, like in zip((first, second), noises, strict=True):
        if side.is_random is False:
            continue
        own = seed_noise([side])
        if not (noise := like or own):
            counts_seeds = False
            continue
        part = max(noise.shared, own.shared if own else 0) / len(side.seed_scores)
        variance += part
        estimates[noise] = estimates.get(noise, 0) + part
    # Satterthwaite's degrees of freedom. Two sides that share an estimate share its error.
    spread = of_groups**2 / (len(one) - 1) + sum(v**2 / each.df for each, v in estimates.items())
    difference = float(np.mean(second.seed_scores) - np.mean(first.seed_scores))
    df = variance**2 / spread if spread else len(one) - 1
    return Difference(difference, variance**0.5, df, counts_seeds)


def jackknife_variance(left_out: np.ndarray) -> np.ndarray:
    """A score's variance, from its values with each group left out, along the last axis."""
    return (left_out.shape[-1] - 1) * left_out.var(axis=-1)
