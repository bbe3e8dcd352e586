"""Successive halving: which setting climbs to a higher rung, and when."""

import math
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import cmp_to_key
from typing import Any

from eegsweep.search_spaces import Setting
from eegsweep.store import COMPLETE, PRUNED, TrialRecord

RESTING = "rung"  # why a trial is pruned while it may yet climb
FEWEST_TRIED = 2  # before any is scored in full, however short the time
_ONE_IN = 4  # of a rung's trials climbs
_MARGIN = 1.15  # on an estimate of seconds
_WORTH_WAITING = 2  # times the quickest, for a better one, when time is short for all


class Ladder:
    """Two trials are only ever compared on a rung that both were scored on."""

    def __init__(self, top: int, records: Iterable[TrialRecord], is_blended: bool) -> None:
        self.exploring = 0.0  # the share of the time in which nothing is scored in full
        self.sharers = 1  # the searches that share its features
        self.has_features: Callable[[Setting], bool] = lambda _: False  # of all the data, cached
        self.grace = 0.0  # the seconds by which its last jobs may overlap the next search
        self.top, self._is_blended = top, is_blended
        self.records = {record.number: record for record in records if _scores(record)}
        self.climbing: dict[int, int] = {}  # the rung, by trial
        self._given_up: set[int] = set()  # out of time, in this run
        self._most_seconds = 0.0

    def add(self, record: TrialRecord) -> None:
        self.climbing.pop(record.number, None)
        if _scores(record):
            self.records[record.number] = record

    def give_up(self, number: int) -> None:
        del self.climbing[number]
        self._given_up.add(number)

    def best_on_lowest(self) -> TrialRecord | None:
        best = max(self.records.values(), key=lambda record: _scores(record)[0], default=None)
        return best and as_on_lowest_rung(best)

    def refit_seconds(self, besides: TrialRecord | None = None) -> float:
        """For those that are, or are about to be, scored in full."""
        full = [r for n, r in self.records.items() if self._is_at_top(n) or r is besides]
        seconds = [_outlook(record)["refit_seconds"] for record in full] or [0.0]
        return _MARGIN * (sum(seconds) if self._is_blended else max(seconds))

    def least_seconds_to_finish(self) -> float:
        return min(map(self._seconds_to_finish, self.records.values()))

    def next_climb(
        self, seconds: float, is_closing: bool, fits: Callable[[TrialRecord], bool]
    ) -> tuple[TrialRecord, int] | None:
        """`seconds` are left for trials and the refit. When closing, no new trial will come."""
        self._most_seconds = max(self._most_seconds, seconds)
        resting = [
            record
            for number, record in self.records.items()
            if record.pruned_for == RESTING and number not in {*self.climbing, *self._given_up}
        ]
        resting = sorted(filter(fits, resting), key=cmp_to_key(_compare), reverse=True)
        spare = {record.number: seconds - self._seconds_to_finish(record) for record in resting}
        has_full = any(map(self._is_at_top, self.records))
        grace = 0 if has_full else self.grace
        # The first settings are the cheapest families', which every outer fold can choose from.
        owed = FEWEST_TRIED if self.sharers > 1 and not has_full else 0
        affordable = [r for r in resting if spare[r.number] + grace >= 0 or r.number < owed]
        is_early = seconds > (1 - self.exploring) * self._most_seconds and math.isfinite(seconds)
        if affordable and (is_closing or not is_early):
            best = affordable[0]
            # Another cheap trial now would leave no time to score it in full.
            is_last_chance = spare[best.number] < self._usual_seconds() or is_closing
            if is_last_chance and math.isfinite(seconds):
                return best, self.top
        for rung in reversed(range(self.top - (is_early and not is_closing))):
            for record in self._leaders(rung, is_closing):
                cost = _outlook(record)["seconds"][rung + 1] if rung + 1 < self.top else 0
                if record.rung == rung and spare.get(record.number, -1) >= cost:
                    return record, rung + 1
        if resting and not has_full and not affordable and (is_closing or not is_early):
            # Time is short for all of them, but a sweep must end with a winner.
            most = _WORTH_WAITING * min(map(self._seconds_to_finish, resting))
            return next(each for each in resting if self._seconds_to_finish(each) <= most), self.top
        if resting and not has_full and is_closing and not self.climbing:
            return resting[0], self.top
        return None

    def _leaders(self, rung: int, is_closing: bool) -> list[TrialRecord]:
        tried = [record for record in self.records.values() if rung in _scores(record)]
        tried.sort(key=lambda record: (-_scores(record)[rung], record.number))
        # Until the rung below is empty, more may come, and a lone one is no leader yet.
        is_whole = is_closing and not any(each <= rung for each in self.climbing.values())
        return tried[: math.ceil(len(tried) / _ONE_IN) if is_whole else len(tried) // _ONE_IN]

    def seconds_in_full(self, number: int) -> float:
        return _outlook(self.records[number])["seconds"][self.top]

    def has_in_full(self, setting: Setting) -> bool:
        return any(r.state == COMPLETE and r.params == setting for r in self.records.values())

    def _is_at_top(self, number: int) -> bool:
        return self.records[number].state == COMPLETE or self.climbing.get(number) == self.top

    def _seconds_to_finish(self, record: TrialRecord) -> float:
        outlook = _outlook(record)
        unpaid = 1 if self.has_features(record.params) else 1 - 1 / self.sharers
        own = outlook["seconds"][self.top] - outlook["shared_seconds"] * unpaid
        return _MARGIN * own + self.refit_seconds(record)

    def _usual_seconds(self) -> float:
        recent = [record.rungs[0]["seconds"] for record in list(self.records.values())[-8:]]
        return 2 * sum(recent) / len(recent)


def on_cheap_rung(
    record: TrialRecord, rung: int, outlook: dict[str, Any] | None, before: TrialRecord | None
) -> TrialRecord:
    """As it is stored: with its scores under `rungs`, where none is taken for a full one."""
    own: dict[str, Any] = {"rung": rung, "score": record.score, "fold_scores": record.fold_scores}
    own |= {"seconds": record.seconds, "outlook": outlook if record.state == COMPLETE else None}
    return replace(
        record,
        state=PRUNED,
        pruned_for=RESTING if record.state == COMPLETE else record.pruned_for,
        rungs=[*(before.rungs if before else ()), own],
        score=None,
        validation={},
        confusion=[],
        folds=[],
        fold_scores=[],
        epochs=[],
        event_rule=None,
    )


def as_on_lowest_rung(record: TrialRecord) -> TrialRecord:
    """What the sampler and the families' budget learn from: every trial has been there."""
    if not record.rungs:
        return record
    lowest = record.rungs[0]
    return replace(
        record,
        state=COMPLETE if lowest["outlook"] else PRUNED,
        score=lowest["score"],
        fold_scores=lowest["fold_scores"],
        folds=[{}] * len(lowest["fold_scores"]),
        seconds=lowest["seconds"],
    )


def _scores(record: TrialRecord) -> dict[int, float]:
    """On each cheap rung whose folds all ended."""
    return {each["rung"]: each["score"] for each in record.rungs if each["outlook"]}


def _outlook(record: TrialRecord) -> dict[str, Any]:
    return next(each["outlook"] for each in reversed(record.rungs) if each["outlook"])


def _compare(one: TrialRecord, other: TrialRecord) -> int:
    ours, theirs = _scores(one), _scores(other)
    rung = max(ours.keys() & theirs.keys())
    return (ours[rung] > theirs[rung]) - (ours[rung] < theirs[rung])
