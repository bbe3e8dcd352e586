"""One module a layout. To add a layout, write a module here that fits `Reader`."""

from importlib import import_module
from pkgutil import iter_modules
from typing import Protocol, cast

from eegsweep.data._core.recording import Dataset
from eegsweep.data._files.file_tree import FileTree


class Reader(Protocol):
    LAYOUT: str
    RANK: int  # the lowest to recognise a tree reads it, so particular layouts rank low
    LOOKS_LIKE: str  # one line, shown when no layout is recognised

    def recognise(self, tree: FileTree) -> bool:
        """Whether the files are in this layout, judged mostly by their names."""
        ...

    def read(self, tree: FileTree, sfreq: float | None) -> Dataset:
        """The recordings. Their signals must outlive the tree, whose zips are then closed."""
        ...


def readers() -> list[Reader]:
    modules = [import_module(f"{__name__}.{module.name}") for module in iter_modules(__path__)]
    return sorted(cast(list[Reader], modules), key=lambda reader: reader.RANK)
