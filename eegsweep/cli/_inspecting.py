"""Commands that look at sweeps and spaces."""

from pathlib import Path
from typing import Annotated

from typer import Argument

import eegsweep
from eegsweep.cli import _options as options
from eegsweep.cli._app import answer, app
from eegsweep.cli._format import Json, number, table
from eegsweep.cli._summary import print_leakage, print_sweep


@app.command("list")
def list_sweeps(
    home: options.Home = None,
    tracking_uri: options.UnusedTrackingUri = None,
    as_json: options.Json = False,
) -> None:
    """List the sweeps."""
    answer(lambda: eegsweep.list_sweeps(home=home), as_json, print_sweeps)


@app.command()
def show(
    name: options.Name,
    home: options.Home = None,
    tracking_uri: options.UnusedTrackingUri = None,
    as_json: options.Json = False,
) -> None:
    """Show a sweep's best trials and its test score."""
    answer(lambda: eegsweep.show(name, home=home), as_json, print_sweep)


@app.command()
def leakage(
    name: options.Name,
    home: options.Home = None,
    tracking_uri: options.UnusedTrackingUri = None,
    as_json: options.Json = False,
) -> None:
    """Score a sweep's winner split by window, by record and by patient."""
    answer(lambda: eegsweep.leakage(name, home=home), as_json, print_leakage)


@app.command()
def ui(
    port: options.Port = 5000, home: options.Home = None, tracking_uri: options.TrackingUri = None
) -> None:
    """Serve MLflow's web interface."""
    eegsweep.ui(port=port, home=home, tracking_uri=tracking_uri)


@app.command()
def spaces(
    name: Annotated[str | None, Argument(metavar="[NAME]", help="A space to print.")] = None,
    home: options.UnusedHome = None,
    tracking_uri: options.UnusedTrackingUri = None,
    as_json: options.Json = False,
) -> None:
    """List the shipped search spaces, or print one."""
    if name is None:
        answer(eegsweep.list_spaces, as_json, print_spaces)
    else:
        answer(lambda: eegsweep.show_space(name), as_json, lambda s: print(s["yaml"], end=""))


def print_sweeps(summaries: list[Json]) -> None:
    if not summaries:
        print("There are no sweeps in this home.")
        return
    rows = [["name", "state", "trainable", "data", "trials", "metric", "validation", "test"]]
    for each in summaries:
        metric, test, ensemble = each["metric"], each["test"], each["ensemble"]
        best = ensemble if ensemble and ensemble["kept"] else each["best"]
        rows.append(
            [
                each["name"],
                each["state"] + (", leaky" if each["leaky"] else ""),
                Path(each["trainable"]).name,
                Path(each["data"]["source"]).name,
                str(sum(each["trials"].values())),
                metric,
                number(best and best["validation"][metric]),
                number(test and test["scores"][metric]),
            ]
        )
    table(rows)


def print_spaces(shipped: list[Json]) -> None:
    table([[space["name"], space["description"]] for space in shipped])
