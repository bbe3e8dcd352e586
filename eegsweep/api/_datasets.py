"""Describe and fetch data sets."""

from collections.abc import Sequence
from pathlib import Path
from typing import cast

from eegsweep._progress import Reporter
from eegsweep._results.brief import brief
from eegsweep._results.data import DataDescription, DownloadedData, SimulatedData
from eegsweep.data import (
    IN_MEMORY,
    DataSource,
    describe,
    describe_sources,
    download as fetch_set,
    list_of,
    open_data,
    open_sources,
    save_list,
    source_paths,
    write_simulated_recordings,
)
from eegsweep.store import Home, PathLike


@brief
def describe_data(
    data: PathLike | Sequence[PathLike], *, sfreq: float | None = None, write_list: bool = False
) -> DataDescription:
    """The size of a data set, and what could spoil a result on it.

    Args:
        data: A folder or zip of recordings, or `"simulated"`; or a list of them, as sources.
        sfreq: The rate in Hz, for files that do not state it.
        write_list: Save the reading as a recordings.csv in the folder, to correct and use.

    Returns:
        Its layout, counts, classes and channels, each recording, and warnings.

    Raises:
        InputError: The path is missing, is in no known layout, or holds files that cannot be read;
            or the list cannot be written, or exists already.

    Examples:
        >>> import eegsweep
        >>> found = eegsweep.describe_data("simulated")
        >>> found["patients"], found["classes"]
        (12, {'background': 216, 'seizure': 144})
    """
    paths = source_paths(data)
    if len(paths) > 1:
        sources = open_sources(paths, sfreq)
        found = describe_sources(sources)
    else:
        sources = {next(iter(paths), ""): (only := open_data(cast(DataSource, data), sfreq))}
        found = describe(only)
    if write_list:
        lists = [list_of(dataset, paths.get(name, IN_MEMORY)) for name, dataset in sources.items()]
        for path, content in lists:
            save_list(path, content)
        found["written"] = [str(path) for path, _ in lists]
    return found


def download(
    dataset: str,
    *,
    patients: Sequence[str] | None = None,
    to: PathLike | None = None,
    mirror: str | None = None,
    home: PathLike | None = None,
    quiet: bool = False,
) -> DownloadedData:
    """Fetch a public data set. A download that was stopped carries on where it was.

    Args:
        dataset: `bonn`, `chbmit` or `siena`.
        patients: Only these, of `chbmit` or `siena`. By default, all.
        to: The folder. By default, `data/DATASET` in the home.
        mirror: The URL of a server with the same files, to use in place of the publisher's.
        home: Where state lives. By default `EEGSWEEP_HOME`, or else `./eegsweep-home`.
        quiet: Print no progress.

    Returns:
        The data set's name, and the `path` to give as `data`.

    Raises:
        InputError: The data set or a patient is unknown, the mirror is no URL, or the folder cannot
            be used.
        SweepError: A file could not be fetched or written, or its checksum is wrong.

    Examples:
        >>> import eegsweep
        >>> fetched = eegsweep.download("chbmit", patients=["chb01"], quiet=True)
        >>> eegsweep.describe_data(fetched["path"])["layout"]
        'chbmit'
    """
    folder = Path(to).expanduser() if to else Home.find(home).folder / "data" / dataset.lower()
    with Reporter(quiet).bar("Downloading") as update:
        fetch_set(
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
) -> SimulatedData:
    """Write long simulated recordings as EDF files, in CHB-MIT's layout.

    Args:
        folder: A new or empty folder.
        patients: How many patients.
        hours: The hours for each patient.
        seizures: The seizures for each patient.
        seed: Another seed gives other patients.
        quiet: Print no progress.

    Returns:
        The `path` to give as `data`, and the totals over all the patients.

    Raises:
        InputError: The folder is not empty, or an amount is out of range.
        SweepError: The files could not be written.

    Examples:
        >>> import eegsweep
        >>> made = eegsweep.simulate("recordings", patients=2, hours=0.1, seizures=1, quiet=True)
        >>> made["recordings"], made["seizures"]
        (2, 2)
    """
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
