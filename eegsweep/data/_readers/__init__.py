"""One module a layout. To add a layout, write a module that fits `Reader` and list it here."""

from typing import Protocol

from eegsweep.data._file_tree import FileTree
from eegsweep.data._readers import _bonn
from eegsweep.data._recording import Dataset


class Reader(Protocol):
    LAYOUT: str
    LOOKS_LIKE: str  # one line, shown when no layout is recognised

    def recognise(self, tree: FileTree) -> bool:
        """Whether the files are in this layout, judged mostly by their names."""
        ...

    def read(self, tree: FileTree, sfreq: float | None) -> Dataset:
        """The recordings. Their signals must outlive the tree, whose zips are then closed."""
        ...


# The first to recognise a tree reads it, so particular layouts come before general ones.
READERS: tuple[Reader, ...] = (_bonn,)
