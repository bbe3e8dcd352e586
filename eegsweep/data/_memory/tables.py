"""Signals in pandas DataFrames, whose channels keep their names."""

import sys
from collections.abc import Collection, Iterable
from typing import Any

from eegsweep._errors import InputError
from eegsweep.data._core.channels import canonical
from eegsweep.data._core.checks import check_finite
from eegsweep.data._core.messages import some_of
from eegsweep.data._core.recording import ArraySignal, Recording
from eegsweep.data._picking.columns import pick_columns


def table_channels(source: Any) -> tuple[str, ...]:
    """A DataFrame's channels: the names on its columns, or else on its rows.

    Empty for anything but a named DataFrame.
    """
    table = _by_column(source)
    return () if table is None else tuple(str(name).strip() for name in table.columns)


def table_recording(
    source: Any, sfreq: float, warnings: list[str], wanted: Collection[str]
) -> Recording:
    """A DataFrame as a recording, whose EEG is chosen as that of a CSV file is."""
    table = _by_column(source).infer_objects()
    numbers = table.select_dtypes(["number", "bool"], exclude=["timedelta", "complex"])
    if numbers.empty:
        raise InputError("The table has no numbers. Give a column of microvolts for each channel.")
    samples, names = numbers.to_numpy("float32", na_value=float("nan")).T, table_channels(numbers)
    picked = pick_columns(samples, names, "The table", warnings, wanted)
    signal = ArraySignal(samples[picked.rows])
    check_finite(signal, len(table), "The table")
    return Recording("table", signal, sfreq, picked.channels, len(table), "table")


def stacked_tables(
    examples: Any, channels: Iterable[str] | None
) -> tuple[list[Any], tuple[str, ...]] | None:
    """A list of named DataFrames as arrays with those channels, or else the first one's.

    None for anything else, and for channels that have only numbers to go by.
    """
    if not isinstance(examples, list | tuple) or not examples or not table_channels(examples[0]):
        return None
    wanted = table_channels(examples[0]) if channels is None else tuple(map(str, channels))
    if not _are_names(wanted):
        return None
    arrays = []
    for number, example in enumerate(examples):
        names = [*map(canonical, table_channels(example))]
        if lacking := [name for name in wanted if names.count(canonical(name)) != 1]:
            raise InputError(
                f"Table {number} lacks or repeats the channels {some_of(lacking)}. Name each once."
            )
        columns = [names.index(canonical(name)) for name in wanted]
        arrays.append(_by_column(example).iloc[:, columns].to_numpy().T)
    return arrays, wanted


def _by_column(source: Any) -> Any:
    # Whoever holds a DataFrame has imported pandas.
    if "pandas" not in sys.modules or not isinstance(source, sys.modules["pandas"].DataFrame):
        return None
    by_column, by_row = _are_names(source.columns), _are_names(source.index)
    if by_row and not (by_column and len(source.columns) <= len(source)):
        return source.T
    return source if by_column else None


def _are_names(labels: Iterable[Any]) -> bool:
    return any(isinstance(each, str) and any(map(str.isalpha, each)) for each in labels)
