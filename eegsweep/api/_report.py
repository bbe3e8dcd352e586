"""Take a sweep's results out of its home: as a page, as CSV or as a DataFrame."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from eegsweep._errors import InputError
from eegsweep.report import all_trials, write_rows
from eegsweep.store import Home, PathLike

if TYPE_CHECKING:
    from pandas import DataFrame


def write_report(
    name: str, *, out: PathLike | None = None, home: PathLike | None = None
) -> dict[str, Any]:
    """Write a sweep's report as one HTML file that works offline, by default `NAME.html`."""
    from eegsweep.report import Results, render_report

    place = Home.find(home)
    page = render_report(Results(place, place.open(name)))
    with _writing(out or f"{name}.html") as path:
        path.write_bytes(page)
    return {"name": name, "path": str(path)}


def export(
    name: str, *, out: PathLike | None = None, home: PathLike | None = None
) -> dict[str, Any]:
    """Write every trial of a sweep as CSV, by default to `NAME.csv`."""
    header, rows = all_trials(Home.find(home).open(name))
    with _writing(out or f"{name}.csv") as path:
        write_rows(header, rows, path)
    return {"name": name, "path": str(path), "trials": len(rows)}


def trials(name: str, *, home: PathLike | None = None) -> "DataFrame":
    """Every trial of a sweep, one a row, with the columns that `export` writes."""
    import pandas as pd

    header, rows = all_trials(Home.find(home).open(name))
    return pd.DataFrame(rows, columns=header).astype({"outer_fold": "Int64"})


@contextmanager
def _writing(out: PathLike) -> Iterator[Path]:
    path = Path(out).expanduser().absolute()
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        yield path
    except OSError as error:
        raise InputError(
            f"{path} cannot be written ({error.strerror}). Give another file with --out."
        ) from None
