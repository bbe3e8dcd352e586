"""Commands for registered models."""

from datetime import timedelta
from typing import Annotated

from typer import Argument, Option

import eegsweep
from eegsweep._results.models import AliasMove, RecordingPrediction
from eegsweep.cli import _options as options
from eegsweep.cli._app import answer, app
from eegsweep.cli._format import number, table


@app.command()
def promote(
    name: options.Name,
    model: Annotated[str, Option(metavar="M", help="The model's name in the registry.")],
    alias: Annotated[str, Option(metavar="A", help="The alias to point at it.")] = "champion",
    force: Annotated[
        bool, Option("--force", help="Replace even a model that validated better.")
    ] = False,
    trial: Annotated[int | None, Option(metavar="N", help="This trial, not the winner.")] = None,
    home: options.Home = None,
    tracking_uri: options.TrackingUri = None,
    as_json: options.AsJson = False,
) -> None:
    """Register a sweep's winner."""
    answer(
        lambda: eegsweep.promote(
            name,
            model=model,
            alias=alias,
            force=force,
            trial=trial,
            home=home,
            tracking_uri=tracking_uri,
        ),
        as_json,
        print_promotion,
    )


@app.command()
def rollback(
    model: Annotated[str, Argument(metavar="M", help="The model's name in the registry.")],
    alias: Annotated[str, Option(metavar="A", help="The alias to move.")] = "champion",
    home: options.Home = None,
    tracking_uri: options.TrackingUri = None,
    as_json: options.AsJson = False,
) -> None:
    """Undo a model's last promotion."""
    answer(
        lambda: eegsweep.rollback(model, alias=alias, home=home, tracking_uri=tracking_uri),
        as_json,
        print_promotion,
    )


@app.command()
def predict(
    model: options.Model,
    files: Annotated[list[str], Argument(metavar="FILE...", help="The signals.")],
    sfreq: options.Sfreq = None,
    patient: Annotated[
        str | None, Option(metavar="P", help="Whose model, if every patient has their own.")
    ] = None,
    out: Annotated[
        str | None, Option(metavar="FOLDER", help="Write events.tsv files and plots there.")
    ] = None,
    home: options.Home = None,
    tracking_uri: options.TrackingUri = None,
    as_json: options.AsJson = False,
) -> None:
    """Classify files with a model, or find their seizures."""
    answer(
        lambda: eegsweep.predict(
            model,
            files,
            sfreq=sfreq,
            patient=patient,
            out=out,
            home=home,
            tracking_uri=tracking_uri,
        ),
        as_json,
        print_predictions,
    )


@app.command()
def serve(
    model: options.Model,
    port: options.Port = 5001,
    host: Annotated[str, Option(metavar="IP", help="The address to listen on.")] = "127.0.0.1",
    home: options.Home = None,
    tracking_uri: options.TrackingUri = None,
) -> None:
    """Serve a registered model over HTTP."""
    eegsweep.serve(model, port=port, host=host, home=home, tracking_uri=tracking_uri)


def print_promotion(promoted: AliasMove) -> None:
    previous = promoted["previous_version"]
    replaced = (
        f", in place of version {previous}" if previous not in (None, promoted["version"]) else ""
    )
    print(f"{promoted['uri']} is version {promoted['version']}{replaced}.")


def print_predictions(results: list[RecordingPrediction]) -> None:
    classes = list(results[0]["probabilities"])
    table(
        [["file", "label", *classes]]
        + [[r["file"], r["label"], *map(number, r["probabilities"].values())] for r in results]
    )
    for each in results:
        for event in each.get("events", ()):
            onset = timedelta(seconds=round(event["onset"]))
            print(f"{each['file']}: seizure at {onset}, for {event['duration']:.0f} s")
