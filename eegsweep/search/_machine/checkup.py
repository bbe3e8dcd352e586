"""What `doctor` asks of each node."""

import platform
import shutil
from importlib.metadata import version
from pathlib import Path

from eegsweep._results.diagnosis import Finding
from eegsweep.search._machine.allowance import shared_memory_bytes
from eegsweep.search._machine.gpus import Gpu, probe_gpus
from eegsweep.search._machine.network_check import fault_of, shipped_networks
from eegsweep.search._machine.packing import advice, measure_paces

LIBRARIES = ("eegsweep", "ray", "torch", "numpy", "scikit-learn", "scipy")
_MOST_TRIED = 16  # trials at once on a GPU
_LEAST_DISK_BYTES = 10**9
_LEAST_SHARED_BYTES = 3 * 10**8


def own_versions() -> dict[str, str]:
    """Without a build's suffix: a node with no GPU may have torch's CPU build."""
    found = {name: version(name).partition("+")[0] for name in LIBRARIES}
    return {"python": platform.python_version(), **found}


def examine_node(
    where: str, expected: dict[str, str], folder: Path, n_gpus: int, n_cpus: int
) -> list[Finding]:
    own = own_versions()
    unlike = [f"{name} {v}" for name, v in expected.items() if own[name] != v]
    remedy = f"Install the driver's {', '.join(unlike)} on it." if unlike else None
    findings = [finding(where, "versions", ", ".join(map(" ".join, own.items())), remedy)]
    findings.append(disk(where, folder, "set EEGSWEEP_NODE_HOME to a larger disk"))
    if (shared := shared_memory_bytes()) is not None:
        remedy = "Give the container 2 GB of it, as with --shm-size 2g."
        is_small = shared < _LEAST_SHARED_BYTES
        findings.append(
            finding(where, "shared memory", _free(shared), remedy if is_small else None)
        )
    gpus = probe_gpus(n_gpus) if n_gpus else []
    of_gpus = [examine_gpu(where, gpu, f"cuda:{number}") for number, gpu in enumerate(gpus)]
    findings += of_gpus
    if gpus and n_cpus and of_gpus[0]["ok"]:
        findings.append(examine_packing(where, "cuda:0", max(1, n_cpus // len(gpus))))
    return findings if gpus else [*findings, finding(where, "GPU", "none, so networks use CPUs")]


def examine_gpu(where: str, gpu: Gpu, device: str) -> Finding:
    if gpu.fault:
        cause, _, remedy = gpu.fault.rpartition(". ")
        return finding(where, f"GPU {device}", f"{gpu.name}: {cause}", f"{remedy}.")
    names = shipped_networks()
    if faults := [fault for name in names if (fault := fault_of(name, device))]:
        remedy = "Try another driver or build of torch, or run with --gpus-per-trial 0."
        return finding(where, f"GPU {device}", f"{gpu.name}: {'; '.join(faults)}", remedy)
    return finding(where, f"GPU {device}", f"{gpu.name}: {len(names)} networks agree with the CPU")


def examine_packing(where: str, device: str, most: int) -> Finding:
    paces, of_cpu = measure_paces(device, min(most, _MOST_TRIED)), measure_paces("cpu", 1)
    if not paces or not of_cpu:
        remedy = "Check with nvidia-smi that the GPU is free, and run doctor again."
        return finding(where, "trials at once", "a network could not be timed", remedy)
    return finding(where, "trials at once", advice(paces, of_cpu[1]))


def disk(where: str, folder: Path, alternative: str) -> Finding:
    existing = next(each for each in (folder, *folder.parents) if each.exists())
    free = shutil.disk_usage(existing).free
    remedy = f"Make room, or {alternative}." if free < _LEAST_DISK_BYTES else None
    return finding(where, "disk", f"{_free(free)} for {folder}", remedy)


def finding(where: str, check: str, found: str, remedy: str | None = None) -> Finding:
    return {"where": where, "check": check, "ok": remedy is None, "found": found, "remedy": remedy}


def _free(size: int) -> str:
    return f"{size / 1e9:.1f} GB free"
