"""Blend a search's trials from their out-of-fold probabilities, with no retraining."""

from collections.abc import Callable, Sequence
from dataclasses import asdict, replace
from functools import cache
from typing import Any

import numpy as np

from eegsweep.evaluation import Blend, Predictions, Validation, confusion_matrix, fit_blend
from eegsweep.search._policy.candidates import BlendSample, shortlist
from eegsweep.search._policy.portfolio import Portfolio
from eegsweep.search._problem.problem import Problem
from eegsweep.store import TrialRecord, ranked

# A lower Brier score serves these. It says less of the one-sided metrics and those of events.
_FOLLOW_THE_BRIER_SCORE = ("accuracy", "balanced_accuracy", "macro_f1", "kappa", "auc")


def choose_ensemble(
    problem: Problem, records: Sequence[TrialRecord], read: Callable[[int], dict[str, np.ndarray]]
) -> dict[str, Any]:
    """The members to refit: a blend if it is `kept`, else the best trial alone, calibrated.

    `validation` is the blend's, cross-fitted. For each fold, the candidates, their calibrations
    and their weights all come from the other folds. So does the choice of best trial that it
    is set against, `best_trial`: a leader's own score chose it, and rises with more trials.
    """
    best, *_ = leaders = ranked(list(records))
    truth, metric = Predictions(**read(best.number)), problem.space.metric
    portfolio = Portfolio(problem)

    @cache
    def out_of_fold(number: int) -> np.ndarray | None:
        stored = read(number)  # scoring by window, trials with other windows have other units
        return stored["probabilities"] if np.array_equal(stored["ranges"], truth.ranges) else None

    def probabilities(trials: Sequence[TrialRecord], rows: np.ndarray) -> list[np.ndarray]:
        return [np.asarray(out_of_fold(trial.number))[rows] for trial in trials]

    def fit(trials: Sequence[TrialRecord], used: np.ndarray, may_bias: bool = True) -> Blend:
        sample = BlendSample.of(problem, truth, used)
        sample = replace(sample, is_uneven=sample.is_uneven and may_bias)
        found = probabilities(trials, sample.rows)
        is_trusted = [portfolio.trusts(trial.params) for trial in trials]
        return fit_blend(found, sample, is_trusted)

    def candidates(without_fold: int | None) -> list[TrialRecord]:
        order = sorted(leaders, key=lambda trial: -_score_without(trial, without_fold, metric))
        if problem.space.score_by == "window":
            order = [trial for trial in order if out_of_fold(trial.number) is not None]
        return shortlist(problem, portfolio, order)

    def validate(predict: Callable[[int, np.ndarray], np.ndarray]) -> Validation:
        validation = Validation(problem.scorer)
        window = max(float(read(trials[n].number).get("window", 0)) for n in blend.members)
        for number, fold in enumerate(problem.split.folds):
            rows = problem.split.within(truth.ranges, fold.scored)
            validation.add(
                Predictions(truth.ranges[rows], truth.labels[rows], predict(number, rows), window)
            )
        return validation

    def cross_fitted(fold: int, rows: np.ndarray) -> np.ndarray:
        trials = candidates(fold)
        return fit(trials, ~rows).apply(probabilities(trials, rows))

    def best_elsewhere(fold: int, rows: np.ndarray) -> np.ndarray:
        return probabilities(candidates(fold)[:1], rows)[0]

    everything = np.ones(len(truth.labels), bool)
    trials = candidates(None)
    blend = fit(trials, everything)
    scored = validate(cross_fitted) if len(problem.split.folds) > 1 else None
    scores = scored.scores if scored else {}
    rival = validate(best_elsewhere).scores if scored else {}
    cost = _total_cost([trials[member] for member in blend.members])
    is_better = metric in _FOLLOW_THE_BRIER_SCORE or (scores.get(metric) or 0) > (
        rival.get(metric) or 0
    )
    is_new = len(blend.members) > 1 or blend.calibrations[0].biases is not None
    kept = is_new and is_better and not problem.space.excess(cost)
    if not kept or scored is None:
        # With no biases, so that the trial's own scores hold for it.
        trials, blend, cost = [best], fit([best], everything, may_bias=False), best.cost
        scored = validate(lambda _, rows: blend.apply(probabilities(trials, rows)))
    members = [
        {"trial": trials[n].number, "params": trials[n].params, "weight": w}
        | {name: value for name, value in own._asdict().items() if value is not None}
        for n, w, own in zip(blend.members, blend.weights, blend.calibrations, strict=True)
    ]
    pooled = replace(scored.pooled, probabilities=scored.pooled.probabilities.astype(np.float32))
    return {
        "kept": kept,
        "validation": scores,
        "best_trial": rival,
        "members": members,
        "temperature": blend.temperature,
        "cost": cost,
        "event_rule": asdict(scored.rule) if scored.rule else None,
        "patients": scored.patients,
        "sources": scored.sources,
        "confusion": confusion_matrix(pooled.labels, pooled.probabilities).tolist(),
        "predictions": pooled,
    }


def _score_without(trial: TrialRecord, fold: int | None, metric: str) -> float:
    if fold is None:
        return trial.score or 0.0
    others = [scores for number, scores in enumerate(trial.folds) if number != fold]
    # Single folds have no event scores.
    return float(np.mean([scores.get(metric, scores["auc"]) or 0.0 for scores in others]))


def _total_cost(trials: Sequence[TrialRecord]) -> dict[str, float]:
    return {name: sum(trial.cost[name] for trial in trials) for name in trials[0].cost}
