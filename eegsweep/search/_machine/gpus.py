"""Which of a machine's GPUs torch can use. Ray counts any that the system lists."""

import json
import platform
import subprocess
import sys
import warnings
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import Any

_PROBE_SECONDS = 120
_OTHER_BUILD = "Install a build of torch for it, from pytorch.org"
_FULL = (
    "out of memory",
    "_ALLOC_FAILED",
    "_ALLOCATION_FAILED",
    "_STATUS_NOT_INITIALIZED",
    "unable to find an engine",
    "Unable to find a valid cuDNN algorithm",
)


@dataclass(frozen=True)
class Gpu:
    """A GPU that the system lists, as torch finds it."""

    name: str
    fault: str | None  # why torch cannot use it, and the remedy
    memory: int | None = None  # in bytes


def probe_gpus(listed: int) -> list[Gpu]:
    """In a process of its own, so that no CUDA context stays in this one."""
    try:
        command = [sys.executable, "-m", __name__, str(listed)]
        done = subprocess.run(command, capture_output=True, text=True, timeout=_PROBE_SECONDS)
    except subprocess.TimeoutExpired:
        return [Gpu("GPU", "its driver does not answer. Check nvidia-smi")] * listed
    if done.returncode:
        cause = done.stderr.strip().rpartition("\n")[2]
        return [Gpu("GPU", f"trying it ended the process ({cause}). {_OTHER_BUILD}")] * listed
    return [Gpu(**each) for each in json.loads(done.stdout.splitlines()[-1])]


def examine(torch: Any, listed: int, system: str) -> list[Gpu]:
    """`listed` is how many Ray has found."""
    if system == "Darwin":
        return [Gpu("Apple GPU", "eegsweep trains only on CUDA. Use the CPUs")] * listed
    if not (torch.version.cuda or torch.version.hip):
        return [Gpu("GPU", f"torch {torch.__version__} is for CPUs only. {_OTHER_BUILD}")] * listed
    with warnings.catch_warnings(record=True, action="always") as caught:
        if not torch.cuda.is_available():
            said = f" ({str(caught[0].message).partition('. ')[0]})" if caught else ""
            fault = (
                f"its driver does not run torch's CUDA {torch.version.cuda}{said}. "
                "Update the driver, or install a build of torch for an older CUDA"
            )
            return [Gpu("GPU", fault)] * listed
        return [_try(torch, number) for number in range(torch.cuda.device_count())]


def _try(torch: Any, number: int) -> Gpu:
    name = torch.cuda.get_device_name(number)
    try:
        ones = torch.ones(2, 2, device=f"cuda:{number}")
        (ones @ ones).sum().item()
    except RuntimeError as error:
        if is_out_of_memory(error):  # it works, and other trials are on it
            return Gpu(name, None)
        capability = "{}.{}".format(*torch.cuda.get_device_capability(number))
        cause = str(error).partition("\n")[0]
        return Gpu(name, f"torch fails on it (capability {capability}: {cause}). {_OTHER_BUILD}")
    return Gpu(name, None, torch.cuda.get_device_properties(number).total_memory)


def why_unused(gpus: Sequence[Gpu], where: str) -> list[str]:
    return [
        *dict.fromkeys(f"The {g.name} of {where} is not used: {g.fault}." for g in gpus if g.fault)
    ]


def is_out_of_memory(error: BaseException) -> bool:
    """cuBLAS and cuDNN allocate for themselves, and raise a plain RuntimeError."""
    is_named = type(error).__name__ == "OutOfMemoryError"
    return isinstance(error, RuntimeError) and (is_named or any(s in str(error) for s in _FULL))


def is_broken(device: str) -> bool:
    """After some errors, such as an index out of range, every later call of the process fails."""
    if device == "cpu":
        return False
    import torch

    try:
        torch.zeros(1, device=device).item()
    except RuntimeError as error:
        return not is_out_of_memory(error)
    return False


if __name__ == "__main__":
    import torch

    print(json.dumps([*map(asdict, examine(torch, int(sys.argv[1]), platform.system()))]))
