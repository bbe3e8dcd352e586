"""What the driver asks of a worker, and what it gets back."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from eegsweep.evaluation import Predictions
from eegsweep.store import FAILED, TrialRecord
from eegsweep.trainables import Member, StoredModel


@dataclass(frozen=True)
class Job:
    number: int
    params: dict[str, Any]
    refit: bool = False
    event_rule: dict[str, Any] | None = None
    ensemble: dict[str, Any] | None = None  # its members are refitted in place of `params`
    outer: int | None = None  # the outer fold that it belongs to
    seconds: float = math.inf  # past it, a trial stops at its next epoch or chunk
    rung: int | None = None  # None if the sweep has none
    shares: int = 1  # the folds or the members that are worth a worker each
    share: int | None = None  # the one of them that this job is cut down to
    done: Sequence[Any] = field(default=(), repr=False, compare=False)  # every share, to be joined

    @property
    def members(self) -> list[dict[str, Any]]:
        return self.ensemble["members"] if self.ensemble else [{"params": self.params}]


@dataclass(frozen=True, eq=False)
class Scored:
    """A trial so far."""

    record: TrialRecord
    predictions: Predictions | None
    outlook: dict[str, Any] | None = None  # at the end of a cheap rung, as in `TrialRecord.rungs`


@dataclass(frozen=True, eq=False)
class FittedMember:
    """A share of a refit."""

    member: Member
    explanations: dict[str, dict[str, Any]]
    tested: list[Predictions]  # with all the channels, and then with the most missing


@dataclass(frozen=True, eq=False)
class Refitted:
    model: StoredModel
    test: dict[str, Any] | None
    predictions: Predictions | None
    explanations: list[dict[str, Any]]
    lacking: Predictions | None = None  # of the test, with the most channels missing


def failure(job: Job, error: str, started: float, seconds: float) -> Scored:
    record = TrialRecord(job.number, job.params, FAILED, started, seconds, error=error)
    return Scored(record, None)
