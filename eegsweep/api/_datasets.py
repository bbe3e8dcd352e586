"""Describe and fetch data sets."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from eegsweep._progress import Reporter
from eegsweep.data import describe, open_dataset, public_sets, write_simulated_recordings
from eegsweep.store import Home, PathLike


def describe_data(data: PathLike, *, sfreq: float | None = None) -> dict[str, Any]:
    """The size of a data set, and what could spoil a result on it."""
    return describe(open_dataset(data, sfreq))


def download(
    dataset: str,
    *,
    patients: Sequence[str] | None = None,
    to: PathLike | None = None,
    mirror: str | None = None,
    home: PathLike | None = None,
    quiet: bool = False,
) -> dict[str, Any]:
    """Fetch a public data set, by default all its patients and into the home.

    `path` in the result is for `data`.
    """
    folder = Path(to).expanduser() if to else Home.find(home).folder / "data" / dataset.lower()
    with Reporter(quiet).bar("Downloading") as update:
        public_sets.download(
            dataset,
            folder,
            patients=patients,
            mirror=mirror,
            progress=lambda file, done, total: update(done, total, f"{file}, {done / 1e6:.1f} MB"),
        )
    return {"dataset": dataset.lower(), "path": str(folder.resolve())}


def simulate(
    folder: PathLike,
    *,
    patients: int = 6,
    hours: float = 6.0,
    seizures: int = 3,
    seed: int = 0,
    quiet: bool = False,
) -> dict[str, Any]:
    """Write long simulated EDFs into a new folder. Hours and seizures are for each patient."""
    path = Path(folder).expanduser()
    with Reporter(quiet).bar("Simulating") as update:
        truth = write_simulated_recordings(
            path,
            n_patients=patients,
            hours=hours,
            seizures=seizures,
            seed=seed,
            progress=lambda done, total: update(done, total, f"{done} of {total} files"),
        )
    return {
        "path": str(path.resolve()),
        "patients": patients,
        "recordings": len(truth),
        "hours": patients * hours,
        "seizures": patients * seizures,
    }
