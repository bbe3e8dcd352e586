"""Which of a sweep's parameters move its score by more than chance would."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from eegsweep._results.findings import ParameterImportance
from eegsweep.evaluation import LEVEL, effects, term
from eegsweep.report._dimensions import Dimension, family_dimension, lanes
from eegsweep.search_spaces import FAMILY, Space
from eegsweep.store import COMPLETE, TrialRecord

_MOST_TRIALS = 2000  # past it, an even sample


def importance(
    space: Space, records: Sequence[TrialRecord], task: str
) -> dict[str, ParameterImportance]:
    """Each parameter's importance, the largest first.

    In a space of families, a name is `family.parameter`.
    """
    trials = _comparable(records)
    trials = trials[:: len(trials) // _MOST_TRIALS + 1]
    parts = [(lane.family, lane.leaders, lane.dimensions) for lane in lanes(space, trials, task)]
    if space.families and len({record.params[FAMILY] for record in trials}) > 1:
        parts.append(("", trials, [family_dimension(trials)]))
    found: dict[str, ParameterImportance] = {}
    for family, own, dimensions in parts:
        terms = {each.name: _term(each, own) for each in dimensions}
        scores = np.array([record.score for record in own])
        folds = np.array([len(record.fold_scores) for record in own])
        tested = effects(terms, scores, folds / folds.max(), _jackknives(own), LEVEL / len(parts))
        for name, effect in tested.items():
            found[f"{family}.{name}" if family else name] = {
                "share": effect.share,
                "chance": effect.chance,
                "beyond_noise": effect.beyond_noise,
            }
    return dict(sorted(found.items(), key=lambda item: -item[1]["share"]))


def _comparable(records: Sequence[TrialRecord]) -> list[TrialRecord]:
    """Each trial with a score that does not depend on how the search treated it.

    That is its score on the lowest rung, before any repeat. Pruned trials count too, or the worst
    values would go unseen: each is as far from the mean as it was on the folds that it ran.
    """
    has_rungs = any(record.rungs for record in records)
    running = {
        record.number: scores
        for record in records
        if (scores := _running_scores(record, has_rungs)) and record.pruned_for != "limits"
    }
    n_folds = max(map(len, running.values()), default=0)
    # A fold's own score, as far as running scores give it.
    folds = np.full((len(running), n_folds), np.nan)
    for row, scores in zip(folds, running.values(), strict=True):
        row[: len(scores)] = np.diff(np.r_[0, scores] * np.arange(len(scores) + 1))
    apart = np.nanmean(folds - np.nanmean(folds, axis=0), axis=1) if running else []
    score_of = dict(zip(running, np.round(apart, 12).tolist(), strict=True))
    return [
        replace(each, score=score_of[each.number], fold_scores=running[each.number])
        for each in records
        if each.number in running
    ]


def _running_scores(record: TrialRecord, has_rungs: bool) -> list[float]:
    if not has_rungs:
        return record.fold_scores
    return record.rungs[0]["fold_scores"] if record.rungs else []


def _term(dimension: Dimension, trials: Sequence[TrialRecord]) -> np.ndarray:
    values = np.array([dimension.places.get(each.number, np.nan) for each in trials], dtype=float)
    return term(np.log(values) if dimension.log else values, dimension.is_ordered)


def _jackknives(trials: Sequence[TrialRecord]) -> np.ndarray:
    """How each trial moves apart from the others as groups are left out; zeros where not known."""
    known = {
        place: np.array(each.jackknives, dtype=float).mean(axis=0)
        for place, each in enumerate(trials)
        if each.state == COMPLETE and each.jackknives and not each.rungs
    }
    if not known:
        return np.zeros((len(trials), 0))
    rows = np.array([*known.values()])
    found = np.zeros((len(trials), rows.shape[1]))
    rows -= rows.mean(axis=1, keepdims=True)
    found[[*known]] = np.nan_to_num(rows - rows.mean(axis=0))
    return found
