"""Commands that run sweeps."""

import shlex
import shutil
import sys
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import eegsweep
from eegsweep._results.models import DemoSummary
from eegsweep._results.papers import ExperimentScore, Reproduction
from eegsweep.cli import _options as options
from eegsweep.cli._app import answer, app
from eegsweep.cli._format import number, paragraph, table
from eegsweep.cli._models import print_predictions, print_promotion
from eegsweep.cli._summary import print_result


@app.command()
def run(
    space: Annotated[str, Argument(metavar="SPACE", help="A shipped name or a YAML file.")],
    data: options.Sources,
    task: Annotated[
        str | None, Option(metavar="T", help="detection, prediction, stages, or classes: Z,F+S.")
    ] = None,
    sfreq: options.Sfreq = None,
    name: Annotated[str | None, Option(metavar="N", help="Else a new one is made.")] = None,
    trials: options.Trials = None,
    time: options.Time = None,
    seed: options.Seed = 0,
    seeds: options.Seeds = None,
    overrides: options.Overrides = None,
    start_from: Annotated[
        str | None, Option("--from", metavar="SWEEP", help="Try its best settings first.")
    ] = None,
    address: options.Address = None,
    cpus_per_trial: options.Cpus = None,
    gpus_per_trial: options.Gpus = None,
    max_workers: options.MaxWorkers = None,
    home: options.Home = None,
    tracking_uri: options.TrackingUri = None,
    mlflow_experiment: options.Experiment = None,
    as_json: options.AsJson = False,
) -> None:
    """Run a sweep, then refit the winner and test it once."""
    answer(
        lambda: eegsweep.run(
            space,
            data,
            task=task,
            sfreq=sfreq,
            name=name,
            trials=trials,
            time=time,
            seed=seed,
            seeds=seeds,
            overrides=overrides or (),
            start_from=start_from,
            address=address,
            cpus_per_trial=1 if cpus_per_trial is None else cpus_per_trial,
            gpus_per_trial=gpus_per_trial,
            max_workers=max_workers,
            home=home,
            tracking_uri=tracking_uri,
            mlflow_experiment=mlflow_experiment,
        ),
        as_json,
        print_result,
    )


@app.command()
def resume(
    name: options.Name,
    trials: options.Trials = None,
    time: options.Time = None,
    tries: Annotated[
        list[str] | None,
        Option("--try", metavar="SETTING", help="Add 'heads=6,l1=0.125' by hand. Can be repeated."),
    ] = None,
    address: options.Address = None,
    cpus_per_trial: options.Cpus = None,
    gpus_per_trial: options.Gpus = None,
    max_workers: options.MaxWorkers = None,
    home: options.Home = None,
    tracking_uri: options.UnusedTrackingUri = None,
    as_json: options.AsJson = False,
) -> None:
    """Carry a sweep on, or extend a finished one.

    A flag that is left out keeps the sweep's own value, but --trials and --time each replace its
    whole budget.
    """
    answer(
        lambda: eegsweep.resume(
            name,
            trials=trials,
            time=time,
            tries=tries or (),
            address=address,
            cpus_per_trial=cpus_per_trial,
            gpus_per_trial=gpus_per_trial,
            max_workers=max_workers,
            home=home,
        ),
        as_json,
        print_result,
    )


@app.command()
def stop(
    name: options.Name,
    home: options.Home = None,
    tracking_uri: options.UnusedTrackingUri = None,
    as_json: options.AsJson = False,
) -> None:
    """Let a sweep's running trials end, then refit and test."""
    answer(lambda: eegsweep.stop(name, home=home), as_json, print_result)


@app.command()
def reproduce(
    method: Annotated[str, Argument(metavar="METHOD", help="One of the five papers' methods.")],
    data: options.Data,
    experiment: Annotated[
        list[str] | None, Option(metavar="E", help="Only this experiment. Can be repeated.")
    ] = None,
    sfreq: options.Sfreq = None,
    seed: options.Seed = 0,
    overrides: options.Overrides = None,
    address: options.Address = None,
    cpus_per_trial: options.Cpus = None,
    gpus_per_trial: options.Gpus = None,
    home: options.Home = None,
    tracking_uri: options.TrackingUri = None,
    mlflow_experiment: options.Experiment = None,
    as_json: options.AsJson = False,
) -> None:
    """Run a paper's experiments.

    Each runs under the paper's protocol and under the strictest split.
    """
    answer(
        lambda: eegsweep.reproduce(
            method,
            data,
            experiments=experiment or (),
            sfreq=sfreq,
            seed=seed,
            overrides=overrides or (),
            address=address,
            cpus_per_trial=1 if cpus_per_trial is None else cpus_per_trial,
            gpus_per_trial=gpus_per_trial,
            home=home,
            tracking_uri=tracking_uri,
            mlflow_experiment=mlflow_experiment,
        ),
        as_json,
        print_reproduction,
    )


@app.command()
def demo(
    home: options.Home = None,
    tracking_uri: options.TrackingUri = None,
    mlflow_experiment: options.Experiment = None,
    as_json: options.AsJson = False,
) -> None:
    """Sweep, promote and predict on simulated EEG."""
    answer(
        lambda: eegsweep.demo(
            home=home, tracking_uri=tracking_uri, mlflow_experiment=mlflow_experiment
        ),
        as_json,
        lambda result: print_demo(result, home),
    )


def print_reproduction(found: Reproduction) -> None:
    def ours(outcome: ExperimentScore) -> str:
        return f"{number(outcome['score'])} (by {outcome['split']})" if "split" in outcome else "-"

    rows = found["experiments"]
    print(f"{found['method']}, after {found['paper']}")
    table(
        [["experiment", "metric", "paper", "ours, its protocol", "ours, strictest"]]
        + [
            [
                row["experiment"],
                row["metric"],
                number(row["paper"]),
                ours(row["protocol"]),
                ours(row["strict"]),
            ]
            for row in rows
        ]
    )
    names = [row["experiment"] for row in rows]
    print("\nDepartures from the paper:")
    for each in dict.fromkeys(text for row in rows for text in row["departures"]):
        own = [row["experiment"] for row in rows if each in row["departures"]]
        paragraph(each if own == names else f"{each} ({'; '.join(own)})", "  - ")
    notes = [f"{row['experiment']}: {row['note']}" for row in rows if row["note"]]
    notes += [
        side["error"]
        for row in rows
        for side in (row["protocol"], row["strict"])
        if "error" in side
    ]
    if any(row["paper"] is None for row in rows):
        notes.append("This is not the paper's whole data set, so its figures are not shown.")
    for note in dict.fromkeys(notes):
        paragraph(note, "Note: ")


def print_demo(outcome: DemoSummary, home: str | None) -> None:
    print_result(outcome["sweep"])
    print()
    print_promotion(outcome["promoted"])
    print("\nTwo simulated segments from a test patient:")
    print_predictions(
        [{**each, "file": Path(each["file"] or "").name} for each in outcome["predictions"]]
    )
    program = "eegsweep" if shutil.which("eegsweep") else sys.argv[0]
    command = shlex.join([program, "ui", *(["--home", home] if home else [])])
    print(
        f"\nThe EEG was simulated, so the scores say nothing of real EEG.\n"
        f"See the runs with: {command}"
    )
