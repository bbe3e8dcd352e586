"""From a path that someone typed in a table to the file that they meant."""

import re
import unicodedata
from collections import defaultdict
from pathlib import Path, PurePosixPath

from eegsweep._errors import InputError
from eegsweep.data._core.messages import some_of
from eegsweep.data._files.file_tree import File, FileTree, disk_file, unpacked, unpacked_path

_Parts = tuple[str, ...]
_ABSOLUTE = re.compile(r"/|[A-Za-z]:/")


def as_posix(typed: str) -> PurePosixPath:
    return PurePosixPath(typed.replace("\\", "/"))


class ListedPaths:
    """Finds paths relative to a table, in any letter case, and with either kind of slash."""

    def __init__(self, tree: FileTree, table: File) -> None:
        self._table = table
        self._folder = table.path.parent
        self._folder_name = _folded(PurePosixPath(tree.folder_of(table)))
        self._exact = {file.path: file for file in tree.files}
        self._whole: dict[_Parts, list[File]] = defaultdict(list)
        self._endings: dict[_Parts, list[File]] = defaultdict(list)
        for file in tree.files:
            parts = _folded(file.path)
            self._whole[parts].append(file)
            for first in range(len(parts)):
                self._endings[parts[first:]].append(file)
                if file.path.suffix:  # Windows hides extensions, so people leave them out
                    self._endings[(*parts[first:-1], parts[-1].rpartition(".")[0])].append(file)

    def find(self, typed: str, where: str) -> File | None:
        path = as_posix(typed)
        if exact := self._exact.get(self._folder / path):
            return unpacked(exact)
        found = self._in_tree(unpacked_path(path)) or [*map(unpacked, self._outside(path))]
        if len(found) > 1:
            raise InputError(
                f"{where}: '{typed}' may be {some_of([str(file.path) for file in found])}. "
                "Write its whole path from the table's folder."
            )
        return found[0] if found else None

    def _in_tree(self, path: PurePosixPath) -> list[File]:
        parts, folder = _folded(path), _folded(self._folder)
        if found := self._whole.get(folder + parts) or self._endings.get(parts):
            return found
        # Written from further up, or on another machine: take the longest ending that is here.
        for first in range(1, len(parts)):
            from_above = parts[first - 1 : first] == self._folder_name
            moved = _ABSOLUTE.match(str(path)) and not self._outside(path)
            if (from_above or moved) and (found := self._whole.get(folder + parts[first:])):
                return found
        return []

    def _outside(self, path: PurePosixPath) -> list[File]:
        """A table on disk may list files that are kept elsewhere. One in a zip may not."""
        if self._table.on_disk is None:
            return []
        on_disk = self._table.on_disk.parent / path
        try:
            if not on_disk.is_file():
                return []
        except OSError:  # too long a name, say
            return []
        if not path.is_absolute():
            return [disk_file(on_disk, self._folder / path)]
        inside = self._relative(on_disk, self._table.on_disk.parent)
        return [self._exact.get(self._folder / inside) or disk_file(on_disk, inside)]

    @staticmethod
    def _relative(path: Path, folder: Path) -> PurePosixPath:
        real, base = path.parent.resolve() / path.name, folder.resolve()
        return PurePosixPath(real.relative_to(base) if real.is_relative_to(base) else path)


def _folded(path: PurePosixPath) -> _Parts:
    # macOS stores accents apart from their letters.
    return tuple(unicodedata.normalize("NFC", part).casefold().strip() for part in path.parts)
