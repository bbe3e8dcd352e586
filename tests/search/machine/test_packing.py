"""How many fits share a GPU."""

import subprocess
import sys
from contextlib import ExitStack

import pytest
from hypothesis import given, strategies as st

from eegsweep.search._machine.gpu_memory import MemoryLedger
from eegsweep.search._machine.packing import advice, default_at_once, fraction


def refuse():
    raise TimeoutError


@given(st.lists(st.tuples(st.integers(0, 150), st.booleans()), max_size=12))
def test_a_fit_waits_just_when_it_would_overfill_a_gpu_that_is_in_use(tmp_path_factory, events):
    ledger, held = MemoryLedger(tmp_path_factory.mktemp("gpu"), 100), []
    with ExitStack() as everything:
        for size, one_ends in events:
            if one_ends and held:
                held.pop(0)[1].close()
            stack = everything.enter_context(ExitStack())
            if held and sum(each for each, _ in held) + size > 100:
                with pytest.raises(TimeoutError):
                    stack.enter_context(ledger.reserve(size, refuse))
            else:
                stack.enter_context(ledger.reserve(0, refuse))(size)
                held.append((size, stack))


def test_a_worker_that_dies_gives_its_room_back(tmp_path):
    script = (
        "import os, pathlib, sys; from eegsweep.search._machine.gpu_memory import MemoryLedger\n"
        "with MemoryLedger(pathlib.Path(sys.argv[1]), 100).reserve(100, print): os._exit(0)"
    )
    subprocess.run([sys.executable, "-c", script, tmp_path], check=True)
    [left] = tmp_path.glob("*.bytes")
    with MemoryLedger(tmp_path, 100).reserve(100, refuse):
        assert not left.exists()


@pytest.mark.parametrize(
    ("cpus", "gpus", "gigabytes", "expected"),
    [(4, 1, 16, 4), (5, 4, 16, 1), (2, 4, 16, 1), (64, 1, 80, 8), (16, 1, 6, 3)],
)
def test_the_default_keeps_to_the_cpus_and_the_memory(cpus, gpus, gigabytes, expected):
    assert default_at_once(cpus, gpus, gigabytes * 10**9) == expected
    assert expected * fraction(expected) <= 1 < (expected + 1) * fraction(expected)


@pytest.mark.parametrize(
    ("paces", "flag"),
    [({1: 5, 2: 9, 4: 16, 8: 17}, "0.25"), ({1: 5, 2: 5.2}, "1"), ({1: 0.6, 2: 1.2}, "0")],
)
def test_the_doctor_advises_the_fewest_that_are_as_quick(paces, flag):
    assert advice(paces, cpu_pace=1).endswith(f"--gpus-per-trial {flag}")
