"""The trials that have begun, and the fits that they share."""

from collections import Counter, OrderedDict
from collections.abc import Callable, Hashable, Iterator
from dataclasses import dataclass, field, replace

from eegsweep.evaluation import Predictions
from eegsweep.search._policy.config import PolicyConfig
from eegsweep.search._problem.messages import Fit, Job
from eegsweep.search._problem.problem import Problem
from eegsweep.search_spaces import Setting, identity

_MOST_BYTES = 10**9  # of the predictions that are kept for other outer folds


@dataclass(eq=False)
class _Open:
    """A trial that has begun and not ended."""

    job: Job
    key: Hashable  # the same for the trials of all searches that share its fits
    places: list[int]
    seconds: float  # that it should still take
    is_divisible: bool
    flying: set[int] = field(default_factory=set)  # the fits that its jobs are computing


class TrialQueue:
    """Hands out the open trials as jobs, so that no fit is computed twice.

    A job is a whole trial with the fits that are known already, or else one fit of a long trial.
    """

    def __init__(self, problem: Problem, config: PolicyConfig) -> None:
        self._problem, self._config = problem, config
        self._open: dict[tuple[int | None, int], _Open] = {}
        self._untaken: dict[_Open, None] = {}  # those that no worker runs to their end, in order
        self._needed = Counter[Hashable]()  # the keys of the open ones
        self._flying: dict[Hashable, set[int]] = {}
        self._fits: dict[Hashable, dict[int, Fit]] = {}
        self._unneeded: OrderedDict[Hashable, None] = OrderedDict()  # of those keys, oldest first
        self._bytes = 0

    def __len__(self) -> int:
        return len(self._open)

    def __contains__(self, job: Job) -> bool:
        """False for a fit whose trial has ended meanwhile."""
        trial = self._open.get((job.outer, job.number))
        return trial is not None and trial.job.rung == job.rung

    def jobs(self) -> list[Job]:
        return [trial.job for trial in self._open.values()]

    @property
    def seconds(self) -> float:
        """The core-seconds that the open trials should still take."""
        return sum(max(0, trial.seconds) for trial in self._open.values())

    def add(self, job: Job, seconds: float, is_divisible: bool) -> None:
        """A divisible trial will not be pruned, so its fits can run in any order."""
        places, key = self._problem.split.fits_of(job.outer), self._key(job.params, job.rung)
        trial = self._open[job.outer, job.number] = _Open(job, key, places, seconds, is_divisible)
        self._untaken[trial] = None
        self._needed[key] += 1
        self._unneeded.pop(key, None)

    def take(self, workers: int, can_run: Callable[[Setting], bool]) -> Job | None:
        """Of a setting that no worker is fitting: a second one would wait for its features."""
        for trial in self._waiting(can_run):
            missing = self._missing(trial)
            if not missing or not self._flying.get(trial.key):
                is_long = workers > 1 and trial.is_divisible and self._is_long(trial)
                return self._hand_out(trial, missing[0] if is_long and missing[1:] else None)
        return None

    def take_spare(self, can_run: Callable[[Setting], bool]) -> Job | None:
        """One more fit of a setting that is being fitted, for a worker that would be idle."""
        if self._problem.space.trial_time:  # which a trial's fits must keep to together
            return None
        for trial in self._waiting(can_run):
            for place in self._missing(trial):
                if place not in self._flying.get(trial.key, ()):
                    return self._hand_out(trial, place)
        return None

    def add_fit(self, job: Job, fit: Fit) -> None:
        trial = self._open[job.outer, job.number]
        known = self._fits.setdefault(trial.key, {})
        self._bytes += 0 if fit.place in known else _size(fit)
        known[fit.place] = fit
        trial.seconds -= fit.seconds
        self._land(trial, {fit.place})

    def close(self, job: Job) -> None:
        trial = self._open.pop((job.outer, job.number))
        self._land(trial, trial.flying)
        self._untaken.pop(trial, None)
        self._needed[trial.key] -= 1
        if not self._needed[trial.key]:
            del self._needed[trial.key]
            if trial.key in self._fits:
                self._unneeded[trial.key] = None
        while self._unneeded and self._bytes > (_MOST_BYTES if self._problem.split.outer else 0):
            key, _ = self._unneeded.popitem(last=False)
            self._bytes -= sum(map(_size, self._fits.pop(key).values()))

    def fits(self, setting: Setting, rung: int | None = None) -> dict[int, Fit]:
        """Those that are known, by their place in `Split.fits`."""
        return self._fits.get(self._key(setting, rung), {})

    def predictions(self, job: Job, n_folds: int) -> Predictions:
        """An open trial's, over its first folds."""
        split, known = self._problem.of_search(job.outer).split, self.fits(job.params, job.rung)
        places = self._open[job.outer, job.number].places[:n_folds]
        parts = [known[place].predictions for place in places]
        pairs = zip(parts, split.folds, strict=False)
        return Predictions.join([p.take(split.within(p.ranges, fold.scored)) for p, fold in pairs])

    def _key(self, setting: Setting, rung: int | None) -> Hashable:
        return identity(setting), len(self._problem.rungs) if rung is None else rung

    def _waiting(self, can_run: Callable[[Setting], bool]) -> Iterator[_Open]:
        return (trial for trial in list(self._untaken) if can_run(trial.job.params))

    def _missing(self, trial: _Open) -> list[int]:
        return [place for place in trial.places if place not in self._fits.get(trial.key, ())]

    def _is_long(self, trial: _Open) -> bool:
        """Until one of its fits has shown that they are quick."""
        known = self._fits.get(trial.key, {}).values()
        return all(fit.seconds > self._config.shortest_fit_job for fit in known)

    def _hand_out(self, trial: _Open, place: int | None) -> Job:
        places = self._missing(trial) if place is None else [place]
        trial.flying.update(places)
        if places:
            self._flying.setdefault(trial.key, set()).update(places)
        if place is not None:
            return replace(trial.job, share=place)
        del self._untaken[trial]
        known = self._fits.get(trial.key, {})
        return replace(trial.job, done={n: known[n] for n in trial.places if n in known})

    def _land(self, trial: _Open, places: set[int]) -> None:
        flying = self._flying.pop(trial.key, set()) - (places & trial.flying)
        trial.flying = trial.flying - places
        if flying:
            self._flying[trial.key] = flying


def _size(fit: Fit) -> int:
    return sum(getattr(each, "nbytes", 0) for each in vars(fit.predictions).values())
