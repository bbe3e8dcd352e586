"""Read any part of a file, on disk or in a zip, long after its tree was closed.

A packed entry can only be read from its start. So it is unpacked, as far as it is needed, into a
temporary file that has no name: nothing is left behind, even by a process that is killed.
"""

import atexit
import os
import tempfile
import threading
import zipfile
from collections import OrderedDict
from collections.abc import Sequence
from contextlib import ExitStack

from eegsweep._errors import InputError
from eegsweep.data._files.file_tree import Address, explaining_errors

MAX_UNPACKED_ENTRIES = 2
_STEP_BYTES = 2**20


def read_parts(address: Address, location: str, offsets: Sequence[int], size: int) -> bytes:
    """`size` bytes from each offset, joined."""
    with explaining_errors(location):
        if address.entries:
            parts = _unpacker.read(address, offsets, size)
        else:
            with address.path.open("rb") as stream:
                parts = []
                for offset in offsets:
                    stream.seek(offset)
                    parts.append(stream.read(size))
    if any(len(part) < size for part in parts):
        raise InputError(f"{location} has shrunk since it was opened. Restore it and run again.")
    return b"".join(parts)


class _Entry:
    def __init__(self, archive: zipfile.ZipFile, name: str) -> None:
        self._packed = archive.open(name)
        self._unpacked = tempfile.TemporaryFile()  # noqa: SIM115 (open until `close`)

    def read(self, offset: int, size: int) -> bytes:
        end = self._unpacked.seek(0, os.SEEK_END)
        while end < offset + size and (step := self._packed.read(_STEP_BYTES)):
            end += self._unpacked.write(step)
        self._unpacked.flush()  # or a forked child would write the buffer once more
        self._unpacked.seek(offset)
        return self._unpacked.read(size)

    def close(self) -> None:
        self._packed.close()
        self._unpacked.close()


class _Unpacker:
    """Keeps the last zip open, with the entries that were last read from it."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._open_zips = ExitStack()
        self._archive: tuple[object, zipfile.ZipFile] | None = None
        self._entries: OrderedDict[str, _Entry] = OrderedDict()

    def read(self, address: Address, offsets: Sequence[int], size: int) -> list[bytes]:
        with self._lock:
            try:
                entry = self._entry(self._archive_of(address), address.entries[-1])
                return [entry.read(offset, size) for offset in offsets]
            except BaseException as error:
                self.close()  # a step may have been unpacked but not kept
                if isinstance(error, KeyError):
                    raise FileNotFoundError("it is no longer in the zip") from None
                raise

    def close(self) -> None:
        while self._entries:
            self._entries.popitem()[1].close()
        self._open_zips.close()
        self._archive = None

    def _archive_of(self, address: Address) -> zipfile.ZipFile:
        status, inner_zips = address.path.stat(), address.entries[:-1]
        # A forked child must not share its parent's file positions.
        key = (os.getpid(), address.path, status.st_mtime_ns, status.st_size, inner_zips)
        if self._archive is None or self._archive[0] != key:
            self.close()
            keep = self._open_zips.enter_context
            archive = keep(zipfile.ZipFile(keep(address.path.open("rb", buffering=0))))
            for name in inner_zips:
                archive = keep(zipfile.ZipFile(keep(archive.open(name))))
            self._archive = key, archive
        return self._archive[1]

    def _entry(self, archive: zipfile.ZipFile, name: str) -> _Entry:
        if name not in self._entries:
            if len(self._entries) == MAX_UNPACKED_ENTRIES:
                self._entries.popitem(last=False)[1].close()
            self._entries[name] = _Entry(archive, name)
        self._entries.move_to_end(name)
        return self._entries[name]


_unpacker = _Unpacker()
atexit.register(_unpacker.close)
