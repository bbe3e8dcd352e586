"""BIDS's `channels.tsv`, which says what each signal is, its unit and whether it is usable."""

import re
import weakref
from collections import defaultdict
from pathlib import PurePosixPath

from eegsweep.data._files.file_tree import File, FileTree
from eegsweep.data._picking.kinds import other_kinds
from eegsweep.data._picking.picking import Picking
from eegsweep.data._text.table import read_table
from eegsweep.data._text.table_header import NoHeaderError

_BRAIN_OR_UNSTATED = ("EEG", "ECOG", "SEEG", "DBS", "IEEG", "")
_TABLES: dict[int, dict[PurePosixPath, list[File]]] = {}


def picking_by_table(tree: FileTree, file: File) -> Picking:
    """The channels that the file's table rules out, and the units that it gives."""
    own = {*_entities(file), file.path.stem.rpartition("_")[2]}
    fitting = [
        table
        for folder in file.path.parents
        for table in _tables(tree).get(folder, ())
        if _entities(table) <= own
    ]
    if not fitting:
        return Picking()
    # By BIDS's inheritance, the nearest table holds alone.
    table = max(fitting, key=lambda each: (len(each.path.parts), len(_entities(each))))
    try:
        rows = read_table(table.read_bytes(), table.location, ("name",), {"unit": "units"}).rows
    except NoHeaderError:
        if table.path.name.startswith("sub-"):
            raise
        return Picking()  # outside BIDS, a file of that name may be anything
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
    return Picking(excluded, units={row["name"]: row["units"] for row in rows})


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
