"""Let as many fits onto a GPU as their measured memory allows.

Ray's fractions of a GPU do not limit memory. So a fit reserves what the last of its kind took, in a
file that stays locked while it trains. A worker that dies thereby gives its room back.
"""

import os
import time
import uuid
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from eegsweep._files import is_locked, locked
from eegsweep.search._machine.node_home import make_node_home

_USABLE_SHARE = 0.7  # the rest is for each worker's CUDA context, and for predicting
_POLL_SECONDS = 0.05
_ALL = 10**18

_peaks: dict[str, int] = {}  # by kind of step
_alone: list[None] = []


class MemoryLedger:
    """The reservations on one GPU, among all the processes of a node."""

    def __init__(self, folder: Path, capacity: int) -> None:
        self._folder, self._capacity = folder, capacity
        folder.mkdir(parents=True, exist_ok=True)

    @contextmanager
    def reserve(self, size: int, waiting: Callable[[], None]) -> Iterator[Callable[[int], None]]:
        """Waits until it fits or would be alone. Yields a function that corrects its size."""
        own = self._folder / f"{uuid.uuid4().hex}.bytes"
        with ExitStack() as stack:
            with self._turn(waiting):  # kept while it waits, or small fits would starve a large one
                while (others := self._reserved()) and sum(others) + size > self._capacity:
                    waiting()
                    time.sleep(_POLL_SECONDS)
                stack.enter_context(locked(own))
                stack.callback(own.unlink, missing_ok=True)
                file = stack.enter_context(own.open("r+b"))

                def resize(size: int) -> None:
                    os.pwrite(file.fileno(), b"%20d" % size, 0)

                resize(size)
            yield resize

    @contextmanager
    def _turn(self, waiting: Callable[[], None]) -> Iterator[None]:
        with ExitStack() as stack:
            while True:
                with suppress(BlockingIOError):
                    stack.enter_context(locked(self._folder / "turn", patience=1))
                    break
                waiting()
            yield

    def _reserved(self) -> list[int]:
        sizes = []
        for path in self._folder.glob("*.bytes"):
            with suppress(FileNotFoundError):
                if is_locked(path):
                    sizes.append(int(path.read_bytes()))
                else:
                    path.unlink()
        return sizes


@contextmanager
def alone_on_gpu() -> Iterator[None]:
    """Each fit in it waits until it has the whole GPU."""
    _alone.append(None)
    try:
        yield
    finally:
        _alone.pop()


@contextmanager
def gpu_room(device: str, kind: str, waiting: Callable[[], None]) -> Iterator[Callable[[], None]]:
    """Room for one fit. Yields a function to call after each epoch, which measures it anew."""
    if device == "cpu":
        yield lambda: None
        return
    import torch

    card = torch.cuda.get_device_properties(device)
    folder, capacity = make_node_home() / "gpus" / str(card.uuid), card.total_memory * _USABLE_SHARE
    size = _ALL if _alone else _peaks.get(kind, 0)
    with MemoryLedger(folder, int(capacity)).reserve(size, waiting) as resize:

        def measure() -> None:
            _peaks[kind] = torch.cuda.max_memory_reserved(device)
            resize(_ALL if _alone else _peaks[kind])

        yield measure
        measure()
        torch.cuda.empty_cache()  # or this process would keep the room that it gives back
