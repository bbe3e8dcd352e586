"""Bring a sweep's signals to a node that shares no disk with the driver, once.

Nodes pass the pieces to each other through Ray's object store. Each piece is checked, whether it
comes from another node or from an earlier fetch that is on the node's own disk.
"""

import os
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import IO, Any

import ray
from ray.util.scheduling_strategies import NodeAffinitySchedulingStrategy

from eegsweep._files import locked, remove_abandoned
from eegsweep.search._machine.node_home import make_node_home, node_home_path
from eegsweep.search._ray.piece_tracker import (
    PIECE_BYTES,
    PieceTracker,
    checksum,
    checksums,
    read_piece,
)
from eegsweep.search._ray.startup import is_private

_UNFINISHED = ".unfinished"
_PIECES_IN_FLIGHT = 3
_PIECES_OFFERED = 64  # of those that a node lacks, for the tracker to choose from
_POLL_SECONDS = 0.05
_KEPT_SECONDS = 7 * 86400


@dataclass(frozen=True)
class DriverHome:
    """The driver's home, and the file of signals in it."""

    node_id: str
    home: Path
    signals: Path
    size: int
    tracker: Any  # None on a private Ray, where its process would only slow the start

    @classmethod
    @contextmanager
    def here(cls, home: Path, signals: Path) -> Iterator["DriverHome"]:
        node = ray.get_runtime_context().get_node_id()
        tracker = None if is_private() else _start_tracker(node, signals)
        try:
            yield cls(node, home, signals, signals.stat().st_size, tracker)
        finally:
            if tracker:
                with suppress(Exception):  # the cluster may be gone
                    ray.kill(tracker)

    def local_home(self) -> Path:
        """A home on this node that holds the signals: the driver's own, or else the node's."""
        node = ray.get_runtime_context().get_node_id()
        if node == self.node_id and self.signals.exists():
            return self.home
        home, tracker = make_node_home(), self.tracker or _start_tracker(self.node_id, self.signals)
        copy = home / self.signals.relative_to(self.home)
        copy.parent.mkdir(exist_ok=True)
        with locked(copy.with_suffix(".lock")):  # the node's other workers wait for the first
            is_there = copy.exists() and copy.stat().st_size == self.size
            if not is_there or not ray.get(tracker.has_all.remote(node)):
                self._complete(copy, node, tracker)
            os.utime(copy)
        return home

    def _complete(self, copy: Path, node: str, tracker: Any) -> None:
        expected, unfinished = ray.get(tracker.checksums.remote()), copy.with_suffix(_UNFINISHED)
        stored = next((each for each in (copy, unfinished) if each.exists()), None)
        found = checksums(stored) if stored else []
        held = [n for n, pair in enumerate(zip(found, expected, strict=False)) if len({*pair}) == 1]
        ray.get(tracker.join.remote(node, held))
        if stored == copy and found == expected:
            return
        (stored.replace(unfinished) if stored else unfinished).touch()
        _remove_unused(copy.parent)
        with unfinished.open("r+b") as file:
            file.truncate(self.size)
            lacking = {n: expected[n] for n in sorted({*range(len(expected))} - {*held})}
            self._fetch(lacking, file, node, tracker)
        unfinished.replace(copy)

    def _fetch(self, lacking: dict[int, bytes], file: IO[bytes], node: str, tracker: Any) -> None:
        """`lacking` has the checksum of each piece to fetch."""
        flying: dict[Any, tuple[int, str]] = {}
        while lacking:
            asked = {piece for piece, _ in flying.values()}
            wanted = list(islice((n for n in lacking if n not in asked), _PIECES_OFFERED))
            has_room = wanted and len(flying) < _PIECES_IN_FLIGHT
            if has_room and (order := ray.get(tracker.assign.remote(node, wanted))):
                flying[self._request(*order)] = order
                continue
            if not flying:
                time.sleep(_POLL_SECONDS)
                continue
            for reference in ray.wait(list(flying), timeout=_POLL_SECONDS if has_room else None)[0]:
                piece, source = flying.pop(reference)
                if content := self._receive(reference, source, lacking[piece]):
                    _write_at(file, piece * PIECE_BYTES, content)
                    del lacking[piece]
                    tracker.add.remote(node, piece)
                else:
                    tracker.forget.remote(source)

    def _request(self, piece: int, source: str) -> Any:
        if source == self.node_id:
            return _read.options(**_on(source)).remote(self.signals, piece)
        place = self.signals.relative_to(self.home)
        return _read_copy.options(**_on(source), max_retries=0).remote(place, piece)

    def _receive(self, reference: Any, source: str, expected: bytes) -> bytes | None:
        """None if another node failed to give it. A failure of the driver's has no remedy here."""
        with suppress(*[] if source == self.node_id else [ray.exceptions.RayError]):
            if checksum(content := ray.get(reference)) == expected:
                return content
        if source == self.node_id:
            raise OSError(f"{self.signals} has changed during the sweep")
        return None


def _on(node: str) -> dict[str, Any]:
    return {"num_cpus": 0, "scheduling_strategy": NodeAffinitySchedulingStrategy(node, soft=False)}


def _start_tracker(node: str, signals: Path) -> Any:
    """One that is restarted has forgotten all, which costs the driver some pieces once more."""
    actor: Any = ray.remote(PieceTracker)
    return actor.options(**_on(node), max_restarts=-1, max_task_retries=-1).remote(node, signals)


_read = ray.remote(read_piece)


@ray.remote
def _read_copy(place: Path, piece: int) -> bytes:
    copy = node_home_path() / place
    try:
        return read_piece(copy.with_suffix(_UNFINISHED), piece)
    except FileNotFoundError:
        return read_piece(copy, piece)


def _write_at(file: IO[bytes], offset: int, content: bytes) -> None:
    file.seek(offset)
    file.write(content)
    file.flush()  # other nodes may read it next


def _remove_unused(folder: Path) -> None:
    remove_abandoned(folder)
    for path in (*folder.glob("*.float32"), *folder.glob(f"*{_UNFINISHED}")):
        with suppress(OSError):
            if time.time() - path.stat().st_mtime > _KEPT_SECONDS:
                path.unlink()
