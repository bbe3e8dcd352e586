"""The trials that a blend may draw on, and what each new one adds to it."""

from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np

from eegsweep.evaluation import (
    BlendTruth,
    Calibration,
    Predictions,
    calibrated_errors,
    choose_weights,
    greedy_weights,
    is_real_gain,
)
from eegsweep.search._policy.portfolio import Portfolio
from eegsweep.search._problem.problem import Problem
from eegsweep.search_spaces import Setting
from eegsweep.store import TrialRecord, ranked
from eegsweep.trainables import balanced_weights, capped_rows

_MOST_OF_A_FAMILY = 3
_MOST_OF_ONE_METHOD = 30
_MOST_UNITS = 5000
_UNEVEN = 1.5  # the largest class over the smallest


def shortlist(
    problem: Problem, portfolio: Portfolio, best_first: Iterable[TrialRecord]
) -> list[TrialRecord]:
    """The trials that a blend may draw on: the portfolio, and each family's few best.

    More would only fit the folds' noise.
    """
    most = _MOST_OF_A_FAMILY if problem.space.families else _MOST_OF_ONE_METHOD
    taken, chosen = Counter[str | None](), []
    for trial in best_first:
        family = problem.space.family_of(trial.params)
        if trial.params in portfolio:
            chosen.append(trial)
        elif taken[family] < most:
            taken[family] += 1
            chosen.append(trial)
    return chosen


@dataclass(frozen=True, eq=False, kw_only=True)
class BlendSample(BlendTruth):
    """The units that a blend is fitted on, weighted as the metric weighs them."""

    rows: np.ndarray

    @classmethod
    def of(cls, problem: Problem, truth: Predictions, used: np.ndarray) -> "BlendSample":
        sources, rows = problem.corpus.source_at(truth.ranges[:, 0]), np.flatnonzero(used)
        rows = rows[capped_rows(truth.labels[rows], _MOST_UNITS, 0, sources[rows])]
        labels, counts = truth.labels[rows], np.bincount(truth.labels[used])
        weights = balanced_weights(labels, sources[rows])
        if problem.space.metric in ("accuracy", "kappa"):
            weights = weights * counts[labels]
        _, groups = np.unique(problem.split.group_at(truth.ranges[rows, 0]), return_inverse=True)
        is_uneven = bool(counts.max() >= _UNEVEN * counts.min())
        return cls(labels, weights / weights.sum(), groups, is_uneven, rows=rows)


class Candidates:
    """The shortlist of one search as its trials end, with the best blend of it so far."""

    def __init__(self, problem: Problem, portfolio: Portfolio) -> None:
        self._problem, self._portfolio = problem, portfolio
        self.trials: list[TrialRecord] = []
        self._errors: dict[int, np.ndarray] = {}
        self._products: dict[tuple[int, int], float] = {}
        self._units: tuple[np.ndarray, BlendSample] | None = None
        self.calibrations: dict[int, Calibration] = {}
        self.members: list[tuple[TrialRecord, float]] = []  # with their weights

    def leaders(self, best: TrialRecord | None) -> list[Setting]:
        """The settings that would be refitted."""
        return [trial.params for trial, _ in self.shipped()] or ([best.params] if best else [])

    def add(self, record: TrialRecord, read: Callable[[], Predictions]) -> bool:
        """Takes a complete trial. Returns whether the blend gains by more than its noise."""
        trials = shortlist(self._problem, self._portfolio, ranked([*self.trials, record]))
        if not any(each is record for each in trials):
            return False
        found = read()
        if self._units is None:
            everything = np.ones(len(found.labels), bool)
            self._units = found.ranges, BlendSample.of(self._problem, found, everything)
        ranges, sample = self._units
        if not np.array_equal(found.ranges, ranges):  # scored by window, and with another window
            return False
        probabilities, before = found.probabilities[sample.rows], self._blended_errors()
        calibration, errors = calibrated_errors(probabilities, sample)
        self.calibrations[record.number], self._errors[record.number] = calibration, errors
        self._keep(trials, record.number)
        numbers = [trial.number for trial in trials]
        products = np.array([[self._products[one, other] for other in numbers] for one in numbers])
        weights = greedy_weights(products, sample.n_groups)
        self.members = [(trial, float(w)) for trial, w in zip(trials, weights, strict=True) if w]
        return before is None or is_real_gain(
            before, np.asarray(self._blended_errors()), sample.groups
        )

    def shipped(self) -> list[tuple[TrialRecord, float]]:
        """The winner's members if the search ended now: `members`, or the portfolio's blend."""
        if self._units is None:
            return []
        errors = np.stack([self._errors[trial.number] for trial in self.trials])
        is_trusted = [self._portfolio.trusts(trial.params) for trial in self.trials]
        weights = choose_weights(errors, self._units[1].groups, is_trusted)
        return [(trial, float(w)) for trial, w in zip(self.trials, weights, strict=True) if w]

    def _keep(self, trials: list[TrialRecord], new: int) -> None:
        self.trials = trials
        for gone in self._errors.keys() - {trial.number for trial in trials}:
            del self._errors[gone], self.calibrations[gone]
            self._products = {pair: v for pair, v in self._products.items() if gone not in pair}
        for number, errors in self._errors.items():
            product = float(np.vdot(errors, self._errors[new]))
            self._products[number, new] = self._products[new, number] = product

    def _blended_errors(self) -> np.ndarray | None:
        parts = [weight * self._errors[trial.number] for trial, weight in self.members]
        return np.sum(parts, axis=0) if parts else None
