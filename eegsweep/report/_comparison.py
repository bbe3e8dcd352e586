"""Set one sweep against another, with a paired test only where it means something."""

from typing import cast

import numpy as np

from eegsweep._results.comparisons import PairedDifference, SweepContrast
from eegsweep.data import EventRule, source_weights
from eegsweep.evaluation import (
    FEW_TEST_GROUPS,
    EventCounts,
    Predictions,
    Scorer,
    count_events,
    paired_event_test,
    paired_test,
)
from eegsweep.report._results import Results
from eegsweep.store import FINISHED, ranked

_LEVEL = 0.05
_TEST, _VALIDATION = "test", "validation"


def set_against(first: Results, other: Results) -> SweepContrast:
    """`paired` is None where a test would mislead, and `notes` then say why."""
    differences = _differences(first, other)
    notes, paired = list(differences.values()), None
    for each in (first, other):
        if not each.chosen:
            notes.append(f"{each.sweep.name} has no complete trial.")
        elif each.status.state != FINISHED:
            notes.append(f"{each.sweep.name} has not finished, so its best may yet change.")
    # Other folds do no harm if the same groups were tested, which `_basis` finds out.
    is_alike = differences.keys() <= {"splits"} and first.split.by == other.split.by
    if is_alike and first.split.is_leaky:
        notes.append("Both are split by window, and windows are not independent of each other.")
    elif is_alike and first.chosen and other.chosen:
        if basis := _basis(first, other):
            paired = _paired(first, other, basis)
            notes += _caveats(first, paired)
        elif not differences:
            differences["unit"] = "The units of scoring differ: their windows are not the same."
            notes.append(differences["unit"])
    return {
        "name": other.sweep.name,
        "against": first.sweep.name,
        "differs": list(differences),
        "paired": paired,
        "notes": notes,
    }


def _differences(first: Results, other: Results) -> dict[str, str]:
    ours, theirs, found = first.definition, other.definition, {}
    if ours.data["task"] != theirs.data["task"]:
        found["task"] = f"The tasks differ: {theirs.data['task']} against {ours.data['task']}."
    elif (own := first.corpus.positive_name) != (their := other.corpus.positive_name):
        found["positive"] = (
            f"The positive classes differ: {their or 'each'} against {own or 'each'}."
        )
    # A task or a positive class has a fingerprint of its own, even on the same files.
    may_be_the_task = found and ours.source == theirs.source
    if ours.data["fingerprint"] != theirs.data["fingerprint"] and not may_be_the_task:
        found["data"] = "The data differ, in their signals, channels, labels or groups."
    if ours.split["by"] != theirs.split["by"]:
        found["splits"] = f"The splits differ: by {theirs.split['by']} against {ours.split['by']}."
    elif not found and any(ours.split[k] != theirs.split[k] for k in ("fingerprint", "nested")):
        found["splits"] = f"The splits differ: {_dealing(other, first)}."
    if ours.space["score_by"] != theirs.space["score_by"]:
        found["unit"] = f"The units of scoring differ: {other.unit_noun} against {first.unit_noun}."
    if first.metric != other.metric:
        found["metric"] = f"The metrics differ: {other.metric} against {first.metric}."
    return found


def _dealing(*sweeps: Results) -> str:
    one, two = (
        f"{len(each.split.folds)} folds and test {each.definition.space['test']}" for each in sweeps
    )
    return "the groups are dealt differently" if one == two else f"{one}, against {two}"


def _basis(first: Results, other: Results) -> str | None:
    if first.split.spans != other.split.spans:
        return None
    if first.test and other.test and np.array_equal(first.tested.ranges, other.tested.ranges):
        return _TEST
    if first.split.folds != other.split.folds:
        return None
    return _VALIDATION if np.array_equal(first.validated.ranges, other.validated.ranges) else None


def _paired(first: Results, other: Results, basis: str) -> PairedDifference | None:
    metric, group_at = first.metric, first.split.group_at
    if metric.startswith("event_"):
        count = _tested_events if basis == _TEST else _validated_events
        found = paired_event_test(metric, count(first), count(other), group_at)
    else:
        one, two = (each.tested if basis == _TEST else each.validated for each in (first, other))
        groups, positive = group_at(one.ranges[:, 0]), first.corpus.positive
        weights = source_weights(one.labels, first.corpus.source_at(one.ranges[:, 0]))
        found = paired_test(
            metric, one.labels, one.probabilities, two.probabilities, groups, positive, weights
        )
    if found is None:
        return None
    paired = {"on": basis, "metric": metric, **found, "significant": found["p"] < _LEVEL}
    return cast(PairedDifference, paired)


def _tested_events(results: Results) -> EventCounts:
    """Each outer fold has its own winner, and so its own rule."""
    parts = []
    for search in results.sweep.outer_folds() or [results.sweep]:
        if winner := search.winner():
            rule = winner.event_rule(ranked(search.trials())[0]) or {}
            predictions = Predictions(**search.test_predictions(winner.key))
            parts.append(count_events(predictions, results.corpus, [EventRule(**rule)]))
    return EventCounts.join(parts)


def _validated_events(results: Results) -> EventCounts:
    corpus, split, pooled = results.corpus, results.split, results.validated
    folds = [
        count_events(pooled.take(split.within(pooled.ranges, fold.scored)), corpus)
        for fold in split.folds
    ]
    scorer = Scorer(corpus, split, results.metric, True, results.space.max_false_alarms)
    return scorer.cross_fit(folds)[0]


def _caveats(first: Results, paired: PairedDifference | None) -> list[str]:
    if paired is None:
        return [f"{first.metric} is undefined on the units that they share."]
    notes, n = [], paired["groups"]
    if paired["on"] == _VALIDATION:
        notes.append(
            "They share no test, so this is on out-of-fold predictions. Validation chose each "
            "winner, so it flatters both, and the longer search more."
        )
    if n < FEW_TEST_GROUPS:
        floor = f", and p cannot fall below {2 / 2**n:.3g}" if 2 / 2**n > _LEVEL else ""
        notes.append(f"With only {n} of the {first.group_noun}s, the interval is rough{floor}.")
    return notes
