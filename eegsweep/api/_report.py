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
    name: str,
    *,
    out: PathLike | None = None,
    figures: PathLike | None = None,
    home: PathLike | None = None,
) -> WrittenReport:
    """Write a sweep's report as one HTML file that works offline.

    Args:
        name: The sweep.
        out: The file. By default, `NAME.html`.
        figures: A folder in which to save each of its figures too, as SVG and PDF.
        home: Where state lives. By default `EEGSWEEP_HOME`, or else `./eegsweep-home`.

    Returns:
        The sweep's name, the file's absolute `path`, and those of the `figures`.

    Raises:
        InputError: There is no such sweep, or the file cannot be written.

    Examples:
        >>> import eegsweep
        >>> eegsweep.write_report("first")["path"]
        '/.../first.html'
    """
    from eegsweep.report import Results, document, report_parts

    place = Home.find(home)
    parts, saved = report_parts(Results(place, place.open(name))), []
    with writing(out or f"{name}.html") as path:
        path.write_bytes(document(name, parts))
    if figures is not None:
        from eegsweep.report import save_figures

        with folder_for_figures(figures) as folder:
            saved = save_figures(parts, folder)
    return {"name": name, "path": str(path), "figures": [*map(str, saved)]}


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


def out_of_fold(name: str, *, home: PathLike | None = None) -> "DataFrame":
    """What a sweep's winner predicted for the groups that each fold left out, as a DataFrame.

    Of a trial with several seeds, these are its first seed's. No row is of a holdout test.

    Args:
        name: The sweep, or one of its complete trials as `"SWEEP:3"`. Until a sweep has a winner,
            its best trial stands in.
        home: Where state lives. By default `EEGSWEEP_HOME`, or else `./eegsweep-home`.

    Returns:
        One row for each segment, second or window that is scored: its `recording`, `patient`,
        `source`, `group` and `fold` (from 0), its `start` and `stop` in seconds, its `label`, the
        `predicted` class, and each class's probability as `p_CLASS`.

    Raises:
        InputError: There is no such sweep or complete trial, or its files cannot be read.

    Examples:
        >>> import eegsweep
        >>> rows = eegsweep.out_of_fold("first")
        >>> (rows["label"] == rows["predicted"]).groupby(rows["fold"]).mean().size
        5
    """
    import pandas as pd

    from eegsweep.evaluation import Predictions
    from eegsweep.report import Results, predictions_columns

    sweep, record = (place := Home.find(home)).open_trial(name)
    results = Results(place, sweep)
    if not results.chosen:
        raise InputError(f"Sweep '{name}' has no complete trial. Run: eegsweep resume {name}")
    found = Predictions(**sweep.out_of_fold(record.number)) if record else results.validated
    return pd.DataFrame(predictions_columns(found, results.corpus, results.split))


@contextmanager
def folder_for_figures(given: PathLike) -> Iterator[Path]:
    folder = Path(given).expanduser().absolute()
    try:
        folder.mkdir(parents=True, exist_ok=True)
        yield folder
    except OSError as error:
        raise InputError(
            f"{folder} cannot hold the figures ({error.strerror}). Give another with --figures."
        ) from None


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
