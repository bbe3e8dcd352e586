"""A trial's scores under several seeds, as one record."""

from collections.abc import Mapping
from dataclasses import replace
from statistics import fmean
from typing import Any

from eegsweep.store._records import TrialRecord


def with_seed(record: TrialRecord, other: TrialRecord) -> TrialRecord:
    """A record whose means take in `other`, the same setting under its next seed.

    The folds, the counts and the event rule stay those of the first seed, which is refitted.
    """
    n, scores = len(record.seed_scores), [*record.seed_scores, *other.seed_scores]
    return replace(
        record,
        score=_mean(record.score, other.score, n),
        seed_scores=scores,
        jackknives=[*record.jackknives, *other.jackknives],
        validation=_mean(record.validation, other.validation, n),
        patients=_mean(record.patients, other.patients, n),
        sources={
            name: own | {"scores": _mean(own["scores"], other.sources[name]["scores"], n)}
            for name, own in record.sources.items()
        },
    )


def _mean(of_n: Any, another: Any, n: int) -> Any:
    """A score that one seed leaves undefined has no mean."""
    if isinstance(of_n, Mapping):
        return {name: _mean(value, another[name], n) for name, value in of_n.items()}
    if of_n is None or another is None:
        return None
    return of_n if of_n == another else fmean([of_n, another], [n, 1])
