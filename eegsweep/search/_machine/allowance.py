"""What a scheduler or a container allows this process, where Ray would take more."""

import os
import shutil
from contextlib import suppress

_SHARE_OF_MEMORY = 0.3  # Ray's, for its object store
_LEAST_STORE_BYTES = 2**28


def allowed_cpus(counted: int) -> int:
    """Ray honours a container's quota, but not the affinity that Slurm and taskset set."""
    limits = [counted]
    if hasattr(os, "sched_getaffinity"):
        limits.append(len(os.sched_getaffinity(0)))
    if (given := os.environ.get("SLURM_CPUS_ON_NODE", "")).isdigit():  # even with no binding
        limits.append(int(given))
    return max(1, min(limits))


def shared_memory_bytes() -> int | None:
    with suppress(OSError):
        return shutil.disk_usage("/dev/shm").free
    return None


def store_bytes(memory: int, shared: int | None) -> int | None:
    """The size that keeps Ray's object store in shared memory. None leaves the choice to Ray.

    A store that does not fit there goes to the disk, whole.
    """
    fitting = int(0.9 * (shared or 0))
    return fitting if _LEAST_STORE_BYTES <= fitting < _SHARE_OF_MEMORY * memory else None
