"""How much of the scores' variance each parameter explains, and how much chance would.

Each parameter is a term of an additive regression. The strongest is tested first, and the rest
then on what it leaves, so a parameter that the sampler only moved along with it gets no credit.
Chance comes from shuffling the scores among the settings that were in fact tried.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from scipy.special import betaincc, betainccinv, fdtri

_SHUFFLES = 499
_TRIALS_FOR_A_KNOT = 15
_FEWEST_KNOTS, _MOST_KNOTS = 3, 6
_ROUNDING = 1e-9


class Effect(NamedTuple):
    """One parameter's share of the scores' variance, and the share that chance could give."""

    share: float
    chance: float  # it would take more than this
    beyond_noise: bool


def term(values: np.ndarray, is_ordered: bool) -> np.ndarray:
    """A parameter's columns: one for each value, or a line through a few knots. NaN is inactive."""
    active = ~np.isnan(values)
    knots = np.unique(values[active])
    most = np.clip(active.sum() // _TRIALS_FOR_A_KNOT, _FEWEST_KNOTS, _MOST_KNOTS)
    if is_ordered and len(knots) > most:
        knots = np.linspace(knots[0], knots[-1], most)
    columns = np.zeros((len(values), len(knots)))
    columns[active] = np.transpose(
        [np.interp(values[active], knots, k) for k in np.eye(len(knots))]
    )
    columns[active] -= columns[active].mean(axis=0)  # whether it is active is its parent's doing
    return columns


def effects(
    terms: Mapping[str, np.ndarray],
    scores: np.ndarray,
    weights: np.ndarray,
    jackknives: np.ndarray,
    level: float,
) -> dict[str, Effect]:
    """Each parameter's share of the scores' variance, tested against chance.

    Where no parameter matters, one is called beyond noise in a share `level` of sweeps. A trial's
    weight is the share of the folds that it ran. Its row of `jackknives` is how its score moves
    with each block of groups left out, or zeros where that is not known.
    """
    n, rng, found = len(scores), np.random.default_rng(0), dict[str, Effect]()
    root = np.sqrt(weights)[:, None]
    fitted, left = _basis(root), {name: root * columns for name, columns in terms.items()}
    scores = _without(fitted, root[:, 0] * (scores - scores[0]))
    total = float(scores @ scores)
    while left:
        rest = _without(fitted, scores)
        unexplained, room = float(rest @ rest), n - fitted.shape[1]
        bases = {name: _basis(_without(fitted, columns)) for name, columns in left.items()}
        explained = {name: float(np.square(rest @ each).sum()) for name, each in bases.items()}
        # A term that fits any scores exactly, or none, cannot be tested.
        testable = {name: each for name, each in bases.items() if 0 < each.shape[1] < room}
        needed = dict.fromkeys(left, unexplained)
        if testable and unexplained > _ROUNDING * total > 0:
            shuffled = _without(fitted, rng.permuted(np.tile(rest, (_SHUFFLES, 1)), axis=1).T)
            least = np.min([_p(each, shuffled, room) for each in testable.values()], axis=0)
            limit = np.quantile(least, level, method="lower")
            for name, each in testable.items():
                by_chance = betainccinv(*_shape(each, room), limit) * unexplained
                needed[name] = max(by_chance, _by_groups(each, jackknives, level))
        for name in left:
            share, chance = (own[name] / total if total else 0.0 for own in (explained, needed))
            found[name] = Effect(share, min(1.0, float(chance)), False)
        clear = [name for name in testable if explained[name] > needed[name] + _ROUNDING * total]
        if not total or not clear:
            break
        strongest = min(clear, key=lambda name: _p(bases[name], rest, room))
        found[strongest] = found[strongest]._replace(beyond_noise=True)
        fitted = np.c_[fitted, bases[strongest]]
        del left[strongest]
    return found


def _by_groups(basis: np.ndarray, jackknives: np.ndarray, level: float) -> float:
    """What a term would explain by the luck of these groups, which all its trials share."""
    n_blocks, df = jackknives.shape[1], basis.shape[1]
    if n_blocks < 2:
        return 0.0
    expected = (n_blocks - 1) * (basis.T @ jackknives).var(axis=1).sum()
    return float(expected * fdtri(df, df * (n_blocks - 1), 1 - level))


def _p(basis: np.ndarray, scores: np.ndarray, room: int) -> np.ndarray:
    """The F test's. It only puts terms of different sizes on one scale."""
    shares = np.square(basis.T @ scores).sum(axis=0) / (np.square(scores).sum(axis=0) + 1e-300)
    return np.asarray(betaincc(*_shape(basis, room), np.minimum(shares, 1)))


def _shape(basis: np.ndarray, room: int) -> tuple[float, float]:
    return basis.shape[1] / 2, (room - basis.shape[1]) / 2


def _without(basis: np.ndarray, values: np.ndarray) -> np.ndarray:
    return np.asarray(values - basis @ (basis.T @ values))


def _basis(columns: np.ndarray) -> np.ndarray:
    vectors, lengths, _ = np.linalg.svd(columns, full_matrices=False)
    return np.asarray(vectors[:, lengths > _ROUNDING])
