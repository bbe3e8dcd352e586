"""BIDS's `channels.tsv`, which says what each signal is and whether it is usable."""

import re
import weakref
from collections import defaultdict
from pathlib import PurePosixPath

from eegsweep.data._files.file_tree import File, FileTree
from eegsweep.data._picking.kinds import other_kinds
from eegsweep.data._text.table import read_table

_BRAIN_OR_UNSTATED = ("EEG", "ECOG", "SEEG", "DBS", "IEEG", "")
_TABLES: dict[int, dict[PurePosixPath, list[File]]] = {}


def channels_excluded_by(tree: FileTree, file: File) -> dict[str, str]:
    """The reason for each label that the file's table rules out, for `open_recording`."""
    own = _entities(file)
    fitting = [
        table
        for folder in file.path.parents
        for table in _tables(tree).get(folder, ())
        if _entities(table) <= own
    ]
    if not fitting:
        return {}
    # By BIDS's inheritance, the nearest table holds alone.
    table = max(fitting, key=lambda each: (len(each.path.parts), len(_entities(each))))
    rows = read_table(table.read_bytes(), table.location, ("name",)).rows
    kinds = [row["type"].upper() if row.has("type") else "" for row in rows]
    others = other_kinds(tuple(row["name"] for row in rows))
    has_eeg = any(
        kind in _BRAIN_OR_UNSTATED and not other for kind, other in zip(kinds, others, strict=True)
    )
    excluded = {}
    for row, kind in zip(rows, kinds, strict=True):
        # A converter that recognised no EEG calls it all MISC, as in parts of CHB-MIT.
        if kind not in _BRAIN_OR_UNSTATED and (has_eeg or kind != "MISC"):
            excluded[row["name"]] = f"of type {kind} in channels.tsv"
        elif row["status"].lower() == "bad":
            excluded[row["name"]] = "marked bad in channels.tsv"
    return excluded


def _tables(tree: FileTree) -> dict[PurePosixPath, list[File]]:
    """By folder. Kept, since to search the tree for each of its files takes quadratic time."""
    if id(tree) not in _TABLES:
        by_folder = _TABLES[id(tree)] = defaultdict[PurePosixPath, list[File]](list)
        weakref.finalize(tree, _TABLES.pop, id(tree))
        for file in tree.files:
            if file.path.name.lower().endswith("channels.tsv"):
                by_folder[file.path.parent].append(file)
    return _TABLES[id(tree)]


def _entities(file: File) -> set[str]:
    return set(re.sub(r"(?<=run-)0+(?=\d)", "", file.path.name).split("_")[:-1])
