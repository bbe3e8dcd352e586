"""Steps' results on disk, shared by the trials and the sweeps of a home."""

import json
import math
import os
import shutil
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from eegsweep._errors import InputError
from eegsweep._files import atomic_write, is_locked, locked, remove_abandoned

_FOOTER_BYTES = 8
_SHARE_OF_THE_DISK = 0.8


@dataclass(frozen=True, eq=False)
class CachedArray:
    """A step's result in the cache, with the notes that were stored beside it."""

    array: np.ndarray
    notes: Any


def size_limit() -> int:
    text = os.environ.get("EEGSWEEP_CACHE_GB") or "20"
    with suppress(ValueError):
        if 0 <= float(text) < math.inf:
            return int(float(text) * 1e9)
    raise InputError(f"EEGSWEEP_CACHE_GB is '{text}'. Give gigabytes as a number, such as 20.")


def room(folder: Path) -> int:
    """The bytes that a cache there could take: those that are free, and its own."""
    existing = next(each for each in (folder, *folder.parents) if each.exists())
    return shutil.disk_usage(existing).free + sum(size for _, size, _ in _entries(folder))


def _entries(folder: Path) -> list[tuple[float, int, Path]]:
    entries = []
    for path in folder.glob("*"):
        with suppress(FileNotFoundError):
            stat = path.stat()
            if not path.suffix:
                entries.append((stat.st_mtime, stat.st_size, path))
    return entries


class StepCache:
    """A cache of steps' results on disk, which workers share, up to a size limit.

    An entry is one file: the array's bytes, a JSON footer, and the footer's length. With the footer
    last, rows are written as they come, and a cut file is never taken for whole.
    """

    def __init__(self, folder: Path, limit: int) -> None:
        self._folder, self._limit = folder, min(limit, _SHARE_OF_THE_DISK * room(folder))
        self._unswept = math.inf  # bytes written since the size was last checked

    def get(self, key: str) -> CachedArray | None:
        path = self._folder / key
        try:
            content = np.asarray(np.memmap(path, np.uint8, "r"))
            end = len(content) - _FOOTER_BYTES
            start = end - int.from_bytes(content[end:].tobytes(), "little")
            if not 0 <= start < end:
                return None
            dtype, shape, notes = json.loads(content[start:end].tobytes())
            entry = CachedArray(content[:start].view(dtype).reshape(shape), notes)
        except (OSError, ValueError, TypeError):
            return None
        with suppress(OSError):
            os.utime(path)  # eviction goes by last use
        return entry

    def is_being_made(self, key: str) -> bool:
        return is_locked(self._folder / f"{key}.lock")

    def put(self, key: str, compute: Callable[[], tuple[Iterable[np.ndarray], Any]]) -> CachedArray:
        """Store the blocks of rows and the notes that `compute` gives, unless a rival is first."""
        self._folder.mkdir(parents=True, exist_ok=True)
        lock = self._folder / f"{key}.lock"
        with locked(lock):
            try:
                while (entry := self.get(key)) is None:  # again only if evicted at once
                    self._write(key, *compute())
            finally:
                lock.unlink(missing_ok=True)
        if self._unswept > self._limit / 20:
            self._evict()
        return entry

    def _write(self, key: str, blocks: Iterable[np.ndarray], notes: Any) -> None:
        with atomic_write(self._folder / key, durable=False) as file:
            n_rows, layouts = 0, set()
            for block in blocks:
                file.write(np.ascontiguousarray(block).data)
                n_rows += len(block)
                layouts.add((block.dtype.str, block.shape[1:]))
            if len(layouts) != 1:
                raise ValueError(f"A step must give rows of one type and shape, not {layouts}.")
            [(dtype, row_shape)] = layouts
            footer = json.dumps([dtype, [n_rows, *row_shape], notes]).encode()
            file.write(footer + len(footer).to_bytes(_FOOTER_BYTES, "little"))
            self._unswept += file.tell()

    def _evict(self) -> None:
        """Remove the longest unused. A process that has one mapped keeps it until it lets go."""
        self._unswept = 0
        remove_abandoned(self._folder)
        entries = _entries(self._folder)
        excess = sum(size for _, size, _ in entries) - self._limit
        for _, size, path in sorted(entries):
            if excess <= 0:
                break
            path.unlink(missing_ok=True)
            excess -= size


@dataclass(frozen=True)
class CachedSnapshot:
    """A network's state after a cheap rung, from which a higher one trains on."""

    cache: StepCache
    key: str
    is_wanted: bool  # by a later training

    def load(self) -> bytes | None:
        entry = self.cache.get(self.key)
        return entry.array.tobytes() if entry else None

    def save(self, content: Callable[[], bytes]) -> None:
        if self.is_wanted:
            self.cache.put(self.key, lambda: ([np.frombuffer(content(), np.uint8)], None))
