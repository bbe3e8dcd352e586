"""Writing and locking that hold when a process is killed at any moment."""

import errno
import fcntl
import json
import os
import time
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, Any

from eegsweep._errors import InputError

PARTIAL = ".partial"
_ABANDONED_SECONDS = 3600


def partial_path(path: Path) -> Path:
    """A unique name beside `path` to build it under."""
    return path.with_name(f".{path.name}.{uuid.uuid4().hex[:8]}{PARTIAL}")


@contextmanager
def atomic_write(path: Path, *, durable: bool = True) -> Iterator[IO[bytes]]:
    """Readers see the old file or the whole new one. A durable one also outlasts a power cut."""
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = partial_path(path)
    try:
        with partial.open("wb") as file:
            yield file
            if durable:
                file.flush()
                os.fsync(file.fileno())
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


def is_disk_full(error: BaseException) -> bool:
    return isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT)


def remove_abandoned(folder: Path) -> None:
    """Remove the partial files that killed processes left."""
    for path in folder.glob(f".*{PARTIAL}"):
        with suppress(OSError):
            if time.time() - path.stat().st_mtime > _ABANDONED_SECONDS:
                path.unlink()


def write_json(path: Path, value: Any) -> None:
    with atomic_write(path) as file:
        file.write(json.dumps(value, allow_nan=False).encode())


def read_json(path: Path) -> Any:
    return json.loads(path.read_bytes())


@contextmanager
def naming_damage(path: Path, remedy: str) -> Iterator[None]:
    """Turn a failure to parse a stored file into an error that names it."""
    try:
        yield
    except MemoryError:
        raise
    except Exception as error:  # what a cut file raises depends on where it was cut
        fault = error.strerror if isinstance(error, OSError) else "it is cut short or damaged"
        raise InputError(f"{path} cannot be read ({fault or error}). {remedy}") from None


def read_arrays(path: Path) -> dict[str, Any]:
    import numpy as np

    with path.open("rb") as file, np.load(file, allow_pickle=False) as arrays:
        return dict(arrays)


@contextmanager
def locked(path: Path, *, patience: float | None = None) -> Iterator[None]:
    """Hold a lock that ends with its process. Past `patience` seconds, raise BlockingIOError."""
    with path.open("ab") as file:
        if patience is None:
            fcntl.flock(file, fcntl.LOCK_EX)
        else:
            deadline = time.monotonic() + patience
            while not _try_lock(file, fcntl.LOCK_EX):
                if time.monotonic() > deadline:
                    raise BlockingIOError(f"{path} is locked")
                time.sleep(0.02)
        yield


def is_locked(path: Path) -> bool:
    try:
        with path.open("rb") as file:
            return not _try_lock(file, fcntl.LOCK_SH)
    except FileNotFoundError:
        return False


def _try_lock(file: IO[bytes], kind: int) -> bool:
    try:
        fcntl.flock(file, kind | fcntl.LOCK_NB)
    except BlockingIOError:
        return False
    return True
