"""Run rivals in turn, round after round, and print their times as a table."""

import os
import statistics
import subprocess
import time
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

ONE_THREAD = {f"{library}_NUM_THREADS": "1" for library in ("OMP", "MKL", "OPENBLAS", "NUMBA")}


def real_data(name: str) -> Path:
    if "EEGSWEEP_TEST_DATA" not in os.environ:
        raise SystemExit("Set EEGSWEEP_TEST_DATA to the real EEG: see CONTRIBUTING.md.")
    return Path(os.environ["EEGSWEEP_TEST_DATA"], name).resolve()


def race(rivals: Mapping[str, Callable[[], float]], rounds: int) -> dict[str, list[float]]:
    """Each rival returns its seconds. ROUNDS in the environment replaces `rounds`."""
    seconds: dict[str, list[float]] = {name: [] for name in rivals}
    for _ in range(int(os.environ.get("ROUNDS") or rounds)):
        for name, rival in rivals.items():
            seconds[name].append(rival())
    return seconds


def timed(work: Callable[[], object]) -> float:
    began = time.perf_counter()
    work()
    return time.perf_counter() - began


def timed_command(*command: object, **variables: str) -> float:
    words, environment = list(map(str, command)), os.environ | ONE_THREAD | variables
    return timed(
        lambda: subprocess.run(words, env=environment, stdout=subprocess.DEVNULL, check=True)
    )


def print_row(work: str, ours: Sequence[float], theirs: Sequence[float]) -> None:
    """The median times, and the median and the range of the rounds' ratios."""
    ratios = [peer / own for own, peer in zip(ours, theirs, strict=True)]
    spread = f"{statistics.median(ratios):.1f}× ({min(ratios):.1f} to {max(ratios):.1f})"
    times = [show_time(statistics.median(each)) for each in (ours, theirs)]
    print(f"| {work} | {len(ratios)} | {times[0]} | {times[1]} | {spread} |", flush=True)


def show_time(seconds: float) -> str:
    value, unit = (seconds, "s") if seconds >= 1 else (1000 * seconds, "ms")
    return f"{value:,.0f} {unit}" if value >= 20 else f"{value:.1f} {unit}"
