"""Set one sweep or trial against another, with a paired test only where it means something."""

from typing import Any, cast

import numpy as np

from eegsweep._results.comparisons import PairedDifference, SweepContrast
from eegsweep.data import source_weights
from eegsweep.evaluation import (
    FEW_TEST_GROUPS,
    LEVEL,
    Difference,
    EventCounts,
    SeedNoise,
    paired_event_test,
    paired_test,
    seeded_test,
)
from eegsweep.report._contender import Contender
from eegsweep.report._results import Results
from eegsweep.store import FINISHED, TrialRecord

_TEST, _VALIDATION = "test", "validation"


def set_against(first: Contender, other: Contender) -> SweepContrast:
    """`paired` is None where a test would mislead, and `notes` then say why."""
    differences, split = _differences(first.results, other.results), first.results.split
    notes, paired = list(differences.values()), None
    for each in (first, other):
        if not each.validation:
            notes.append(f"{each.name} has no complete trial.")
        elif each.results.status.state != FINISHED and not each.trial:
            notes.append(f"{each.name} has not finished, so its best may yet change.")
    # Other folds do no harm if the same groups were tested, which `_basis` finds out.
    is_alike = differences.keys() <= {"splits"} and split.by == other.results.split.by
    if is_alike and split.is_leaky:
        notes.append("Both are split by window, and windows are not independent of each other.")
    elif is_alike and first.validation and other.validation:
        if basis := _basis(first, other):
            paired = _paired(first, other, basis)
            notes += _caveats(first, other, paired)
        elif not differences:
            differences["unit"] = "The units of scoring differ: their windows are not the same."
            notes.append(differences["unit"])
    return {
        "name": other.name,
        "against": first.name,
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


def _basis(first: Contender, other: Contender) -> str | None:
    def share_units(tested: bool) -> bool:
        return np.array_equal(first.predictions(tested).ranges, other.predictions(tested).ranges)

    ours, theirs = first.results.split, other.results.split
    if ours.spans != theirs.spans:
        return None
    if first.test and other.test and share_units(tested=True):
        return _TEST
    return _VALIDATION if ours.folds == theirs.folds and share_units(tested=False) else None


def _paired(first: Contender, other: Contender, basis: str) -> PairedDifference | None:
    results, tested, sides = first.results, basis == _TEST, (first, other)
    metric, group_at = results.metric, results.split.group_at
    events = [each.events(tested) for each in sides] if metric.startswith("event_") else []
    if events:
        found = paired_event_test(metric, events[0], events[1], group_at)
    else:
        one, two = (each.predictions(tested) for each in sides)
        groups, positive = group_at(one.ranges[:, 0]), results.corpus.positive
        weights = source_weights(one.labels, results.corpus.source_at(one.ranges[:, 0]))
        found = paired_test(
            metric, one.labels, one.probabilities, two.probabilities, groups, positive, weights
        )
    if found is None:
        return None
    found["counts_seeds"] = not any(each.is_random(tested) for each in sides)
    if not found["counts_seeds"] and (seeded := _over_seeds(first, other, tested, events)):
        found |= _widened(found, seeded)
    paired = {"on": basis, "metric": metric, **found, "significant": found["p"] < LEVEL}
    return cast(PairedDifference, paired)


def _over_seeds(
    first: Contender, other: Contender, tested: bool, events: list[EventCounts]
) -> Difference | None:
    """None if nothing is known of either side's seed."""
    sides, noises = (first, other), [first.noise(tested), other.noise(tested)]
    if not any(noises) and first.recipe != other.recipe:
        return None
    one, two = (
        _scored(side, tested, events[n] if events else None) for n, side in enumerate(sides)
    )
    if first.recipe == other.recipe:  # so their difference measures its noise
        gap = float(np.mean(two.seed_scores) - np.mean(one.seed_scores))
        variance = gap**2 / (1 / len(one.seed_scores) + 1 / len(two.seed_scores))
        noises = [SeedNoise(variance, variance, 1)] * 2
    return seeded_test(one, two, noises)


def _scored(side: Contender, tested: bool, events: EventCounts | None) -> TrialRecord:
    """Its trial; or a record of one seed, for a test or a blend."""
    if not tested and not side.is_blend:
        return side.results.with_jackknife(side.records[0])
    scorer, predictions = side.results.scorer, side.predictions(tested)
    return TrialRecord(
        0,
        {},
        seed_scores=[scorer.scores(predictions, events)[scorer.metric] or 0.0],
        jackknives=[scorer.jackknife(predictions, events)],
        is_random=side.is_random(tested),
    )


def _widened(of_groups: dict[str, Any], seeded: Difference) -> dict[str, Any]:
    """Counting the seed never makes a difference surer than swapping the groups can."""
    (low, high), p = seeded.interval(), max(seeded.p, 2 / 2 ** of_groups["groups"])
    if np.isclose(seeded.difference, of_groups["difference"]):  # of the same predictions
        low, high = min(low, of_groups["interval"][0]), max(high, of_groups["interval"][1])
        p = max(p, of_groups["p"])
    return {
        "difference": seeded.difference,
        "interval": [max(-1.0, low), min(1.0, high)],
        "p": p,
        "exact": False,
        "counts_seeds": seeded.counts_seeds,
    }


def _caveats(first: Contender, other: Contender, paired: PairedDifference | None) -> list[str]:
    if paired is None:
        return [f"{first.results.metric} is undefined on the units that they share."]
    notes, n, tested = [], paired["groups"], paired["on"] == _TEST
    if paired["difference"] and first.recipe == other.recipe:
        notes.append("They are the same setting, so what sets them apart is the seed's noise.")
    elif paired["difference"] and not paired["counts_seeds"]:
        unknown = [s.name for s in (first, other) if s.is_random(tested) and not s.noise(tested)]
        notes.append(
            f"This leaves out the seed's noise in {' and '.join(unknown or [first.name])}, and "
            "another seed might turn the result. To count it, run single settings with --seeds 3."
        )
    if first.trial or other.trial:
        notes.append(
            "A trial has no test, so this is on out-of-fold predictions. They flatter a side that "
            "was picked for its score, and p is not corrected for that."
        )
    elif not tested:
        notes.append(
            "They share no test, so this is on out-of-fold predictions. Validation chose each "
            "winner, so it flatters both, and the longer search more."
        )
    if n < FEW_TEST_GROUPS:
        floor = f", and p cannot fall below {2 / 2**n:.3g}" if 2 / 2**n > LEVEL else ""
        noun = first.results.group_noun
        notes.append(f"With only {n} of the {noun}s, the interval is rough{floor}.")
    return notes
