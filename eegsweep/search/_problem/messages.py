"""What the driver asks of a worker, and what it gets back."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from eegsweep.evaluation import Predictions
from eegsweep.store import FAILED, TrialRecord
from eegsweep.trainables import Member, StoredModel


@dataclass(frozen=True)
class Job:
    """A trial to score on one rung, or a winner to refit; or one share of either.

    A trial's shares are its fits, by their place in `Split.fits`. A refit's are its members.
    """

    number: int
    params: dict[str, Any]
    refit: bool = False
    event_rule: dict[str, Any] | None = None
    ensemble: dict[str, Any] | None = None  # its members are refitted in place of `params`
    outer: int | None = None  # the outer fold that it belongs to
    seconds: float = math.inf  # past it, a trial stops at its next epoch or chunk
    rung: int | None = None  # None if the sweep has none
    share: int | None = None  # the only one to compute
    from_fits: bool = False  # an outer fold's refit only blends its members' fits
    by_hand: bool = False  # the user's own setting, which no clock or rival stops
    done: Mapping[int, Any] = field(default_factory=dict, repr=False, compare=False)  # by share
    repeat: int = 0  # above 0, a complete trial is scored again, under the seed so many further on
    uses_gpu: bool = True  # if its worker has one

    @property
    def members(self) -> list[dict[str, Any]]:
        return self.ensemble["members"] if self.ensemble else [{"params": self.params}]


@dataclass(frozen=True, eq=False)
class Fit:
    """What a setting's model predicted after training on one set of groups, and what that took."""

    place: int  # in `Split.fits`
    predictions: Predictions
    step_seconds: dict[str, list[float]]  # to fit and to transform, as if nothing were cached
    seconds: float = 0.0  # that it did take
    cost: dict[str, float] = field(default_factory=dict)  # of the model, if that was measured
    epochs: list[dict[str, float | None]] = field(default_factory=list)
    computed: list[str] = field(default_factory=list)  # the steps that were not in the cache
    is_frugal: bool = False
    started: float = 0.0
    node: str | None = None
    device: str | None = None
    memory: dict[str, int] = field(default_factory=dict)
    repeats: Sequence[Predictions] = ()  # under each further seed
    is_random: bool | None = None


@dataclass(frozen=True, eq=False)
class Scored:
    """A trial's record after its latest fold, as a worker reports it."""

    record: TrialRecord
    predictions: Predictions | None = None  # pooled, once the trial is complete
    fit: Fit | None = None  # if one was computed for the latest fold


@dataclass(frozen=True, eq=False)
class FittedMember:
    """One member of a winner, refitted and tested by a job of its own."""

    member: Member
    explanations: dict[str, dict[str, Any]]
    tested: list[Predictions]  # with all the channels, and then with the most missing


@dataclass(frozen=True, eq=False)
class Refitted:
    """A winner's fitted model, with its test's scores and predictions."""

    model: StoredModel
    test: dict[str, Any] | None
    predictions: Predictions | None
    explanations: list[dict[str, Any]]
    lacking: Predictions | None = None  # of the test, with the most channels missing


def failure(job: Job, error: str, started: float, seconds: float) -> Scored:
    record = TrialRecord(job.number, job.params, FAILED, started, seconds, error=error)
    return Scored(record)
