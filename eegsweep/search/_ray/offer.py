"""What a node that starts on this machine offers to trials."""

import os
from dataclasses import dataclass
from functools import cache

import ray

from eegsweep.search._machine.allowance import allowed_cpus, shared_memory_bytes, store_bytes
from eegsweep.search._machine.gpus import Gpu, probe_gpus, why_unused
from eegsweep.search._ray import internals


@dataclass(frozen=True)
class Offer:
    """The CPUs, GPUs and memory that a Ray node on this machine is started with."""

    cpus: int
    gpus: int
    options: dict[str, int]  # for `ray.init`, where Ray would choose otherwise
    variables: dict[str, str]
    notices: list[str]

    @classmethod
    def here(cls, with_gpus: bool = True) -> "Offer":
        counted = internals.machine_resources()
        cpus, listed = allowed_cpus(int(counted["CPU"])), int(counted["GPU"])
        options = {"num_cpus": cpus} if cpus < counted["CPU"] else {}
        if size := store_bytes(internals.machine_memory(), shared_memory_bytes()):
            options["object_store_memory"] = size
        visible = os.environ.get("CUDA_VISIBLE_DEVICES")
        gpus = _probed(listed, visible) if listed and with_gpus else []
        names = visible.split(",") if visible else map(str, range(len(gpus)))
        usable = [name for name, gpu in zip(names, gpus, strict=False) if not gpu.fault]
        if len(usable) < listed:
            options["num_gpus"] = len(usable)
        variables = {"CUDA_VISIBLE_DEVICES": ",".join(usable)} if 0 < len(usable) < listed else {}
        return cls(cpus, len(usable), options, variables, why_unused(gpus, "this machine"))


def workers_found(cpus_per_trial: float) -> int:
    """How many trials the CPUs of the running Ray could hold, or else those of this machine."""
    if ray.is_initialized():
        cpus = [node["Resources"].get("CPU", 0) for node in ray.nodes() if node["Alive"]]
    else:
        cpus = [Offer.here(with_gpus=False).cpus]
    return sum(int(each / cpus_per_trial + 1e-9) for each in cpus)


@cache
def _probed(listed: int, visible: str | None) -> list[Gpu]:
    return probe_gpus(listed)
