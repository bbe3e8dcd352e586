"""What each trial gets of Ray's CPUs and GPUs, and how many trials fit at once."""

import math
import time
import uuid
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass

import ray

from eegsweep._errors import InputError
from eegsweep.search._machine.packing import default_at_once, fraction
from eegsweep.search._ray import internals
from eegsweep.search._ray.census import GPU_BYTES, Census, NodeResources
from eegsweep.search._ray.offer import Offer
from eegsweep.trainables import Trainable

_SECONDS_BETWEEN_LOOKS = 1
_SWEEPS = internals.ClusterKeys(b"eegsweep")  # where the sweeps on a cluster find each other


@dataclass(frozen=True)
class Request:
    """The CPUs and GPUs that each trial asks for."""

    cpus: float
    gpus: float | None  # None gives a network a share of one, if any is free

    def check(self, trainables: Collection[Trainable], may_grow: bool = False) -> list[str]:
        """Against the running Ray, or else this machine. Returns why any GPU will go unused.

        A cluster that `may_grow` need not have a GPU yet.
        """
        if ray.is_initialized():
            nodes, notices = (census := Census(wait=True)).nodes, census.notices
        else:
            offer = Offer.here()
            nodes, notices = [{"CPU": offer.cpus, "GPU": offer.gpus}], offer.notices
        most_cpus, most_gpus = (max(node.get(kind, 0) for node in nodes) for kind in ("CPU", "GPU"))
        if not most_cpus:  # no worker has joined yet, so any may come
            most_cpus = most_gpus = math.inf
        if not 0 < self.cpus <= most_cpus:
            raise InputError(
                f"--cpus-per-trial is {self.cpus:g}. Give a number above 0 and at most "
                f"{most_cpus:g}, which is the most that a node has."
            )
        gpus = self.gpus or 0
        if not gpus >= 0 or (gpus > 1 and gpus % 1):
            raise InputError(f"--gpus-per-trial is {gpus:g}. Give 0, a fraction or a whole number.")
        if gpus and not most_gpus and may_grow and not notices:
            notices = [
                "No node has a GPU yet, so networks wait for one to join. If no autoscaler will "
                "start one, stop the sweep, and resume it with --gpus-per-trial 0."
            ]
        elif gpus > most_gpus:
            have = f"more than {most_gpus:g}" if most_gpus else "a GPU"
            fault = f"--gpus-per-trial is {gpus:g}, but no node has {have} that torch can use."
            raise InputError("\n".join([f"{fault} Lower it, or leave it out.", *notices]))
        # A user's own code may use GPUs in ways that we cannot see.
        if not any(each.is_users for each in trainables):
            if gpus > (most := int(any(each.uses_gpu for each in trainables))):
                uses = "a network trains on one GPU" if most else "nothing in the space uses a GPU"
                raise InputError(f"--gpus-per-trial is {gpus:g}, but {uses}. Give {most}.")
            return notices if most else []
        return notices


class Capacity:
    """This sweep's share of the cluster as it is now. Sweeps on one cluster share it equally."""

    def __init__(self, request: Request, most_workers: int = 0) -> None:
        self.most_workers = most_workers  # to ask an autoscaler for
        self.census = Census(wait=True)
        self.request = request
        self._key = f"{ray.get_runtime_context().get_job_id()}/{uuid.uuid4().hex}".encode()
        self._sweeps = [self._key]
        self._looked = -math.inf

    @contextmanager
    def claim(self) -> Iterator[None]:
        _SWEEPS.add(self._key)
        try:
            self.look()
            yield
        finally:
            with suppress(Exception):  # a key that is left behind ends with its job
                _SWEEPS.remove(self._key)

    def look(self) -> bool:
        """Whether it looked again: it does so at most once a second."""
        if time.monotonic() - self._looked < _SECONDS_BETWEEN_LOOKS:
            return False
        self._looked, self.census = time.monotonic(), Census(wait=False)
        keys = _SWEEPS.all()
        if len(keys) > 1:
            live = {job.encode() for job in internals.live_jobs()}
            keys = [key for key in keys if key.partition(b"/")[0] in live]
        self._sweeps = sorted({*keys, self._key})
        return True

    @property
    def is_shared(self) -> bool:
        return len(self._sweeps) > 1

    @property
    def is_empty(self) -> bool:
        return not any(self._fit(node, 0) for node in self.census.nodes)

    @property
    def lacks_gpu(self) -> bool:
        gpus = self.request.gpus
        return bool(gpus and not any(self._fit(node, gpus) for node in self.census.nodes))

    @property
    def default_gpus(self) -> float:
        """A worker's share, or 0 with no GPU. It suits the poorest node, so that none is idle."""
        counts = [
            default_at_once(self._fit(node, 0), int(node["GPU"]), int(node[GPU_BYTES]))
            for node in self.census.nodes
            if node.get("GPU") and self._fit(node, 0)
        ]
        return fraction(min(counts)) if counts else 0

    def slots(self, gpus: float = 0) -> int:
        """At least one, which waits for a worker if there is none."""
        share, rest = divmod(
            sum(self._fit(node, gpus) for node in self.census.nodes), len(self._sweeps)
        )
        return max(1, share + (self._sweeps.index(self._key) < rest))

    def slots_by_node(self, gpus: float = 0) -> dict[str, int]:
        """Of the nodes that have any, as if no other sweep ran."""
        pairs = zip(self.census.ids, self.census.nodes, strict=True)
        return {name: count for name, node in pairs if (count := self._fit(node, gpus))}

    def _fit(self, node: NodeResources, gpus: float) -> int:
        by_cpu = math.floor(node.get("CPU", 0) / self.request.cpus + 1e-9)
        if not gpus:
            return by_cpu
        on_each = math.floor(1 / min(gpus, 1) + 1e-9)  # a fraction cannot span two GPUs
        return min(by_cpu, int(node.get("GPU", 0)) * on_each // math.ceil(gpus))
