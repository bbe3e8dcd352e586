"""How far a running sweep has come, and how long it has to go."""

from collections.abc import Callable
from datetime import timedelta

from eegsweep.search import Schedule
from eegsweep.store import Status


class Gauge:
    def __init__(self, schedule: Schedule, status: Status, elapsed: Callable[[], float]) -> None:
        self._schedule, self._status, self._elapsed = schedule, status, elapsed
        self._at_start = elapsed(), self._share_of_trials()

    def reading(self) -> tuple[float, float | None, str]:
        """The share that is done, out of 1 or else None, and a few words."""
        status, now, share = self._status, self._elapsed(), self._share_of_trials()
        words, left = self._words(), [max(0, status.seconds - now)] if status.seconds else []
        began, share_then = self._at_start
        if share_then < share < 1:
            left.append((now - began) * (1 - share) / (share - share_then))
        if left:
            words += f", about {timedelta(seconds=round(min(left)))} left"
        share = max(share, now / status.seconds) if status.seconds else share
        return share, 1 if status.seconds or status.trials else None, words

    def _share_of_trials(self) -> float:
        searches, trials = self._schedule.searches, self._status.trials
        done = sum(
            each.n_finished + sum(each.folds_done.values()) / len(each.problem.split.folds)
            for each in searches
        )
        return done / len(searches) / trials if trials else 0

    def _words(self) -> str:
        search, trials = self._schedule.current, self._status.trials
        text = (
            f"{search.n_finished} of {trials} trials" if trials else f"{search.n_finished} trials"
        )
        if len(self._schedule.searches) > 1:
            stage = "all the data" if search.outer is None else f"outer fold {search.outer + 1}"
            text = f"{stage}: {text}"
        metric = search.problem.space.metric
        if best := search.best:
            return f"{text}, best validation {metric} {best.score:.4f}"
        if lowest := search.ladder.best_on_lowest():
            return f"{text}, best {metric} on the lowest rung {lowest.score:.4f}"
        folds = max(search.folds_done.values(), default=0)
        return f"{text}, the first is in fold {folds + 1} of {len(search.problem.split.folds)}"
