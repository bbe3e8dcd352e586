"""Cut a long job into its folds or its members, so that idle workers can take some."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

from eegsweep.search._driver.schedule import Schedule
from eegsweep.search._problem.messages import FittedMember, Job, Refitted, Scored
from eegsweep.store import RUNNING
from eegsweep.trainables import Trainable


@dataclass(eq=False)
class _Whole:
    job: Job
    handed_out: int = 0
    running: list[Job] = field(default_factory=list)
    done: dict[int | None, Scored | FittedMember] = field(default_factory=dict)


class Spread:
    """Stands before a schedule, which hears only of whole jobs.

    A job that is cut keeps one worker. It gets more only while the schedule has nothing to run.
    """

    def __init__(self, schedule: Schedule) -> None:
        self._schedule = schedule
        self._wholes: list[_Whole] = []

    def next_job(self, fits: Callable[[Trainable], bool], n_workers: int) -> Job | None:
        resolve = self._schedule.problem.resolve
        wholes = [
            whole
            for whole in self._wholes
            if all(fits(resolve(each["params"]).trainable) for each in whole.job.members)
        ]
        if unattended := next((whole for whole in wholes if not whole.running), None):
            return self._take(unattended)
        if job := self._schedule.next_job(fits):
            if job.shares == 1 or job.done or n_workers == 1:
                return job
            self._wholes.append(_Whole(job))
            return self._take(self._wholes[-1])
        return next((self._take(w) for w in wholes if w.handed_out < w.job.shares), None)

    def _take(self, whole: _Whole) -> Job:
        job = whole.job
        if whole.handed_out == job.shares:
            self._wholes.remove(whole)
            return replace(job, done=[whole.done[share] for share in range(job.shares)])
        seconds = job.seconds if job.refit else self._schedule.seconds_left(job)
        whole.running.append(replace(job, share=whole.handed_out, seconds=seconds))
        whole.handed_out += 1
        return whole.running[-1]

    def on_result(self, job: Job, result: Scored | FittedMember | Refitted) -> bool:
        """Returns whether the job is over."""
        if isinstance(result, Refitted):
            self._schedule.on_refitted(job, result)
        elif isinstance(result, Scored) and (job.share is None or result.record.state != RUNNING):
            whole_job = self._give_up(job)
            return whole_job is None or self._schedule.on_scored(whole_job, result)
        elif whole := self._whole_of(job):
            whole.running.remove(job)
            whole.done[job.share] = result
        return True

    def on_lost(self, job: Job, error: str) -> None:
        if whole_job := self._give_up(job):
            self._schedule.on_lost(whole_job, error)

    def on_overdue(self, job: Job, is_hung: bool) -> None:
        if whole_job := self._give_up(job):
            self._schedule.on_overdue(whole_job, is_hung)

    def _give_up(self, job: Job) -> Job | None:
        """The job as the schedule knows it. None if another of its shares has ended it already."""
        if job.share is None:
            return job
        if whole := self._whole_of(job):
            self._wholes.remove(whole)
        return whole.job if whole else None

    def _whole_of(self, job: Job) -> _Whole | None:
        return next((w for w in self._wholes if any(each is job for each in w.running)), None)
