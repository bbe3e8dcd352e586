"""Kaggle's seizure prediction sets: the American Epilepsy Society's (2014), Melbourne's (2016)."""

import io
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from eegsweep._errors import InputError
from eegsweep.data._core.messages import folded, some_of
from eegsweep.data._core.naming import assemble, natural_order
from eegsweep.data._core.recording import Dataset
from eegsweep.data._files.file_tree import File, FileTree
from eegsweep.data._formats.signal_files import SignalReader
from eegsweep.data._labels.patient_names import one_name_each
from eegsweep.data._text.table import read_table

LAYOUT = "kaggle"
RANK = 36
LOOKS_LIKE = "segments such as Dog_1_preictal_segment_0001.mat, or train_1/1_1_0.mat"

_AES = re.compile(r"(?i)(.+?)_(interictal|preictal|ictal|test)_segment_(\d+)\.mat")
# Melbourne's later release names them Pat1Train_1_0.mat, and gives every test file a 0.
_MELBOURNE = re.compile(r"(?i)(?:new_)?(?:pat)?(\d+)(train|test)?_(\d+)(?:_([01]))?\.mat")
_MELBOURNE_SET = re.compile(r"(?i)pat\d+(?:train|test)[^/]*(?:/[^/]+)?$|train_(\d)/\1_[^/]+$")
_MELBOURNE_SFREQ = 400  # which the later release does not state
_MELBOURNE_CLASSES = {"0": "interictal", "1": "preictal"}
_SAFE_LIST = "train_and_test_data_labels_safe.csv"
_SEGMENTS_AN_HOUR = 6


class _Segment(NamedTuple):
    file: File
    patient: str
    label: str | None
    number: int | None  # None where the files were shuffled


def recognise(tree: FileTree) -> bool:
    if any(_AES.fullmatch(file.path.name) for file in tree.files):
        return True
    # Anyone may name a file 1_2_0.mat.
    alike = [file for file in tree.files if _MELBOURNE.fullmatch(file.path.name)]
    is_named = any(_MELBOURNE_SET.search(str(tree.name / file.path)) for file in alike)
    return is_named or any(map(_holds_melbournes_struct, alike[:3]))


def read(tree: FileTree, sfreq: float | None) -> Dataset:
    warnings: list[str] = []
    files = [file for file in tree.files if file.path.suffix.lower() == ".mat"]
    found = {file: _segment(file) for file in sorted(files, key=_by_name)}
    if strangers := [str(file.path) for file, segment in found.items() if not segment]:
        warnings.append(f"Skipped, as not named as Kaggle's segments are: {some_of(strangers)}.")
    segments = list(_safe([each for each in found.values() if each], tree, warnings))
    if not segments:
        raise InputError(f"{_SAFE_LIST} marks every segment unsafe. Add the other segments.")
    usual = one_name_each((each.patient for each in segments), warnings)
    if sfreq is None and all(_MELBOURNE.fullmatch(each.file.path.name) for each in segments):
        sfreq = _MELBOURNE_SFREQ
    reader, hours = SignalReader(sfreq, warnings), _Hours()
    recordings = []
    for each in segments:
        opened, name, patient = reader.open(each.file), each.file.path.stem, usual[each.patient]
        record = hours.record(each._replace(patient=patient or "")) if each.label else name
        recordings += opened.recordings(name, record, patient, None, warnings, label=each.label)
    reader.warn_of_unused_sfreq()
    if hours.guessed:
        warnings.append(
            f"{hours.guessed:,} segments do not say which hour they are from, so six in a row are "
            "taken for one. If the files were shuffled, only a split by patient keeps hours apart."
        )
    dataset = assemble(LAYOUT, recordings, folded(warnings))
    return replace(dataset, patient_rule="the start of the file's name")


def _by_name(file: File) -> list[int | str]:
    return natural_order(file.path.name)


def _segment(file: File) -> _Segment | None:
    if match := _AES.fullmatch(file.path.name):
        label = match[2].lower()
        return _Segment(file, match[1], None if label == "test" else label, int(match[3]))
    if match := _MELBOURNE.fullmatch(file.path.name):
        is_test = (match[2] or "").lower() == "test"
        known = None if is_test else _MELBOURNE_CLASSES.get(match[4])
        return _Segment(file, f"Pat{int(match[1])}", known, int(match[3]))
    return None


def _safe(segments: list[_Segment], tree: FileTree, warnings: list[str]) -> Iterator[_Segment]:
    """Melbourne's organisers withdrew segments that leaked, and labelled some old test files."""
    table = next((file for file in tree.files if file.path.name.lower() == _SAFE_LIST), None)
    columns = ("image", "class", "safe")
    rows = read_table(table.read_bytes(), table.location, columns).rows if table else []
    listed = {row["image"].lower(): row for row in rows}
    unsafe = []
    for each in segments:
        row = listed.get(each.file.path.name.lower())
        if row is None:
            yield each
        elif row["safe"] not in ("0", "1") or row["class"] not in _MELBOURNE_CLASSES:
            raise InputError(f"{row.where}: the class and 'safe' must be 0 or 1. Correct the row.")
        elif row["safe"] == "0":
            unsafe.append(each.file.path.name)
        elif each.label is None:
            yield each._replace(label=_MELBOURNE_CLASSES[row["class"]], number=None)
        else:
            if each.label != _MELBOURNE_CLASSES[row["class"]]:
                warnings.append(
                    f"{each.file.path.name}: its name and {_SAFE_LIST} disagree about the class. "
                    "The name is used."
                )
            yield each
    if unsafe:
        warnings.append(f"Left out, as {_SAFE_LIST} marks them unsafe: {some_of(unsafe)}.")


class _Hours:
    """Names each segment's record by the hour that it was cut from.

    Segments of one hour are nearly alike, so a split must keep them together.
    """

    def __init__(self) -> None:
        self._last: dict[str, tuple[str, int, int]] = {}  # a series' record, number and place
        self.guessed = 0  # segments that do not state their place

    def record(self, segment: _Segment) -> str:
        """Call it in the order of the segments' numbers."""
        series = f"{segment.patient}_{segment.label}"
        if segment.number is None or segment.label == "ictal":
            return f"{series}_unordered"  # any two of these may be neighbours
        stated = _stated_place(segment.file)
        self.guessed += stated is None
        place = stated or (segment.number - 1) % _SEGMENTS_AN_HOUR + 1
        record, number, before = self._last.get(series, ("", 0, 0))
        # An hour may lack segments, and a folder may lack files.
        if not record or not 0 <= segment.number - number <= place - before:
            record = f"{series}_from_{segment.number}"
        self._last[series] = record, segment.number, place
        return record


def _stated_place(file: File) -> int | None:
    """Call it once the file has been opened as a signal, which checks its size."""
    from scipy.io import loadmat

    with suppress(NotImplementedError):  # format 7.3, which Kaggle's own files are not in
        for value in loadmat(io.BytesIO(file.read_bytes()), simplify_cells=True).values():
            place = value.get("sequence") if isinstance(value, dict) else None
            if isinstance(place, int | float) and place >= 1:
                return int(place)
    return None


def _holds_melbournes_struct(file: File) -> bool:
    from scipy.io import whosmat

    with suppress(Exception):  # damage is for the reader of signals to explain
        return any(name == "dataStruct" for name, *_ in whosmat(io.BytesIO(file.read_bytes())))
    return False
