"""Folders and zips, nested in any way, as one flat list of files. Nothing is unpacked to disk."""

import bz2
import gzip
import io
import lzma
import os
import re
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path, PurePosixPath
from typing import IO, Any

from eegsweep._errors import InputError

MAX_FILES = 1_000_000
MAX_ZIP_DEPTH = 3
MAX_BYTES_IN_MEMORY = 2**30
# EEG packs to between a half and a tenth of its size. A small zip may expand by any ratio.
MAX_EXPANSION_RATIO = 100
FREE_EXPANSION_BYTES = 2**30

_STEP_BYTES = 2**24
_PACKERS: dict[str, Callable[..., Any]] = {".gz": gzip.open, ".bz2": bz2.open, ".xz": lzma.open}
_PACKED_TEXT = re.compile(r"(?i)(.+\.(?:[ct]sv|txt|csv_bi|tse|tse_bi))\.(?:gz|bz2|xz)")

# RuntimeError is zipfile's answer to a password or to an unknown compression method.
_ZIP_ERRORS = (
    zipfile.BadZipFile,
    zlib.error,
    lzma.LZMAError,
    EOFError,
    RuntimeError,
    UnicodeDecodeError,
)


@dataclass(frozen=True)
class Address:
    """Where a file is, in a form that outlives the tree and can be pickled."""

    path: Path  # absolute: the file itself, or the outermost zip
    entries: tuple[str, ...] = ()  # the way through the zips


@dataclass(frozen=True)
class File:
    """One file of a data set, on disk or inside a zip."""

    path: PurePosixPath  # within the tree, where a zip counts as a folder
    location: str  # the whole path, for messages
    size: int  # of packed text, before it is unpacked
    open: Callable[[], AbstractContextManager[IO[bytes]]]
    address: Address

    @property
    def on_disk(self) -> Path | None:
        """None inside a zip."""
        return None if self.address.entries else self.address.path

    def read_bytes(self) -> bytes:
        self._require_room(self.size)
        content = io.BytesIO()
        with explaining_errors(self.location), self.open() as stream:
            while step := stream.read(_STEP_BYTES):
                self._require_room(content.tell() + len(step))
                content.write(step)
        return content.getvalue()

    def _require_room(self, size: int) -> None:
        if size > MAX_BYTES_IN_MEMORY:
            raise InputError(
                f"{self.location} holds {size:,} bytes or more, and the limit for a text file or a "
                f"zip in a zip is {MAX_BYTES_IN_MEMORY:,}. Split it, or unpack it first."
            )


@dataclass(frozen=True)
class FileTree:
    """All the files of a data set, whatever folders and zips hold them."""

    name: str  # of the innermost folder or zip that holds every file
    files: tuple[File, ...]  # sorted by path

    def folder_of(self, file: File) -> str:
        """The name of the folder or zip that directly holds a file."""
        return file.path.parent.name or self.name


@contextmanager
def open_tree(path: Path) -> Iterator[FileTree]:
    """The visible files under a path, less wrapper folders. Zips stay open inside the block."""
    with ExitStack() as open_zips:
        files: list[File] = []
        for file in _files_on_disk(path):
            for found in _expand(file, open_zips) if _is_zip(file) else [file]:
                files.append(found)
                if len(files) > MAX_FILES:
                    raise InputError(
                        f"{path} holds more than {MAX_FILES:,} files, which is the limit. "
                        "Give the folder that holds only the recordings."
                    )
        paths = {file.path for file in files}
        # Beside its unpacked copy, a packed file keeps its own name.
        files = [file if unpacked_path(file.path) in paths else unpacked(file) for file in files]
        yield _without_wrappers(path.resolve().name, files)


def disk_file(path: Path, within_tree: PurePosixPath | None = None) -> File:
    with explaining_errors(str(path)):
        size = path.stat().st_size
    within_tree = within_tree or PurePosixPath(path.name)
    return File(within_tree, str(path), size, lambda: path.open("rb"), Address(path.absolute()))


def unpacked_path(path: PurePosixPath) -> PurePosixPath:
    """`a.csv` for `a.csv.gz`, and any other path as it is."""
    packed = _PACKED_TEXT.fullmatch(path.name)
    return path.with_name(packed[1]) if packed else path


def unpacked(file: File) -> File:
    """Packed text as the file that it holds, and any other file as it is."""
    if (path := unpacked_path(file.path)) == file.path:
        return file

    @contextmanager
    def open_inner() -> Iterator[IO[bytes]]:
        with file.open() as outer, _PACKERS[file.path.suffix.lower()](outer) as inner:
            yield inner

    return replace(file, path=path, open=open_inner)


def folders_of(path: PurePosixPath) -> list[str]:
    """The names of the folders above a file, outermost first. A zip's lacks its suffix."""
    return [re.sub(r"(?i)\.zip$", "", part) for part in path.parent.parts]


def _files_on_disk(root: Path) -> Iterator[File]:
    if not root.is_dir():
        if root.is_file():
            yield disk_file(root)
        return
    # Each folder comes with those above it, since a link may point back at one of them.
    pending: list[tuple[Path, tuple[Path, ...]]] = [(root, ())]
    while pending:
        folder, above = pending.pop()
        real = folder.resolve()
        if real in above:
            continue
        with explaining_errors(str(folder)):
            for child in folder.iterdir():
                if _is_hidden(child.name):
                    continue
                if child.is_dir():
                    pending.append((child, (*above, real)))
                elif child.is_file():
                    yield disk_file(child, PurePosixPath(child.relative_to(root)))


def _expand(outermost: File, open_zips: ExitStack) -> Iterator[File]:
    limit = max(FREE_EXPANSION_BYTES, MAX_EXPANSION_RATIO * outermost.size)
    expanded = 0
    pending = [(outermost, 1)]
    while pending:
        archive, depth = pending.pop()
        if depth > MAX_ZIP_DEPTH:
            raise InputError(
                f"{archive.location} is nested more than {MAX_ZIP_DEPTH} zips deep, which is the "
                "limit. Unpack the outer zip and give the folder."
            )
        entries = _entries(archive, open_zips)
        # zipfile never yields more than an entry declares, so these sizes can be trusted.
        expanded += sum(entry.size for entry in entries)
        if expanded > limit:
            raise InputError(
                f"{outermost.location} would expand to {expanded:,} bytes, and the limit for a zip "
                f"of its size is {limit:,}. If you trust it, unpack it and give the folder."
            )
        pending += [(entry, depth + 1) for entry in entries if _is_zip(entry)]
        yield from (entry for entry in entries if not _is_zip(entry))


def _entries(archive: File, open_zips: ExitStack) -> list[File]:
    source = archive.on_disk or io.BytesIO(archive.read_bytes())
    with explaining_errors(archive.location):
        opened = open_zips.enter_context(zipfile.ZipFile(source))
    entries = []
    for info in opened.infolist():
        name = info.filename.replace("\\", "/")  # as some Windows programs write them
        path = PurePosixPath(name)
        if path.is_absolute() or ".." in path.parts:
            raise InputError(
                f"{archive.location} has an entry outside its own folder ({name}). "
                "Make the zip again from inside the folder of recordings."
            )
        if path.parts and not name.endswith("/") and not any(map(_is_hidden, path.parts)):
            location = f"{archive.location}/{path}"
            opener = partial(opened.open, info)
            address = Address(archive.address.path, (*archive.address.entries, info.filename))
            entries.append(File(archive.path / path, location, info.file_size, opener, address))
    return entries


def _without_wrappers(name: str, files: list[File]) -> FileTree:
    folders = {file.path.parent for file in files}
    wrappers = PurePosixPath(os.path.commonpath(list(folders)) if folders else "")
    unwrapped = (replace(file, path=file.path.relative_to(wrappers)) for file in files)
    return FileTree(wrappers.name or name, tuple(sorted(unwrapped, key=lambda file: file.path)))


def _is_zip(file: File) -> bool:
    return file.path.suffix.lower() == ".zip"


def _is_hidden(name: str) -> bool:
    return name.startswith(".") or name.lower() in ("__macosx", "thumbs.db", "desktop.ini")


@contextmanager
def explaining_errors(location: str) -> Iterator[None]:
    try:
        yield
    except _ZIP_ERRORS as error:
        reason = "it needs a password" if "password" in str(error) else error
        raise InputError(
            f"{location} cannot be unzipped ({reason}). If the zip is damaged or cut short, "
            "download it again; otherwise unpack it yourself and give the folder."
        ) from None
    except OSError as error:
        raise InputError(
            f"{location} cannot be read ({error.strerror or error}). "
            "Check that it is there, whole, and that you may read it."
        ) from None
