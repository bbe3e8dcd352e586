"""What one search has learnt from its trials."""

from bisect import bisect_left, insort
from collections.abc import Hashable, Iterator
from dataclasses import replace
from typing import Any

from eegsweep.search._problem.messages import Job
from eegsweep.search_spaces import Setting, identity
from eegsweep.store import COMPLETE, PRUNED, TrialRecord, ranked

RESTING = "rung"  # why a trial is pruned while it may yet climb


class History:
    """The trials of one search: those that run, the best, and the standings on each cheap rung.

    It holds only the records that a decision may need, so no decision slows as a sweep grows.
    """

    def __init__(self, n_cheap_rungs: int) -> None:
        self.top = n_cheap_rungs  # the number of the full rung
        self.n_finished = 0
        self.best: TrialRecord | None = None
        self.running: dict[int, Job] = {}
        self.resting: dict[int, TrialRecord] = {}  # they stay here while they climb
        self.failures: list[TrialRecord] = []  # in this run, before any trial was complete
        self._numbers: dict[Hashable, int] = {}  # of those that rest, by setting
        self._standings: list[list[tuple[float, int]]] = [[] for _ in range(n_cheap_rungs)]
        self._waiting: list[list[tuple[float, int]]] = [[] for _ in range(n_cheap_rungs)]

    @property
    def n_started(self) -> int:
        return self.n_finished + sum(number not in self.resting for number in self.running)

    @property
    def best_on_lowest(self) -> float | None:
        return -self._standings[0][0][0] if self.top and self._standings[0] else None

    def start(self, job: Job) -> None:
        self.running[job.number] = job
        if record := self.resting.get(job.number):
            waiting = self._waiting[record.rungs[-1]["rung"]]
            del waiting[bisect_left(waiting, _place(record, record.rungs[-1]))]

    def add(self, record: TrialRecord) -> None:
        """A climb that ran out of time gives its earlier record again, and is not tried again."""
        self.running.pop(record.number, None)
        if (before := self.resting.pop(record.number, None)) is record:
            return
        self.n_finished += before is None
        for rung in filter(_is_whole, record.rungs[len(before.rungs) if before else 0 :]):
            insort(self._standings[rung["rung"]], _place(record, rung))
        if record.pruned_for == RESTING:
            self.resting[record.number] = record
            self._numbers[identity(record.params)] = record.number
            insort(self._waiting[record.rungs[-1]["rung"]], _place(record, record.rungs[-1]))
        elif record.state == COMPLETE:
            self.best = ranked([record, self.best or record])[0]

    def at_rest(self, setting: Setting) -> TrialRecord | None:
        """That setting's trial, if it could climb now."""
        number = self._numbers.get(identity(setting))
        return None if number is None or number in self.running else self.resting.get(number)

    def waiting(self, rung: int) -> Iterator[tuple[TrialRecord, int, int]]:
        """Those that rest on a rung, best first: each with its rank there, and the rung's size."""
        standings = self._standings[rung]
        for place in self._waiting[rung]:
            yield self.resting[place[1]], bisect_left(standings, place), len(standings)


def on_cheap_rung(record: TrialRecord) -> TrialRecord:
    """A cheap rung's record as it is stored.

    Its scores are under `rungs`, where none is taken for a full one.
    """
    own = {"rung": record.rung, "score": record.score, "fold_scores": record.fold_scores}
    own |= {"seconds": record.seconds, "is_whole": record.state == COMPLETE}
    return replace(
        record,
        state=PRUNED,
        pruned_for=RESTING if record.state == COMPLETE else record.pruned_for,
        rungs=[*record.rungs, own],
        score=None,
        seed_scores=[],
        jackknives=[],
        validation={},
        confusion=[],
        folds=[],
        fold_scores=[],
        epochs=[],
        event_rule=None,
    )


def on_lowest_rung(record: TrialRecord) -> TrialRecord:
    """A record with its score on the lowest rung, which the sampler learns from.

    Every trial has been there.
    """
    if not record.rungs:
        return record
    lowest = record.rungs[0]
    state = COMPLETE if _is_whole(lowest) else PRUNED
    return replace(record, state=state, score=lowest["score"], fold_scores=lowest["fold_scores"])


def _is_whole(rung: dict[str, Any]) -> bool:
    return bool(rung.get("is_whole", rung.get("outlook")))


def _place(record: TrialRecord, rung: dict[str, Any]) -> tuple[float, int]:
    return -rung["score"], record.number
