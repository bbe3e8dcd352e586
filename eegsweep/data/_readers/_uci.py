"""UCI's Epileptic Seizure Recognition table: the Bonn records, cut into rows of 178 samples."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from operator import itemgetter

import numpy as np

from eegsweep._errors import InputError
from eegsweep.data._core.checks import check_fixed_sfreq
from eegsweep.data._core.messages import some_of
from eegsweep.data._core.naming import assemble, natural_order
from eegsweep.data._core.recording import ArraySignal, Dataset, Recording
from eegsweep.data._files.file_tree import File, FileTree
from eegsweep.data._formats.signal_files import TEXT_SUFFIXES
from eegsweep.data._readers._bonn import ALIASES, SFREQ
from eegsweep.data._text.cells import parse_number
from eegsweep.data._text.table import stream_table

LAYOUT = "uci"
RANK = 40
LOOKS_LIKE = "UCI's Epileptic Seizure Recognition table, with the columns X1 to X178 and y"

SAMPLES_IN_A_ROW = 178

_SAMPLE_COLUMNS = [f"x{number + 1}" for number in range(SAMPLES_IN_A_ROW)]
_BONN_SETS = {"1": "S", "2": "F", "3": "N", "4": "O", "5": "Z"}
_COLUMN_NUMBER = re.compile(rb"\bx ?(\d+)(?![\d.])", re.IGNORECASE)
_THOUSANDS = re.compile(r"-?[1-9][.,]\d{3}")
_ROW_NAME = re.compile(r"X\d+\.(V\d+(?:\.\d+)?)", re.IGNORECASE)
_HEAD_BYTES = 2**14
_FILES_LOOKED_AT = 20  # a download holds one or two; more are someone's segments


def recognise(tree: FileTree) -> bool:
    return bool(_tables(tree))


def read(tree: FileTree, sfreq: float | None) -> Dataset:
    check_fixed_sfreq(sfreq, SFREQ, "The UCI table")
    file, *others = _tables(tree)
    content = file.read_bytes()
    if any(other.read_bytes() != content for other in others):
        raise InputError(
            f"There are several UCI tables: {some_of([str(f.path) for f in (file, *others)])}. "
            "Give the path of the whole, original one."
        )
    by_line = _read_rows(content, file.location)
    warnings = _check_row_names(by_line, file.location)
    in_order = sorted(by_line.values(), key=lambda row: natural_order(f"{row.record} {row.name}"))
    dataset = assemble(LAYOUT, in_order, warnings)
    sets = {name: label for label, name in _BONN_SETS.items()}
    aliases = {**sets, **{alias: sets[name] for alias, name in ALIASES.items()}}
    return replace(
        dataset,
        seizure_classes=("1",) if "1" in dataset.classes else (),
        # In a copy whose classes were merged, 2 no longer means set F.
        class_aliases=tuple(aliases.items()) if dataset.classes == tuple(_BONN_SETS) else (),
    )


def _tables(tree: FileTree) -> list[File]:
    texts = [file for file in tree.files if file.path.suffix.lower() in TEXT_SUFFIXES]
    return [file for file in texts if _has_header(file)] if len(texts) <= _FILES_LOOKED_AT else []


def _has_header(file: File) -> bool:
    # The reader that takes a damaged file reports it.
    with suppress(Exception), file.open() as stream:
        head = stream.read(_HEAD_BYTES).replace(b"\0", b"")  # UTF-16 too
        return max(map(int, _COLUMN_NUMBER.findall(head)), default=0) == SAMPLES_IN_A_ROW
    return False


def _read_rows(content: bytes, name: str) -> dict[int, Recording]:
    table, keys, rows = stream_table(content, name, [*_SAMPLE_COLUMNS, "y"])
    positions = [keys.index(column) for column in [*_SAMPLE_COLUMNS, "y"]]
    width = len(keys) + 1  # the row names have no heading, and may stand last
    spare = sorted(set(range(width)) - set(positions))
    pick = itemgetter(*positions)
    recordings = {}
    for line, cells in rows:
        cells += [""] * (width - len(cells))
        typed, where = pick(cells), f"{name}, line {line}"
        values = _numbers(typed, table.delimiter, where)
        _check_thousands(typed, values, where)
        named = next(filter(None, (_ROW_NAME.fullmatch(cells[i].upper()) for i in spare)), None)
        own = named[0] if named else f"line {line}"
        recordings[line] = Recording(
            name=own,
            signal=ArraySignal(values[None, :-1]),
            sfreq=SFREQ,
            channels=("EEG",),
            n_samples=SAMPLES_IN_A_ROW,
            record=named[1] if named else own,
            label=f"{values[-1]:g}",
        )
    if not recordings:
        raise InputError(f"{name} has a header but no rows. Download it again.")
    return recordings


def _numbers(cells: Sequence[str], delimiter: str, where: str) -> np.ndarray:
    with suppress(ValueError), np.errstate(over="ignore"):
        values = np.fromiter(map(float, cells), np.float32, len(cells))
        if np.isfinite(values).all():
            return values
    numbers = []
    for column, cell in zip([*_SAMPLE_COLUMNS, "y"], cells, strict=True):
        try:
            numbers.append(parse_number(cell, decimal_commas=delimiter != ","))
        except ValueError as error:
            fault = f"'{cell[:40]}' {error}" if cell else "is empty. Fill it, or remove the row."
            raise InputError(f"{where}: {column.replace('x', 'X')} {fault}") from None
    return np.array(numbers, dtype=np.float32)


def _check_thousands(cells: Sequence[str], values: np.ndarray, where: str) -> None:
    """The samples are whole numbers, unless a copy has scaled them all."""
    fractions = [cells[i] for i in np.flatnonzero(values != np.rint(values))]
    if fractions and all(map(_THOUSANDS.fullmatch, fractions)) and np.abs(values).max() >= 10:
        raise InputError(
            f"{where}: '{fractions[0]}' stands among whole numbers, so it may be in thousands. "
            "Save the table with no thousands separators."
        )


def _check_row_names(by_line: dict[int, Recording], name: str) -> list[str]:
    nameless = [line for line, row in by_line.items() if row.name == row.record]
    if 0 < len(nameless) < len(by_line):
        raise InputError(
            f"{name}, line {nameless[0]} has no row name such as X21.V1.791, so its record is "
            "unknown. Restore the name, or remove the row."
        )
    if not nameless:
        return []
    return [
        f"{name} has lost its row names (such as X21.V1.791), which tell the record that each row "
        "was cut from. Rows of one record will leak across every split, so scores will be too "
        "high. Use the original table."
    ]
