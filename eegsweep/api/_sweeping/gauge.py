"""How far a running sweep has come, and how long it has to go."""

import math
from collections.abc import Callable

from eegsweep._wording import duration
from eegsweep.search import Loop
from eegsweep.store import Status

_SECONDS_TO_PACE = 20


class Gauge:
    """Reads a loop's progress for the bar."""

    def __init__(self, loop: Loop, status: Status, elapsed: Callable[[], float]) -> None:
        self._loop, self._status, self._elapsed = loop, status, elapsed
        space = loop.problem.space
        self._grid = (space.size() or 0) if space.sampler == "grid" else 0
        self._at_start = elapsed(), self._share_of_trials()
        self._first_result: tuple[float, float] | None = None
        self._has_forecast = not self._grid

    @property
    def _trials(self) -> int | None:
        return min(filter(None, [self._status.trials, self._grid]), default=None)

    def forecast(self) -> str | None:
        """A grid's likely time, once: from its pace after the start-up, if that is known by now."""
        now, share = self._elapsed(), self._share_of_trials()
        if self._has_forecast or share <= self._at_start[1]:
            return None
        then, share_then = self._first_result = self._first_result or (now, share)
        if now - then < _SECONDS_TO_PACE or share <= share_then:
            return None
        self._has_forecast, pace = True, (now - then) / (share - share_then)
        whole = pace * (self._grid / (self._trials or 1) - share)
        if whole < _SECONDS_TO_PACE:
            return None
        text = f"At this pace, the rest of the grid takes about {duration(whole)}."
        left = min(pace * (1 - share), (self._status.seconds or math.inf) - now)
        if left < whole:
            text += " The budget ends before that, so its last settings will not be tried."
        return text

    def reading(self) -> tuple[float, float | None, str]:
        """The share that is done, out of 1 or else None, and a few words."""
        status, now, share = self._status, self._elapsed(), self._share_of_trials()
        words, left = self._words(), [max(0, status.seconds - now)] if status.seconds else []
        began, share_then = self._at_start
        if share_then < share < 1:
            left.append((now - began) * (1 - share) / (share - share_then))
        if left:
            words += f", about {duration(min(left))} left"
        share = max(share, now / status.seconds) if status.seconds else share
        return share, 1 if status.seconds or self._trials else None, words

    def _share_of_trials(self) -> float:
        searches, trials = self._loop.policy.searches, self._trials
        done: float = sum(search.history.n_finished for search in searches.values())
        for (outer, _), folds in self._loop.folds_done.items():
            done += folds / searches[outer].costs.n_folds
        return done / len(searches) / trials if trials and searches else 0

    def _words(self) -> str:
        search, trials = self._loop.policy.searches[None], self._trials
        history, metric = search.history, self._loop.problem.space.metric
        text = f"{history.n_finished}{f' of {trials}' if trials else ''} trials"
        if outer := len(self._loop.problem.split.outer):
            text = f"{text} and {outer} outer folds"
        if self._loop.repeats.running:
            return f"{text}, repeating the leaders with other seeds"
        if self._loop.policy.is_over:
            return f"{text}, refitting the winner"
        if history.best:
            return f"{text}, best validation {metric} {history.best.score:.4f}"
        if (lowest := history.best_on_lowest) is not None:
            return f"{text}, best {metric} on the lowest rung {lowest:.4f}"
        folds = max(self._loop.folds_done.values(), default=0)
        return f"{text}, the first is in fold {folds + 1} of {search.costs.n_folds}"
