"""Save how a folder was read as its recordings.csv, for the user to correct."""

import csv
import io
import os
import re
from collections.abc import Sequence
from datetime import UTC, datetime
from pathlib import Path

from eegsweep._errors import InputError
from eegsweep.data._core.recording import Dataset, Recording
from eegsweep.data._core.seizures import merged
from eegsweep.data._files.file_tree import open_tree
from eegsweep.data._formats.manifest import find_manifest

_UNLABELLED = "unknown"
# A spreadsheet leaves text alone if it starts with a letter, unless that spells a date or a truth.
_RISKY = re.compile(
    r"[^A-Z].*|TRUE|FALSE|(?:JAN|FEB|MAR|APR|MAY|JUN|JUL|AUG|SEP|OCT|NOV|DEC)[A-Z]*[-/ .]?\d.*",
    re.IGNORECASE | re.DOTALL,
)


def list_of(dataset: Dataset, source: str | os.PathLike[str]) -> tuple[Path, bytes]:
    """Where the list belongs, and its content. Refuses a folder that has one."""
    folder = Path(source).expanduser().absolute()
    if not folder.is_dir() or not all(each.file for each in dataset.recordings):
        raise InputError(
            f"--write-list needs a folder in which each recording is a file, and {source} is "
            "none. Unpack a zip first."
        )
    with open_tree(folder) as tree:
        if existing := find_manifest(tree):
            raise InputError(
                f"{existing.location} exists, and is never overwritten. Correct that one, or move "
                "it away first."
            )
        # The tree leaves out the folders that wrap everything, and the list lies above them.
        paths = {
            str(file.path): os.path.relpath(file.on_disk, folder)
            if file.on_disk
            else str(file.path)
            for file in tree.files
        }
    by_file: dict[str, list[Recording]] = {}
    for each in dataset.recordings:
        by_file.setdefault(paths[str(each.file)], []).append(each)
    text = io.StringIO()
    writer, labels = csv.writer(text), ["label"] if dataset.classes else ["onset", "offset"]
    writer.writerow(["file", "patient", "record", "start", *labels])
    for path, stretches in by_file.items():
        first = stretches[0]
        whose = [
            _as_text(path),
            _as_text(first.patient or ""),
            _as_text(first.record),
            _start(first),
        ]
        if dataset.classes:
            writer.writerow([*whose, _as_text(first.label or _UNLABELLED)])
        else:
            writer.writerows([*whose, *times] for times in _times(stretches))
    return folder / "recordings.csv", text.getvalue().encode("utf-8-sig", "surrogateescape")


def save_list(path: Path, content: bytes) -> None:
    try:
        with path.open("xb") as file:
            file.write(content)
    except OSError as error:
        raise InputError(
            f"{path} cannot be written ({error.strerror}). Link or copy the recordings into a "
            "folder of your own."
        ) from None


def _times(stretches: Sequence[Recording]) -> list[list[str]]:
    if all(each.seizures is None for each in stretches):
        return [[_UNLABELLED, ""]]
    spans = [(r.offset + on, r.offset + off) for r in stretches for on, off in r.seizures or ()]
    return [[f"{round(end, 6):.15g}" for end in span] for span in merged(spans)] or [["", ""]]


def _start(first: Recording) -> str:
    if first.start is None:
        return ""
    return f"{datetime.fromtimestamp(first.start - first.offset, UTC):%Y-%m-%d %H:%M:%S}"


def _as_text(cell: str) -> str:
    """The reader drops the apostrophe again."""
    return f"'{cell}" if _RISKY.fullmatch(cell) else cell
