"""Bring a sweep's signals to a node that shares no disk with the driver, once."""

import os
import tempfile
import time
from collections import deque
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import ray
from ray.util.scheduling_strategies import NodeAffinitySchedulingStrategy

from eegsweep._files import atomic_write, locked, remove_abandoned

_CHUNK_BYTES = 1 << 24
_CHUNKS_IN_FLIGHT = 3
_KEPT_SECONDS = 7 * 86400


@dataclass(frozen=True)
class DriverHome:
    """The driver's home, and the file of signals in it."""

    node_id: str
    home: Path
    signals: Path
    size: int

    @classmethod
    def here(cls, home: Path, signals: Path) -> "DriverHome":
        return cls(ray.get_runtime_context().get_node_id(), home, signals, signals.stat().st_size)

    def local_home(self) -> Path:
        """A home on this node that holds the signals: the driver's own, or else the node's."""
        if ray.get_runtime_context().get_node_id() == self.node_id and self.signals.exists():
            return self.home
        home = _node_home()
        copy = home / self.signals.relative_to(self.home)
        copy.parent.mkdir(exist_ok=True)
        with locked(copy.with_suffix(".lock")):  # the node's other workers wait for the first
            if not copy.exists() or copy.stat().st_size != self.size:
                _remove_unused(copy)
                self._fetch(copy)
            os.utime(copy)
        return home

    def _fetch(self, copy: Path) -> None:
        place = NodeAffinitySchedulingStrategy(self.node_id, soft=False)
        read = ray.remote(_read).options(num_cpus=0, scheduling_strategy=place)
        pending: deque[ray.ObjectRef] = deque()
        with atomic_write(copy) as file:
            for offset in range(0, self.size, _CHUNK_BYTES):
                pending.append(read.remote(self.signals, offset))
                if len(pending) == _CHUNKS_IN_FLIGHT:
                    file.write(ray.get(pending.popleft()))
            file.writelines(map(ray.get, pending))


def _read(path: Path, offset: int) -> bytes:
    with path.open("rb") as file:
        file.seek(offset)
        return file.read(_CHUNK_BYTES)


def node_home_path() -> Path:
    named = os.environ.get("EEGSWEEP_NODE_HOME")
    return Path(named) if named else Path(tempfile.gettempdir(), f"eegsweep-node-{os.getuid()}")


def _node_home() -> Path:
    (home := node_home_path()).mkdir(0o700, parents=True, exist_ok=True)
    if os.environ.get("EEGSWEEP_NODE_HOME"):
        return home
    if home.lstat().st_uid != os.getuid():  # patients' signals go into it
        raise PermissionError(f"{home} belongs to another user. Set EEGSWEEP_NODE_HOME.")
    return home


def _remove_unused(wanted: Path) -> None:
    remove_abandoned(wanted.parent)
    for path in wanted.parent.glob(f"*{wanted.suffix}"):
        with suppress(OSError):
            if time.time() - path.stat().st_mtime > _KEPT_SECONDS:
                path.unlink()
