"""Which node has the most of a job's work in its step cache already."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from eegsweep._digest import digest
from eegsweep.search._problem.messages import Job
from eegsweep.search._problem.problem import Problem
from eegsweep.store import TrialRecord
from eegsweep.trainables import SIGNAL, FittedStep, identity


class Warmth:
    """It knows what this run has computed, and not what a node has evicted since."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._held: dict[str, set[str]] = defaultdict(set)  # the steps, by node
        self._seconds: dict[str, float] = {}  # that a step took, roughly

    def note(self, job: Job, node: str, record: TrialRecord) -> None:
        for name, key in self._steps(job, job.params, job.rung or 0).items():
            self._held[node].add(key)
            if name in record.computed:
                self._seconds[key] = record.seconds / len(record.computed)

    def best(self, job: Job, nodes: Sequence[str]) -> str:
        """The first of those that would save the most."""
        top = len(self._problem.rungs) if job.refit else job.rung or 0
        keys = {
            key
            for member in job.members
            for rung in range(top + 1)
            for key in self._steps(job, member["params"], rung).values()
        }
        return max(
            nodes, key=lambda n: sum(self._seconds.get(k, 0.01) for k in keys & self._held[n])
        )

    def _steps(self, job: Job, setting: dict[str, Any], rung: int) -> dict[str, str]:
        """A key for each step whose result is cached."""
        problem = self._problem.at(rung)
        trainable, options, _ = problem.resolve(setting)
        if not trainable.has_steps:
            return {}
        keys = {SIGNAL: digest(options.model_dump(), rung)}
        for node in problem.nodes(setting)[:-1]:
            folds = isinstance(node.step, FittedStep) and [job.outer, job.refit]
            keys[node.name] = digest(identity(node.step), [keys[n] for n in node.inputs], folds)
        del keys[SIGNAL]
        return keys
