"""Run a command, and watch the memory of it and all its children."""

import subprocess
import sys
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import psutil

EEGSWEEP = (sys.executable, "-m", "eegsweep")


@dataclass(frozen=True)
class Cost:
    seconds: float
    megabytes: float  # the peak of all processes together
    largest_megabytes: float  # the peak of any one


def measure(*command: object) -> Cost:
    began, total, largest = time.perf_counter(), 0.0, 0.0
    with subprocess.Popen(list(map(str, command)), stdout=subprocess.DEVNULL) as child:
        while child.poll() is None:
            with suppress(psutil.Error):
                family = [child, *psutil.Process(child.pid).children(recursive=True)]
                sizes = [anonymous_megabytes(process.pid) for process in family]
                total, largest = max(total, sum(sizes)), max(largest, *sizes)
            time.sleep(0.25)
    if child.returncode:
        raise SystemExit(f"{command} ended with status {child.returncode}.")
    return Cost(time.perf_counter() - began, total, largest)


def anonymous_megabytes(pid: int) -> float:
    """Resident memory without mapped file pages, which the kernel can drop at any time."""
    with suppress(OSError):
        for line in Path(f"/proc/{pid}/status").read_text().splitlines():
            if line.startswith("RssAnon:"):
                return int(line.split()[1]) / 1024
    return 0.0
