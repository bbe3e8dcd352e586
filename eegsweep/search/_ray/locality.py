"""Which node a job should run on."""

from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence

from eegsweep.search._problem.messages import Fit, Job
from eegsweep.search._problem.problem import Problem
from eegsweep.search_spaces import Setting


class CacheLocality:
    """Finds the node that has cached the most of a job's steps. It does not see evictions."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._saved: dict[str, dict[Hashable, float]] = defaultdict(dict)  # seconds, by node

    def note(self, job: Job, node: str, fit: Fit) -> None:
        for name, key in self._steps(job.params, job.rung or 0, [fit.place]):
            self._saved[node][key] = sum(fit.step_seconds.get(name, ()))

    def best(self, job: Job, nodes: Sequence[str]) -> str:
        """The first of those that would save the most."""
        top = len(self._problem.rungs) if job.refit else job.rung or 0
        places = self._problem.split.fits_of(job.outer) if job.share is None else [job.share]
        keys = {
            key
            for member in job.members
            for rung in range(top + 1)
            for _, key in self._steps(member["params"], rung, [] if job.refit else places)
        }
        return max(nodes, key=lambda node: sum(self._saved[node].get(key, 0) for key in keys))

    def _steps(
        self, setting: Setting, rung: int, places: Sequence[int]
    ) -> Iterator[tuple[str, Hashable]]:
        for name, step in self._problem.steps(setting).items():
            for place in ([None] if step.is_shared else places) if step.key else ():
                yield name, (step.key, rung, place)
