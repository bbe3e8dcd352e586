"""Commands for finished models."""

from datetime import timedelta
from functools import partial
from typing import Annotated

from typer import Argument, Option

import eegsweep
from eegsweep._results.models import AliasMove, Calibration, Promotion, RecordingPrediction
from eegsweep._wording import counted, rule_phrase
from eegsweep.cli import _options as options
from eegsweep.cli._app import answer, app
from eegsweep.cli._evaluation import print_check, print_evaluation
from eegsweep.cli._format import number, table


@app.command()
def promote(
    name: options.Name,
    model: options.ModelName,
    alias: options.Alias = "champion",
    force: Annotated[
        bool,
        Option("--force", help="Replace even a better model, or one with other classes or input."),
    ] = False,
    trial: Annotated[int | None, Option(metavar="N", help="This trial, not the winner.")] = None,
    check: Annotated[
        list[str] | None,
        Option(metavar="PATH", help="Refuse it if it is worse on this data. Can be repeated."),
    ] = None,
    sfreq: options.Sfreq = None,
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
            check=check or None,
            sfreq=sfreq,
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
    force: options.Force = False,
    home: options.Home = None,
    tracking_uri: options.TrackingUri = None,
    as_json: options.AsJson = False,
) -> None:
    """Undo a model's last promotion."""
    answer(
        lambda: eegsweep.rollback(
            model, alias=alias, force=force, home=home, tracking_uri=tracking_uri
        ),
        as_json,
        print_alias,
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
    false_alarms: options.FalseAlarms = None,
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
            false_alarms=false_alarms,
            home=home,
            tracking_uri=tracking_uri,
        ),
        as_json,
        print_predictions,
    )


@app.command()
def evaluate(
    model: options.Model,
    data: options.Sources,
    more: Annotated[list[str] | None, Argument(metavar="PATH...", hidden=True)] = None,
    sfreq: options.Sfreq = None,
    false_alarms: options.FalseAlarms = None,
    out: Annotated[str | None, Option(metavar="FILE", help="Write the HTML report there.")] = None,
    no_traces: Annotated[
        bool, Option("--no-traces", help="Draw no EEG, in the report or in MLflow.")
    ] = False,
    home: options.Home = None,
    tracking_uri: options.TrackingUri = None,
    as_json: options.AsJson = False,
) -> None:
    """Score a model on labelled data, with no training."""
    answer(
        lambda: eegsweep.evaluate(
            model,
            [*data, *(more or ())],
            sfreq=sfreq,
            false_alarms=false_alarms,
            out=out,
            traces=not no_traces,
            home=home,
            tracking_uri=tracking_uri,
        ),
        as_json,
        print_evaluation,
    )


@app.command()
def calibrate(
    parent: options.Model,
    data: options.Sources,
    model: options.ModelName,
    more: Annotated[list[str] | None, Argument(metavar="PATH...", hidden=True)] = None,
    false_alarms: Annotated[
        float | None,
        Option(metavar="N", help="The false alarms a day to allow. Else the best event F1."),
    ] = None,
    sfreq: options.Sfreq = None,
    alias: options.Alias = "champion",
    force: options.Force = False,
    home: options.Home = None,
    tracking_uri: options.TrackingUri = None,
    as_json: options.AsJson = False,
) -> None:
    """Fit a model to a new site or patient, with no training."""
    sources = [*data, *(more or ())]
    fit = partial(eegsweep.calibrate, parent, sources, false_alarms=false_alarms, sfreq=sfreq)
    register = partial(fit, model=model, alias=alias, force=force)
    answer(lambda: register(home=home, tracking_uri=tracking_uri), as_json, print_calibration)


@app.command()
def save(
    model: options.Model,
    to: Annotated[str, Option(metavar="DIR", help="A new or empty folder.")],
    home: options.Home = None,
    tracking_uri: options.TrackingUri = None,
    as_json: options.AsJson = False,
) -> None:
    """Write a model as a folder that needs no registry."""
    answer(
        lambda: eegsweep.save(model, to=to, home=home, tracking_uri=tracking_uri),
        as_json,
        lambda saved: print(f"Saved {saved['model']} in {saved['path']}"),
    )


@app.command()
def serve(
    model: options.Model,
    port: options.Port = 5001,
    host: Annotated[str, Option(metavar="IP", help="The address to listen on.")] = "127.0.0.1",
    false_alarms: options.FalseAlarms = None,
    home: options.Home = None,
    tracking_uri: options.TrackingUri = None,
) -> None:
    """Serve a model over HTTP."""
    eegsweep.serve(
        model, port=port, host=host, false_alarms=false_alarms, home=home, tracking_uri=tracking_uri
    )


def print_promotion(promoted: Promotion) -> None:
    if promoted["check"]:
        print_check(promoted["check"])
    print_alias(promoted)


def print_calibration(done: Calibration) -> None:
    groups, sides = counted(done["groups"], done["by"]), (done["before"], done["after"])
    print(f"{done['parent']} on {', '.join(done['sources'])}: {groups}, each left out of its fit")
    rows = [[name, *(number(side[name]) for side in sides)] for name in done["before"]]
    if counts := done["counts"].values():
        rows.append(["seizures found", *(f"{n['found']} of {n['seizures']}" for n in counts)])
        rows.append(["false alarms", *(str(n["false_alarms"]) for n in counts)])
    table([["", "before", "after"], *rows])
    print()
    for warning in done["warnings"]:
        print(f"Warning: {warning}")
    if done["event_rule"]:
        print(rule_phrase(**done["event_rule"]))
    print_alias(done)


def print_alias(promoted: AliasMove) -> None:
    previous = promoted["previous_version"]
    replaced = (
        f", in place of version {previous}" if previous not in (None, promoted["version"]) else ""
    )
    print(f"{promoted['uri']} is version {promoted['version']}{replaced}.")


def print_predictions(results: list[RecordingPrediction]) -> None:
    classes = list(results[0]["probabilities"])
    table(
        [["file", "label", *classes]]
        + [[r["file"], _label(r), *map(number, r["probabilities"].values())] for r in results]
    )
    for each in results:
        for event in each.get("events", ()):
            onset = timedelta(seconds=round(event["onset"]))
            print(f"{each['file']}: seizure at {onset}, for {event['duration']:.0f} s")


def _label(found: RecordingPrediction) -> str:
    return found["label"] + (" (unfamiliar)" if found["unfamiliar"] else "")
