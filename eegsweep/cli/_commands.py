"""Each command is one call of the Python API."""

import json
import sys
from collections.abc import Callable
from contextlib import redirect_stdout
from typing import Annotated, Any

from typer import Argument, Exit, Option, Typer

import eegsweep
from eegsweep.cli import _options as options
from eegsweep.cli import _printing as printing

app = Typer(
    help="Search hyperparameters and models for EEG seizure classification.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)


def _answer(call: Callable[[], Any], as_json: bool, print_text: Callable[[Any], None]) -> None:
    with redirect_stdout(sys.stderr):  # a library, or the user's own code, may print
        result = call()
    if as_json:
        print(json.dumps(result, indent=2, allow_nan=False))
    else:
        print_text(result)


def _print_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"eegsweep {version('eegsweep')}")
        raise Exit


@app.callback()
def _root(
    version: Annotated[
        bool, Option("--version", help="Print the version.", callback=_print_version)
    ] = False,
) -> None:
    pass


@app.command()
def run(
    space: Annotated[str, Argument(metavar="SPACE", help="A shipped name or a YAML file.")],
    data: options.Data,
    task: Annotated[
        str | None, Option(metavar="T", help="detection, prediction, stages, or classes: Z,F+S.")
    ] = None,
    sfreq: options.Sfreq = None,
    name: Annotated[str | None, Option(metavar="N", help="Else a new one is made.")] = None,
    trials: options.Trials = None,
    time: options.Time = None,
    seed: options.Seed = 0,
    overrides: options.Overrides = None,
    cpus_per_trial: options.Cpus = None,
    gpus_per_trial: options.Gpus = None,
    home: options.Home = None,
    tracking_uri: options.TrackingUri = None,
    as_json: options.Json = False,
) -> None:
    """Run a sweep, then refit the winner and test it once."""
    _answer(
        lambda: eegsweep.run(
            space,
            data,
            task=task,
            sfreq=sfreq,
            name=name,
            trials=trials,
            time=time,
            seed=seed,
            overrides=overrides or (),
            cpus_per_trial=1 if cpus_per_trial is None else cpus_per_trial,
            gpus_per_trial=gpus_per_trial,
            home=home,
            tracking_uri=tracking_uri,
        ),
        as_json,
        printing.result,
    )


@app.command()
def resume(
    name: options.Name,
    trials: options.Trials = None,
    time: options.Time = None,
    cpus_per_trial: options.Cpus = None,
    gpus_per_trial: options.Gpus = None,
    home: options.Home = None,
    tracking_uri: options.UnusedTrackingUri = None,
    as_json: options.Json = False,
) -> None:
    """Carry a sweep on, or extend a finished one."""
    _answer(
        lambda: eegsweep.resume(
            name,
            trials=trials,
            time=time,
            cpus_per_trial=cpus_per_trial,
            gpus_per_trial=gpus_per_trial,
            home=home,
        ),
        as_json,
        printing.result,
    )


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
    cpus_per_trial: options.Cpus = None,
    gpus_per_trial: options.Gpus = None,
    home: options.Home = None,
    tracking_uri: options.TrackingUri = None,
    as_json: options.Json = False,
) -> None:
    """Run a paper's experiments, under its protocol and under the strictest split."""
    _answer(
        lambda: eegsweep.reproduce(
            method,
            data,
            experiments=experiment or (),
            sfreq=sfreq,
            seed=seed,
            overrides=overrides or (),
            cpus_per_trial=1 if cpus_per_trial is None else cpus_per_trial,
            gpus_per_trial=gpus_per_trial,
            home=home,
            tracking_uri=tracking_uri,
        ),
        as_json,
        printing.reproduction,
    )


@app.command("list")
def list_sweeps(
    home: options.Home = None,
    tracking_uri: options.UnusedTrackingUri = None,
    as_json: options.Json = False,
) -> None:
    """List the sweeps."""
    _answer(lambda: eegsweep.list_sweeps(home=home), as_json, printing.sweeps)


@app.command()
def show(
    name: options.Name,
    home: options.Home = None,
    tracking_uri: options.UnusedTrackingUri = None,
    as_json: options.Json = False,
) -> None:
    """Show a sweep's best trials and its test score."""
    _answer(lambda: eegsweep.show(name, home=home), as_json, printing.sweep)


@app.command()
def promote(
    name: options.Name,
    model: Annotated[str, Option(metavar="M", help="The model's name in the registry.")],
    alias: Annotated[str, Option(metavar="A", help="The alias to point at it.")] = "champion",
    force: Annotated[
        bool, Option("--force", help="Replace even a model that validated better.")
    ] = False,
    home: options.Home = None,
    tracking_uri: options.TrackingUri = None,
    as_json: options.Json = False,
) -> None:
    """Register a sweep's winner."""
    _answer(
        lambda: eegsweep.promote(
            name, model=model, alias=alias, force=force, home=home, tracking_uri=tracking_uri
        ),
        as_json,
        printing.promotion,
    )


@app.command()
def predict(
    model: Annotated[str, Argument(metavar="MODEL", help="Such as models:/seizure@champion.")],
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
    as_json: options.Json = False,
) -> None:
    """Classify files, or find their seizures, with a registered model."""
    _answer(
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
        printing.predictions,
    )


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
        _answer(eegsweep.list_spaces, as_json, printing.spaces)
    else:
        _answer(lambda: eegsweep.show_space(name), as_json, lambda s: print(s["yaml"], end=""))


@app.command()
def data(
    path: Annotated[str, Argument(metavar="PATH", help="The recordings, or `simulated`.")],
    sfreq: options.Sfreq = None,
    home: options.UnusedHome = None,
    tracking_uri: options.UnusedTrackingUri = None,
    as_json: options.Json = False,
) -> None:
    """Describe a data set."""
    _answer(lambda: eegsweep.describe_data(path, sfreq=sfreq), as_json, printing.data)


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
    as_json: options.Json = False,
) -> None:
    """Download a public data set."""
    _answer(
        lambda: eegsweep.download(dataset, patients=patient, to=to, mirror=mirror, home=home),
        as_json,
        printing.folder,
    )


@app.command()
def simulate(
    folder: Annotated[str, Argument(metavar="FOLDER", help="A new or empty folder.")],
    patients: Annotated[int, Option(metavar="N", help="How many patients.")] = 6,
    hours: Annotated[float, Option(metavar="H", help="Hours for each patient.")] = 6,
    seizures: Annotated[int, Option(metavar="N", help="Seizures for each patient.")] = 3,
    seed: Annotated[int, Option(metavar="S", help="Another seed gives other patients.")] = 0,
    home: options.UnusedHome = None,
    as_json: options.Json = False,
) -> None:
    """Write long simulated recordings as EDF files."""
    _answer(
        lambda: eegsweep.simulate(
            folder, patients=patients, hours=hours, seizures=seizures, seed=seed
        ),
        as_json,
        printing.folder,
    )


@app.command()
def demo(
    home: options.Home = None,
    tracking_uri: options.TrackingUri = None,
    as_json: options.Json = False,
) -> None:
    """Sweep, promote and predict on simulated EEG."""
    _answer(
        lambda: eegsweep.demo(home=home, tracking_uri=tracking_uri),
        as_json,
        lambda result: printing.demo(result, home),
    )
