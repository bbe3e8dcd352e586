"""Read whole recordings on all cores, hashing each and copying it to its place in one file.

The helpers are processes, since MNE's readers change global state. They are started afresh, because
a fork of a driver with Ray's threads is unsafe, and `multiprocessing` would run the user's script.
"""

import hashlib
import io
import os
import pickle
import subprocess
import sys
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager, nullcontext, suppress
from itertools import accumulate
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import IO, Any, cast

import numpy as np

from eegsweep._errors import InputError
from eegsweep.data._core.recording import Recording
from eegsweep.data._prepare.conform import read_in_blocks

BYTES_FOR_A_HELPER = 1 << 28  # about what one core reads while a helper starts
_MOST_CORES = 16  # each helper takes some 150 MB
_LARGEST_SENT_ARRAY = 1 << 16

_Answer = tuple[int, str | None]  # a recording's number and digest; None if a helper failed on it


def usable_cores() -> int:
    has_affinity = hasattr(os, "sched_getaffinity")
    return min(_MOST_CORES, len(os.sched_getaffinity(0)) if has_affinity else os.cpu_count() or 1)


def staged_bytes(recording: Recording) -> int:
    return 4 * len(recording.channels) * recording.n_samples


def signal_digest(recording: Recording, copy: IO[bytes] | None = None) -> str:
    """The hash of a recording's samples, which are written to `copy` on the way."""
    hasher = hashlib.sha256()
    for block in read_in_blocks(recording):
        samples = np.ascontiguousarray(block.T, dtype="<f4").data
        hasher.update(samples)
        if copy:
            copy.write(samples)
    return hasher.hexdigest()[:32]


def read_all(
    recordings: Sequence[Recording], copy: Path | None, progress: Callable[[int, int], None]
) -> list[str]:
    """The digest of each recording. They are laid end to end in `copy`, which must exist.

    What a helper fails on is read again here, so an error is the same as on one core.
    """
    offsets = list(accumulate(map(staged_bytes, recordings), initial=0))
    reads = [(each, copy, offset) for each, offset in zip(recordings, offsets, strict=False)]
    n_helpers = min(usable_cores() - 1, len(reads) - 1, offsets[-1] // BYTES_FOR_A_HELPER)
    waiting, answers = SimpleQueue[tuple[int, bytes]](), SimpleQueue[_Answer]()
    for number, read in enumerate(reads):
        if n_helpers > 0 and (request := _pickled(read)):
            waiting.put((number, request))
        else:
            answers.put((number, None))
    digests: dict[int, str] = {}
    with _helpers(min(n_helpers, waiting.qsize()), waiting, answers):
        while len(digests) < len(reads):
            number, digest = _next_answer(waiting, answers)
            digests[number] = digest or _read(*reads[number])
            progress(len(digests), len(reads))
    return [digests[number] for number in range(len(reads))]


def _read(recording: Recording, copy: Path | None, offset: int) -> str:
    with copy.open("r+b") if copy else nullcontext() as file:
        if file:
            file.seek(offset)
        digest = signal_digest(recording, file)
        if file and file.tell() != offset + staged_bytes(recording):  # the gap would read as zeros
            raise InputError(
                f"{recording.name} has changed its length since it was opened. Run again."
            )
        return digest


def _next_answer(waiting: SimpleQueue[tuple[int, bytes]], answers: SimpleQueue[_Answer]) -> _Answer:
    """Where none is ready, this process takes a recording itself."""
    with suppress(Empty):
        return answers.get_nowait()
    with suppress(Empty):
        return waiting.get_nowait()[0], None
    return answers.get()


class _LightPickler(pickle.Pickler):
    """A pickler that refuses large arrays."""

    def reducer_override(self, value: Any) -> Any:
        if isinstance(value, np.ndarray) and value.nbytes > _LARGEST_SENT_ARRAY:
            raise pickle.PicklingError("sending the samples costs more than copying them")
        return NotImplemented


def _pickled(value: Any) -> bytes | None:
    """None for a signal that is in this process's memory, or in a file that only it has open."""
    with suppress(Exception):
        _LightPickler(file := io.BytesIO()).dump(value)
        return file.getvalue()
    return None


@contextmanager
def _helpers(
    count: int, waiting: SimpleQueue[tuple[int, bytes]], answers: SimpleQueue[_Answer]
) -> Iterator[None]:
    def feed(requests: IO[bytes], digests: IO[bytes]) -> None:
        is_alive = bool(digests.readline())  # so that no recording waits for a helper's start
        with suppress(Empty):
            while is_alive:
                (number, request), digest = waiting.get_nowait(), ""
                with suppress(OSError, ValueError):
                    requests.write(request)
                    requests.flush()
                    digest = digests.readline().decode().strip()
                answers.put((number, digest or None))
                is_alive = bool(digest)

    with ExitStack() as stack:
        threads = stack.enter_context(ThreadPoolExecutor(max(1, count)))
        for _ in range(count):
            helper = subprocess.Popen(
                [sys.executable, "-P", "-m", __name__],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
            )
            pipes = cast(IO[bytes], helper.stdin), cast(IO[bytes], helper.stdout)
            fed = threads.submit(feed, *pipes)
            stack.callback(helper.communicate)
            stack.callback(fed.result)
            stack.callback(helper.kill)
        yield


def _serve() -> None:
    """It ends when its input does, and so with a driver that is killed."""
    with os.fdopen(os.dup(1), "w") as digests:
        os.dup2(2, 1)  # for what a reader prints
        print("ready", file=digests, flush=True)
        with suppress(EOFError):
            while True:
                print(_read(*pickle.load(sys.stdin.buffer)), file=digests, flush=True)


if __name__ == "__main__":
    _serve()
