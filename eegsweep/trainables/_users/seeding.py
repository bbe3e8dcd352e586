"""Seed the global generators that a user's code may draw from: Python's, NumPy's and torch's."""

import random
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, nullcontext
from importlib.machinery import ModuleSpec, PathFinder
from types import ModuleType
from typing import Any

import numpy as np


@contextmanager
def all_seeded(seed: int, device: str = "cpu") -> Iterator[None]:
    """Seeds the global generators within a block.

    Puts the caller's streams back afterwards. It does not import torch, which takes seconds.
    """
    states = random.getstate(), np.random.get_state(legacy=False)  # noqa: NPY002
    of_torch: Any = nullcontext()
    if "torch" in sys.modules:
        from eegsweep.trainables._nn.training import seeded

        of_torch = seeded(seed, device)
    elif _LATE_TORCH not in sys.meta_path:
        sys.meta_path.insert(0, _LATE_TORCH)
    outer, _LATE_TORCH.seed = _LATE_TORCH.seed, seed
    random.seed(seed)
    np.random.seed(seed)  # noqa: NPY002
    try:
        with of_torch:
            yield
    finally:
        _LATE_TORCH.seed = outer
        random.setstate(states[0])
        np.random.set_state(states[1])  # noqa: NPY002


def streams() -> tuple[Any, ...]:
    """Where the global generators on the CPU stand. Any draw from them changes it."""
    _, key, *place = np.random.get_state()  # noqa: NPY002
    of_torch = (torch := sys.modules.get("torch")) and torch.get_rng_state().numpy().tobytes()
    return random.getstate(), np.asarray(key).tobytes(), place, of_torch


class _LateTorch:
    """An import hook that seeds torch if the seeded code is the first to import it."""

    seed: int | None = None

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        if name != "torch" or (seed := self.seed) is None:
            return None
        if (spec := PathFinder.find_spec(name, path)) and spec.loader and spec.origin:
            loader, execute = spec.loader, spec.loader.exec_module

            def execute_and_seed(module: ModuleType) -> None:
                del vars(loader)["exec_module"]
                execute(module)
                module.manual_seed(seed)

            vars(loader)["exec_module"] = execute_and_seed
        return spec


_LATE_TORCH = _LateTorch()
