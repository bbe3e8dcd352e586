"""Commands for data sets."""

import shlex
from functools import partial
from typing import Annotated

from typer import Argument, Option

import eegsweep
from eegsweep._errors import InputError
from eegsweep._results.data import DownloadedData, SimulatedData
from eegsweep.cli import _options as options
from eegsweep.cli._app import answer, app
from eegsweep.cli._description import print_data


@app.command()
def data(
    paths: Annotated[
        list[str] | None, Argument(metavar="PATH...", help="The recordings, or `simulated`.")
    ] = None,
    data: Annotated[
        list[str] | None, Option(metavar="PATH", help="The same, as for `run`. Can be repeated.")
    ] = None,
    sfreq: options.Sfreq = None,
    files: Annotated[bool, Option("--files", help="List each recording.")] = False,
    write_list: Annotated[
        bool, Option("--write-list", help="Save the reading as the folder's recordings.csv.")
    ] = False,
    home: options.UnusedHome = None,
    tracking_uri: options.UnusedTrackingUri = None,
    as_json: options.AsJson = False,
) -> None:
    """Describe a data set, or several as sources."""
    if not (sources := [*(paths or ()), *(data or ())]):
        raise InputError("Missing argument 'PATH'. Give a folder or zip of recordings.")
    answer(
        lambda: eegsweep.describe_data(sources, sfreq=sfreq, write_list=write_list),
        as_json,
        partial(print_data, with_files=files),
    )


@app.command()
def download(
    dataset: Annotated[str, Argument(metavar="DATASET", help="bonn, chbmit or siena.")],
    patient: Annotated[
        list[str] | None, Option(metavar="P", help="Only this patient. Can be repeated.")
    ] = None,
    to: Annotated[str | None, Option(metavar="FOLDER", help="Else inside the home.")] = None,
    mirror: Annotated[
        str | None, Option(metavar="URL", help="A server with the same files.")
    ] = None,
    home: options.Home = None,
    tracking_uri: options.UnusedTrackingUri = None,
    as_json: options.AsJson = False,
) -> None:
    """Download a public data set."""
    answer(
        lambda: eegsweep.download(dataset, patients=patient, to=to, mirror=mirror, home=home),
        as_json,
        print_folder,
    )


@app.command()
def simulate(
    folder: Annotated[str, Argument(metavar="FOLDER", help="A new or empty folder.")],
    patients: Annotated[int, Option(metavar="N", help="How many patients.")] = 6,
    hours: Annotated[float, Option(metavar="H", help="Hours for each patient.")] = 6,
    seizures: Annotated[int, Option(metavar="N", help="Seizures for each patient.")] = 3,
    seed: Annotated[int, Option(metavar="S", help="Another seed gives other patients.")] = 0,
    home: options.UnusedHome = None,
    as_json: options.AsJson = False,
) -> None:
    """Write long simulated recordings as EDF files."""
    answer(
        lambda: eegsweep.simulate(
            folder, patients=patients, hours=hours, seizures=seizures, seed=seed
        ),
        as_json,
        print_folder,
    )


def print_folder(made: DownloadedData | SimulatedData) -> None:
    print(f"Done. Use it with: --data {shlex.quote(made['path'])}")
