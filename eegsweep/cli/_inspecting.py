"""Commands that look at sweeps and spaces."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import eegsweep
from eegsweep._results.comparisons import Comparison, PairedDifference
from eegsweep._results.spaces import SpaceDescription
from eegsweep._results.sweeps import ExportedTrials, SweepOverview
from eegsweep._wording import interval, metric_name
from eegsweep.cli import _options as options
from eegsweep.cli._app import answer, app
from eegsweep.cli._format import number, paragraph, table
from eegsweep.cli._summary import print_leakage, print_sweep, winner_of


@app.command("list")
def list_sweeps(
    home: options.Home = None,
    tracking_uri: options.UnusedTrackingUri = None,
    as_json: options.AsJson = False,
) -> None:
    """List the sweeps."""
    answer(lambda: eegsweep.list_sweeps(home=home), as_json, print_sweeps)


@app.command()
def show(
    name: options.Name,
    home: options.Home = None,
    tracking_uri: options.UnusedTrackingUri = None,
    as_json: options.AsJson = False,
) -> None:
    """Show a sweep's best trials and its test score."""
    answer(lambda: eegsweep.show(name, home=home), as_json, print_sweep)


@app.command()
def compare(
    names: Annotated[
        list[str], Argument(metavar="NAME NAME...", help="Sweeps, or trials as SWEEP:3.")
    ],
    home: options.Home = None,
    tracking_uri: options.UnusedTrackingUri = None,
    as_json: options.AsJson = False,
) -> None:
    """Set each sweep or trial against the first, with a paired test."""
    answer(lambda: eegsweep.compare(*names, home=home), as_json, print_comparison)


@app.command()
def report(
    name: options.Name,
    out: Annotated[str | None, Option(metavar="FILE", help="Else NAME.html.")] = None,
    figures: options.Figures = None,
    home: options.Home = None,
    tracking_uri: options.UnusedTrackingUri = None,
    as_json: options.AsJson = False,
) -> None:
    """Write a sweep's report as one HTML file that works offline."""
    answer(
        lambda: eegsweep.write_report(name, out=out, figures=figures, home=home),
        as_json,
        lambda written: print(written["path"], *written["figures"], sep="\n"),
    )


@app.command()
def export(
    name: options.Name,
    out: Annotated[str | None, Option(metavar="FILE", help="Else NAME.csv.")] = None,
    home: options.Home = None,
    tracking_uri: options.UnusedTrackingUri = None,
    as_json: options.AsJson = False,
) -> None:
    """Write all of a sweep's trials as CSV."""
    answer(lambda: eegsweep.export(name, out=out, home=home), as_json, print_path)


@app.command()
def leakage(
    name: options.Name,
    home: options.Home = None,
    tracking_uri: options.UnusedTrackingUri = None,
    as_json: options.AsJson = False,
) -> None:
    """Score a sweep's winner under each kind of split."""
    answer(lambda: eegsweep.leakage(name, home=home), as_json, lambda s: print_leakage(s["splits"]))


@app.command()
def ui(
    name: Annotated[str | None, Argument(metavar="[NAME]", help="A sweep to open on.")] = None,
    port: options.Port = 5000,
    home: options.Home = None,
    tracking_uri: options.TrackingUri = None,
) -> None:
    """Serve MLflow's web interface."""
    eegsweep.ui(name, port=port, home=home, tracking_uri=tracking_uri)


@app.command()
def spaces(
    name: Annotated[str | None, Argument(metavar="[NAME]", help="A space to print.")] = None,
    home: options.UnusedHome = None,
    tracking_uri: options.UnusedTrackingUri = None,
    as_json: options.AsJson = False,
) -> None:
    """List the shipped search spaces, or print one."""
    if name is None:
        answer(eegsweep.list_spaces, as_json, print_spaces)
    else:
        answer(lambda: eegsweep.show_space(name), as_json, lambda s: print(s["yaml"], end=""))


def print_sweeps(summaries: list[SweepOverview]) -> None:
    if not summaries:
        print("There are no sweeps in this home.")
        return
    rows = [["name", "state", "trainable", "data", "trials", "metric", "validation", "test"]]
    for each in summaries:
        metric, test, winner = each["metric"], each["test"], winner_of(each)
        rows.append(
            [
                each["name"],
                each["state"] + (", leaky" if each["leaky"] else ""),
                Path(each["trainable"]).name,
                ", ".join(each["data"]["sources"])
                if len(each["data"]["sources"]) > 1
                else Path(each["data"]["source"]).name,
                str(sum(each["trials"].values())),
                metric_name(metric, each["data"]["positive"]),
                number(winner["validation"][metric] if winner else None),
                number(test["scores"][metric] if test else None),
            ]
        )
    table(rows)


def print_comparison(found: Comparison) -> None:
    rows = [["name", "data", "split by", "trials", "metric", "validation", "test", "95% interval"]]
    for each in found["sweeps"]:
        metric, validation, test = each["metric"], each["validation"], each["test"]
        rows.append(
            [
                each["name"],
                f"{Path(each['data']['source']).name} ({each['data']['task']})",
                each["split_by"] + (", leaky" if each["leaky"] else ""),
                str(sum(each["trials"].values())),
                metric_name(metric, each["data"]["positive"]),
                number(validation[metric] if validation else None),
                number(test["scores"][metric] if test else None),
                interval(test["interval"]) if test else "-",
            ]
        )
    table(rows)
    for pair in found["comparisons"]:
        print(f"\n{pair['name']} against {pair['against']}: {_outcome(pair['paired'])}")
        for note in pair["notes"]:
            paragraph(note, "  ")
    if (tests := sum(bool(each["paired"]) for each in found["comparisons"])) > 1:
        print(f"\nNo p is corrected for there being {tests} tests.")


def _outcome(paired: PairedDifference | None) -> str:
    if paired is None:
        return "no paired test, because it would mislead."
    low, high = paired["interval"]
    verdict = "better" if paired["difference"] > 0 else "worse"
    verdict += "" if paired["counts_seeds"] else " with these seeds"
    return (
        f"{verdict if paired['significant'] else 'no clear difference'}.\n"
        f"  {paired['on'].capitalize()} {paired['metric']} {paired['difference']:+.4f} "
        f"(95% interval {low:+.3f} to {high:+.3f}), p = {paired['p']:.3g} "
        f"over {paired['groups']} groups."
    )


def print_path(written: ExportedTrials) -> None:
    print(written["path"])


def print_spaces(shipped: list[SpaceDescription]) -> None:
    table([[space["name"], space["description"]] for space in shipped])
