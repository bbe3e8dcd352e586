"""From what the user typed after --data to a data set."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias, Union

from eegsweep._errors import InputError
from eegsweep.data._core.checks import check_fixed_sfreq, check_sfreq, existing_path
from eegsweep.data._core.messages import some_of
from eegsweep.data._core.recording import Dataset
from eegsweep.data._files.file_tree import open_tree
from eegsweep.data._formats.manifest import MANIFEST_NAMES
from eegsweep.data._memory.in_memory import dataset_in_memory
from eegsweep.data._readers import readers
from eegsweep.data._simulate.segments import SFREQ as SIMULATED_SFREQ, simulate_dataset

if TYPE_CHECKING:
    from mne import BaseEpochs
    from mne.io import BaseRaw

READING = 3  # raise it when a folder comes to read differently: stored sweeps keep their reading
SIMULATED = "simulated"
IN_MEMORY = "memory"  # what a sweep stores in place of a path

DataSource: TypeAlias = Union[
    str, os.PathLike[str], tuple[Any, ...], list[Any], Mapping[Any, Any], "BaseRaw", "BaseEpochs"
]


def is_in_memory(source: DataSource) -> bool:
    """False for a path, and for the simulator's name."""
    return not isinstance(source, str | os.PathLike)


def open_dataset(source: DataSource, sfreq: float | None = None) -> Dataset:
    """Read the recordings at a path, whatever their layout, or in memory, or `simulated` ones.

    Only the string is the simulator: `./simulated` and `Path("simulated")` are paths.
    """
    if sfreq is not None:
        check_sfreq(sfreq)
    if not isinstance(source, str | os.PathLike):
        return dataset_in_memory(source, sfreq)
    if source == SIMULATED:
        check_fixed_sfreq(sfreq, SIMULATED_SFREQ, "The simulated EEG")
        return simulate_dataset()
    path = existing_path(source, f"Give a folder or zip of recordings, or the word '{SIMULATED}'.")
    is_manifest = path.name.lower() in MANIFEST_NAMES and path.is_file()
    return _read_layout(path.parent if is_manifest else path, sfreq)


def _read_layout(path: Path, sfreq: float | None) -> Dataset:
    with open_tree(path) as tree:
        if not tree.files:
            raise InputError(f"{path} is empty. Give the folder or zip that holds the recordings.")
        for reader in readers():
            if reader.recognise(tree):
                return reader.read(tree, sfreq)
    found = some_of([str(file.path) for file in tree.files], shown=3)
    layouts = "".join(f"\n  {reader.LAYOUT}: {reader.LOOKS_LIKE}" for reader in readers())
    raise InputError(
        f"{path} is in no layout that eegsweep knows: it holds {found}. "
        f"Give a folder or zip in one of these:{layouts}"
    )
