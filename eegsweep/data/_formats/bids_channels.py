"""BIDS's `channels.tsv`, which says what each signal is and whether it is usable."""

import re

from eegsweep.data._core.channels import is_eeg
from eegsweep.data._files.file_tree import File, FileTree
from eegsweep.data._text.table import read_table

_BRAIN_OR_UNSTATED = ("EEG", "ECOG", "SEEG", "DBS", "IEEG", "")


def channels_excluded_by(tree: FileTree, file: File) -> dict[str, str]:
    """The reason for each label that the file's table rules out, for `open_recording`."""
    own = _entities(file)
    fitting = [
        table
        for table in tree.files
        if table.path.name.endswith("channels.tsv")
        and file.path.is_relative_to(table.path.parent)
        and _entities(table) <= own
    ]
    if not fitting:
        return {}
    # By BIDS's inheritance, the nearest table holds alone.
    table = max(fitting, key=lambda each: (len(each.path.parts), len(_entities(each))))
    rows = read_table(table.read_bytes(), table.location, ("name",)).rows
    kinds = [row["type"].upper() if row.has("type") else "" for row in rows]
    has_eeg = any(
        kind in _BRAIN_OR_UNSTATED and is_eeg(row["name"])
        for row, kind in zip(rows, kinds, strict=True)
    )
    excluded = {}
    for row, kind in zip(rows, kinds, strict=True):
        # A converter that recognised no EEG calls it all MISC, as in parts of CHB-MIT.
        if kind not in _BRAIN_OR_UNSTATED and (has_eeg or kind != "MISC"):
            excluded[row["name"]] = f"of type {kind} in channels.tsv"
        elif row["status"].lower() == "bad":
            excluded[row["name"]] = "marked bad in channels.tsv"
    return excluded


def _entities(file: File) -> set[str]:
    return set(re.sub(r"(?<=run-)0+(?=\d)", "", file.path.name).split("_")[:-1])
