"""Which jobs train on a GPU, and which on a CPU."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import ray
from pydantic import TypeAdapter, ValidationError

from eegsweep._environment import environment
from eegsweep.search._problem.messages import Job
from eegsweep.search._problem.problem import Problem
from eegsweep.search._ray.census import on_node
from eegsweep.search._ray.pool import Flight
from eegsweep.search._ray.resources import Capacity
from eegsweep.search_spaces import FAMILY, Setting
from eegsweep.trainables import SignalSpec

_ANSWER_SECONDS = 120
_FLAG = TypeAdapter(bool)


class Devices:
    """Decides each job's share of a GPU.

    With `--gpus-per-trial`, a network gets just that, and waits for it.

    By default, some workers have a share of a GPU and the rest have none. A network prefers the
    first kind and any other job the second, but each takes the other kind before a CPU is left
    idle. So no worker is replaced when the mix of families changes.
    """

    def __init__(self, problem: Problem, capacity: Capacity, warn: Callable[[str], None]) -> None:
        self._problem, self._capacity, self._warn = problem, capacity, warn
        self._networks: set[str | None] | None = None  # the families that can use a GPU
        self._has_warned = False

    def can_run(self, setting: Setting, flights: Sequence[Flight]) -> bool:
        gpus = self._share()
        return not gpus or not self._needs_gpu(setting) or self._has_free_gpu(gpus, flights)

    def place(self, job: Job, flights: Sequence[Flight]) -> Flight:
        settings = [member["params"] for member in job.members]
        if not (gpus := self._share()):
            if not self._has_warned and any(map(self._asks_for_bfloat16, settings)):
                self._has_warned = True
                self._warn("bfloat16 needs a GPU. With none in use, networks train in float32.")
            return Flight(job, 0)
        if any(map(self._wants_gpu, settings)):
            waits = any(map(self._needs_gpu, settings))
            return Flight(job, gpus if waits or self._has_free_gpu(gpus, flights) else 0)
        plain = self._capacity.slots() - self._capacity.slots(gpus)  # the workers with no share
        has_room = not self._is_default or sum(not each.gpus for each in flights) < plain
        return Flight(replace(job, uses_gpu=False), 0 if has_room else gpus)

    @property
    def _is_default(self) -> bool:
        return self._capacity.request.gpus is None

    def _share(self) -> float:
        if (given := self._capacity.request.gpus) is not None:
            return given
        share = self._capacity.default_gpus
        return share if share and self._network_families() else 0

    def _has_free_gpu(self, gpus: float, flights: Sequence[Flight]) -> bool:
        return sum(each.gpus > 0 for each in flights) < self._capacity.slots(gpus)

    def _wants_gpu(self, setting: Setting) -> bool:
        if not self._problem.space.families:  # which may use one in a way that we cannot see
            return True
        return setting[FAMILY] in self._network_families()

    def _needs_gpu(self, setting: Setting) -> bool:
        """A CPU would train it at another precision. Until edition 4, any network might use it."""
        is_bound = not self._is_default or self._problem.edition < 4
        return self._wants_gpu(setting) and (is_bound or self._asks_for_bfloat16(setting))

    def _asks_for_bfloat16(self, setting: Setting) -> bool:
        try:
            return _FLAG.validate_python(self._problem.resolve(setting).params.get("bfloat16", 0))
        except ValidationError:  # its trial will say so, unless it is a user's own parameter
            return False

    def _network_families(self) -> set[str | None]:
        if self._networks is None:
            lanes = self._problem.space.lanes().items()
            self._networks = {
                name for name, lane in lanes if _uses_gpu(self._problem, lane.covering_settings())
            }
        return self._networks


def _uses_gpu(problem: Problem, settings: list[Setting]) -> bool:
    """A user's function is called in a process of its own, since it may crash or hang."""
    trainable = problem.trainable_of(settings[0])
    if trainable.uses_gpu or trainable.has_steps:
        return trainable.uses_gpu
    asked = on_node(
        {"NodeID": ray.get_runtime_context().get_node_id()}, gives_module, problem, settings
    )
    try:
        return bool(ray.get(asked, timeout=_ANSWER_SECONDS))
    except ray.exceptions.RayError:  # it may need a GPU, or its trials will show what is wrong
        ray.cancel(asked, force=True)
        return True


def gives_module(problem: Problem, settings: list[Setting]) -> bool:
    """Whether the user's function returns a bare torch module for any of them."""
    corpus = problem.corpus
    with environment({"CUDA_VISIBLE_DEVICES": ""}):  # they belong to the trials
        for trainable, options, params in map(problem.resolve, settings):
            spec = SignalSpec(corpus.sfreq, tuple(corpus.channels), options.length(corpus))
            if trainable.gives_module(params, spec, len(corpus.classes)):
                return True
    return False
