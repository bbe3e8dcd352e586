"""Take a sweep's results out of its home: as a page, as CSV or as a DataFrame."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from eegsweep._errors import InputError
from eegsweep._results.sweeps import ExportedTrials, WrittenReport
from eegsweep.report import all_trials, write_rows
from eegsweep.store import Home, PathLike

if TYPE_CHECKING:
    from pandas import DataFrame


def write_report(
    name: str, *, out: PathLike | None = None, home: PathLike | None = None
) -> WrittenReport:
    """Write a sweep's report as one HTML file that works offline.

    Args:
        name: The sweep.
        out: The file. By default, `NAME.html`.
        home: Where state lives. By default `EEGSWEEP_HOME`, or else `./eegsweep-home`.

    Returns:
        The sweep's name and the file's absolute `path`.

    Raises:
        InputError: There is no such sweep, or the file cannot be written.

    Examples:
        >>> import eegsweep
        >>> eegsweep.write_report("first")["path"]
        '/.../first.html'
    """
    from eegsweep.report import Results, render_report

    place = Home.find(home)
    page = render_report(Results(place, place.open(name)))
    with writing(out or f"{name}.html") as path:
        path.write_bytes(page)
    return {"name": name, "path": str(path)}


def export(
    name: str, *, out: PathLike | None = None, home: PathLike | None = None
) -> ExportedTrials:
    """Write every trial of a sweep as CSV.

    Args:
        name: The sweep.
        out: The file. By default, `NAME.csv`.
        home: Where state lives. By default `EEGSWEEP_HOME`, or else `./eegsweep-home`.

    Returns:
        The sweep's name, the file's absolute `path`, and how many `trials` it holds.

    Raises:
        InputError: There is no such sweep, or the file cannot be written.

    Examples:
        >>> import eegsweep
        >>> written = eegsweep.export("first", out="trials.csv")
        >>> written["path"], written["trials"]
        ('/.../trials.csv', 3)
    """
    header, rows = all_trials(Home.find(home).open(name))
    with writing(out or f"{name}.csv") as path:
        write_rows(header, rows, path)
    return {"name": name, "path": str(path), "trials": len(rows)}


def trials(name: str, *, home: PathLike | None = None) -> "DataFrame":
    """Every trial of a sweep, as a pandas DataFrame.

    Args:
        name: The sweep.
        home: Where state lives. By default `EEGSWEEP_HOME`, or else `./eegsweep-home`.

    Returns:
        One row for each trial, with the columns that `export` writes.

    Raises:
        InputError: There is no such sweep, or its files cannot be read.

    Examples:
        >>> import eegsweep
        >>> eegsweep.trials("first")["trial"].tolist()
        [0, 1, 2]
    """
    import pandas as pd

    header, rows = all_trials(Home.find(home).open(name))
    return pd.DataFrame(rows, columns=header).astype({"outer_fold": "Int64"})


@contextmanager
def writing(out: PathLike) -> Iterator[Path]:
    path = Path(out).expanduser().absolute()
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        yield path
    except OSError as error:
        raise InputError(
            f"{path} cannot be written ({error.strerror}). Give another file with --out."
        ) from None
