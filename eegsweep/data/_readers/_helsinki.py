"""Helsinki's neonatal set (Stevenson et al., Sci. Data 6, 190039, 2019).

Each expert has a table, with a column for each infant and a row for each second. The MATLAB
file holds the same: a cell for each infant, with a row for each expert.
"""

import re
from dataclasses import replace
from string import ascii_uppercase

import numpy as np

from eegsweep._errors import InputError
from eegsweep._text import decode_text
from eegsweep.data._core.checks import check_stated_sfreq
from eegsweep.data._core.messages import folded, some_of
from eegsweep.data._core.recording import Dataset
from eegsweep.data._core.seizures import Interval
from eegsweep.data._files.file_tree import File, FileTree
from eegsweep.data._formats.mat_files import read_variables
from eegsweep.data._formats.recording_files import open_recording, recording_files
from eegsweep.data._labels.sources import Source, from_annotations, settled
from eegsweep.data._text.delimiters import explaining_quotes, split_cells

LAYOUT = "helsinki"
RANK = 34
LOOKS_LIKE = "EDFs such as eeg1.edf, with annotations_2017.mat or annotations_2017_A.csv"

_TABLE = re.compile(r"annotations_2017_([a-z])(_fixed)?\.csv")
_MATLAB = re.compile(r"annotations_2017\w*\.mat")
_MARKS = {"0": False, "1": True, "0.0": False, "1.0": True}
_PAST_THE_END = ("", "nan", "na", "n/a")
_ROUNDING_SECONDS = 2


def recognise(tree: FileTree) -> bool:
    return bool(_tables(tree) or _matlab_file(tree))


def read(tree: FileTree, sfreq: float | None) -> Dataset:
    warnings: list[str] = []
    experts = {expert: _read_marks(file) for expert, file in _tables(tree).items()}
    if not experts and (matlab := _matlab_file(tree)):
        experts = _read_matlab(matlab)
    edfs = _find_edfs(tree, warnings)
    recordings, disputed = [], 0
    for number, file in sorted(edfs.items()):
        name, opened = f"eeg{number}", open_recording(file, warnings)
        marks = [own[number] for own in experts.values() if number in own]
        sources = from_annotations(opened, file, warnings)
        if len(marks) < len(experts) or any(
            abs(len(each) - opened.seconds) > _ROUNDING_SECONDS for each in marks
        ):
            warnings.append(
                f"{name}: left without labels, as an expert's column for it is missing or is not "
                "as long as the recording. Download the files again."
            )
            sources = []
        else:
            votes = np.array([each[: min(map(len, marks))] for each in marks])
            disputed += int((votes.any(axis=0) != votes.all(axis=0)).sum())
            sources.insert(0, Source("the experts", _runs(votes.min(axis=0))))
        parts = opened.recordings(name, name, name, settled(name, sources, warnings), warnings)
        recordings += [replace(each, start=None) for each in parts]  # the dates are anonymised
    if disputed:
        warnings.append(
            f"The experts {', '.join(experts)} disagree about {disputed:,} s, which count as "
            "background: a seizure is what all of them marked. To follow fewer experts, keep only "
            "their CSV tables in the folder."
        )
    if missing := sorted({number for own in experts.values() for number in own} - edfs.keys()):
        warnings.append(f"Annotated but missing: {some_of([f'eeg{n}.edf' for n in missing])}.")
    check_stated_sfreq(sfreq, recordings)
    return Dataset(
        LAYOUT, tuple(recordings), warnings=folded(warnings), patient_rule="one infant a file"
    )


def _tables(tree: FileTree) -> dict[str, File]:
    """A later release corrected expert A's table, and that one sorts last."""
    files = sorted(tree.files, key=lambda file: file.path.stem.lower())
    return {m[1].upper(): f for f in files if (m := _TABLE.fullmatch(f.path.name.lower()))}


def _matlab_file(tree: FileTree) -> File | None:
    return next((file for file in tree.files if _MATLAB.fullmatch(file.path.name.lower())), None)


def _read_matlab(file: File) -> dict[str, dict[int, np.ndarray]]:
    """Each expert's marks, as `_read_marks` gives them."""
    wrong = InputError(
        f"{file.location} does not hold one cell array with each infant's rows of 0 and 1, a row "
        "for each expert. Use the file as it was published."
    )
    variables = {name: v for name, v in read_variables(file).items() if not name.startswith("__")}
    if len(variables) != 1 and "annotat_new" not in variables:
        raise wrong
    cells = variables.get("annotat_new", next(iter(variables.values())))
    is_single = not isinstance(cells, list)  # the library unwraps a lone cell
    experts: dict[str, dict[int, np.ndarray]] = {}
    for number, cell in enumerate([cells] if is_single else cells, start=1):
        votes = np.atleast_2d(cell)
        if votes.dtype.kind not in "biuf" or votes.ndim > 2 or not np.isin(votes, (0, 1)).all():
            raise wrong
        rows = votes.T if len(votes) > votes.shape[1] else votes
        for expert, row in zip(ascii_uppercase, rows, strict=False):
            experts.setdefault(expert, {})[number] = row.astype(bool)
    if not experts:
        raise wrong
    return experts


def _find_edfs(tree: FileTree, warnings: list[str]) -> dict[int, File]:
    edfs: dict[int, File] = {}
    for file in recording_files(tree):
        if not (match := re.fullmatch(r"eeg(\d+)", file.path.stem.lower())):
            warnings.append(f"{file.location}: skipped, as not named like eeg1.edf.")
        elif (first := edfs.setdefault(int(match[1]), file)) is not file:
            raise InputError(f"{first.location} and {file.location} are one infant's. Remove one.")
    if not edfs:
        raise InputError(
            f"{tree.name} has Helsinki's annotations, but no EDF such as eeg1.edf. "
            "Put the EDFs beside them."
        )
    return edfs


def _read_marks(file: File) -> dict[int, np.ndarray]:
    """Each infant's seconds, true in a seizure."""
    lines = decode_text(file.read_bytes(), file.location).split("\n")
    delimiter = max(",;\t", key="".join(lines[:20]).count)
    with explaining_quotes(file.location):
        rows = [
            (n, row) for n, line in enumerate(lines, 1) if (row := split_cells(line, delimiter))
        ]
    while rows and not all(map(str.isdecimal, rows[0][1])):  # a title
        rows.pop(0)
    numbers = [int(cell) for cell in rows[0][1]] if rows else [0]
    if 0 in numbers or len(set(numbers)) < len(numbers):
        raise InputError(
            f"{file.location} does not begin with a row of the infants' numbers (1, 2, 3, ...). "
            "Use the table as it was published."
        )
    marks: list[list[bool]] = [[] for _ in numbers]
    for second, (line, cells) in enumerate(rows[1:]):
        for column, cell in enumerate(cells):
            if cell.lower() in _PAST_THE_END:
                continue
            if cell not in _MARKS or column >= len(marks) or len(marks[column]) != second:
                raise InputError(
                    f"{file.location}, line {line}: column {column + 1} has '{cell[:20]}'. Each "
                    "infant's column holds 0 or 1 for every second, with no gaps. Use the table "
                    "as it was published."
                )
            marks[column].append(_MARKS[cell])
    return {number: np.array(own, bool) for number, own in zip(numbers, marks, strict=True)}


def _runs(marked: np.ndarray) -> list[Interval]:
    edges = np.flatnonzero(np.diff(marked, prepend=False, append=False))
    return [(float(onset), float(offset)) for onset, offset in edges.reshape(-1, 2)]
