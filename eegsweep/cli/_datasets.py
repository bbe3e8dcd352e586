"""Commands for data sets."""

import shlex
from typing import Annotated

from typer import Argument, Option

import eegsweep
from eegsweep._errors import InputError
from eegsweep._results.data import DataDescription, DownloadedData, SimulatedData
from eegsweep.cli import _options as options
from eegsweep.cli._app import answer, app
from eegsweep.cli._format import table


@app.command()
def data(
    paths: Annotated[
        list[str] | None, Argument(metavar="PATH...", help="The recordings, or `simulated`.")
    ] = None,
    data: Annotated[
        list[str] | None, Option(metavar="PATH", help="The same, as for `run`. Can be repeated.")
    ] = None,
    sfreq: options.Sfreq = None,
    home: options.UnusedHome = None,
    tracking_uri: options.UnusedTrackingUri = None,
    as_json: options.AsJson = False,
) -> None:
    """Describe a data set, or several as sources."""
    if not (sources := [*(paths or ()), *(data or ())]):
        raise InputError("Missing argument 'PATH'. Give a folder or zip of recordings.")
    answer(lambda: eegsweep.describe_data(sources, sfreq=sfreq), as_json, print_data)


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


def print_data(found: DataDescription) -> None:
    unit = " s" if found["annotated"] else ""
    classes = ", ".join(f"{name} ({count:,}{unit})" for name, count in found["classes"].items())
    others = len(set(found["channels"]) - set(found["montage"]))
    table(
        [
            ["layout", found["layout"]],
            ["recordings", found["recordings"]],
            ["patients", found["patients"] or "unknown"],
            ["hours", f"{found['hours']:.2f}"],
            ["seizures", f"{found['seizures']} ({found['seizure_seconds']:,.0f} s)"],
            ["classes", classes or "none"],
            ["channels", " ".join(found["montage"]) + (f" (and {others} more)" if others else "")],
            ["rate", f"{found['sfreq']:g} Hz" if found["sfreq"] else "unknown"],
        ]
    )
    if sources := found.get("sources"):
        print()
        table(
            [["source", "layout", "recordings", "patients", "hours", "seizures", "channels", "Hz"]]
            + [
                [
                    *(name, own["layout"], own["recordings"], own["patients"] or "unknown"),
                    *(f"{own['hours']:.2f}", own["seizures"], len(own["montage"])),
                    f"{own['sfreq'] or 0:g}",
                ]
                for name, own in sources.items()
            ]
        )
    for warning in found["warnings"]:
        print(f"Warning: {warning}")
