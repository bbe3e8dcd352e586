"""How many trials share a GPU: by default, and as measured on the user's own."""

import math
import subprocess
import sys
import time
from collections.abc import Mapping
from contextlib import ExitStack

import numpy as np

from eegsweep.search._machine.network_check import SPEC, fit_method
from eegsweep.trainables import get_method

_MOST_AT_ONCE = 8
_BYTES_FOR_EACH = 2 * 10**9  # so that their CUDA contexts, of up to 0.5 GB, leave most of it free
_MEASURED_SECONDS = 4
_NOISE = 0.1  # of a pace
MEASURED_NETWORK = "cnn_lstm"


def default_at_once(trials_by_cpu: int, n_gpus: int, memory: int | None) -> int:
    """On each GPU. It rounds down, because Ray fills one GPU before it takes the next."""
    by_memory = memory // _BYTES_FOR_EACH if memory else _MOST_AT_ONCE
    return max(1, min(trials_by_cpu // n_gpus, by_memory, _MOST_AT_ONCE))


def fraction(at_once: int) -> float:
    """Ray counts in ten-thousandths."""
    return math.floor(1e4 / at_once) / 1e4


def measure_paces(device: str, most: int, seconds: float = _MEASURED_SECONDS) -> dict[int, float]:
    """The fits a second of 1, 2, 4 and up to `most` processes, until more no longer pay."""
    paces, processes = dict[int, float](), list[subprocess.Popen[str]]()
    with ExitStack() as stack:
        for count in sorted({most, *(2**n for n in range(most.bit_length()))}):
            command = [sys.executable, "-P", "-m", __name__, device, str(seconds)]
            for _ in range(n_new := count - len(processes)):
                process = subprocess.Popen(
                    command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
                )
                processes.append(stack.enter_context(process))
                stack.callback(process.kill)
            if not all(map(_answer, processes[-n_new:])):  # the GPU has no room for them
                break
            for process in processes:
                print(file=process.stdin, flush=True)
            if not all(answers := list(map(_answer, processes))):
                break
            paces[count] = sum(map(float, answers))
            if best_count(paces) < count:
                break
    return paces


def best_count(paces: Mapping[int, float]) -> int:
    """The fewest that are as quick as any."""
    return min(n for n, pace in paces.items() if pace >= (1 - _NOISE) * max(paces.values()))


def advice(paces: Mapping[int, float], cpu_pace: float) -> str:
    count = best_count(paces)
    listed = ", ".join(f"{n} at once {pace / cpu_pace:.1f}×" for n, pace in paces.items())
    found = f"{MEASURED_NETWORK} trains, against one CPU: {listed}."
    if paces[count] < count * cpu_pace:
        return f"{found} So many CPUs are quicker. Use --gpus-per-trial 0"
    return f"{found} Use --gpus-per-trial {fraction(count):g}"


def _answer(process: "subprocess.Popen[str]") -> str:
    return process.stdout.readline().strip() if process.stdout else ""


def _serve(device: str, seconds: float) -> None:
    """For each line of input, it trains for so long and prints its pace."""
    import torch

    torch.set_num_threads(1)
    windows = np.random.default_rng(0).normal(0, 20, (128, len(SPEC.channels), SPEC.n_samples))
    method, labels = (
        get_method(MEASURED_NETWORK).model_validate({"epochs": 2}),
        np.arange(len(windows)) % 2,
    )
    fit_method(method, windows := windows.astype(np.float32), labels, device)
    print("ready", flush=True)
    for _ in sys.stdin:
        began, n_fits = time.perf_counter(), 0
        while time.perf_counter() - began < seconds:
            fit_method(method, windows, labels, device)
            n_fits += 1
        print(n_fits / (time.perf_counter() - began), flush=True)


if __name__ == "__main__":
    _serve(sys.argv[1], float(sys.argv[2]))
