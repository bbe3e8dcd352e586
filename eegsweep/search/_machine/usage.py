"""A trial's device and peak memory, in a process that runs trial after trial."""

import re
import resource
import sys
from contextlib import suppress
from pathlib import Path


def device_name(device: str) -> str:
    if device == "cpu":
        return device
    import torch

    return f"{device} ({torch.cuda.get_device_name(device)})"


def reset_peaks(device: str) -> None:
    with suppress(OSError):
        Path("/proc/self/clear_refs").write_text("5")
    if device != "cpu":
        import torch

        torch.cuda.reset_peak_memory_stats(device)


def has_allocated(device: str) -> bool:
    """Whether torch has taken memory on that GPU, and freed some, since `reset_peaks`."""
    if device == "cpu":
        return False
    import torch

    return torch.cuda.max_memory_allocated(device) > torch.cuda.memory_allocated(device)


def peaks(device: str) -> dict[str, int]:
    """Where there is no /proc, the first is the peak of the process's whole life."""
    most = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    found = {"peak_memory_bytes": most * (1 if sys.platform == "darwin" else 1024)}
    with suppress(OSError):
        if own := re.search(r"VmHWM:\s+(\d+)", Path("/proc/self/status").read_text()):
            found["peak_memory_bytes"] = 1024 * int(own[1])
    if device != "cpu":
        import torch

        found["peak_gpu_memory_bytes"] = torch.cuda.max_memory_allocated(device)
    return found
