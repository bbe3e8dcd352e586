"""Commands that answer a reviewer: ablations and tables."""

from typing import Annotated

from typer import Argument, Option

import eegsweep
from eegsweep._results.tables import Table
from eegsweep.cli import _options as options
from eegsweep.cli._app import answer, app


@app.command()
def ablate(
    sweep: Annotated[str, Argument(metavar="SWEEP", help="Or one of its trials, as SWEEP:3.")],
    vary: Annotated[
        list[str],
        Option(metavar="PARAM", help="Such as heads, or with values: svm_c=1,10. Can be repeated."),
    ],
    seeds: Annotated[
        int | None, Option(metavar="N", help="Seeds for each cell. Else as in the sweep.")
    ] = None,
    name: Annotated[str | None, Option(metavar="N", help="Else a new one is made.")] = None,
    figures: options.Figures = None,
    address: options.Address = None,
    cpus_per_trial: options.Cpus = None,
    gpus_per_trial: options.Gpus = None,
    max_workers: options.MaxWorkers = None,
    home: options.Home = None,
    tracking_uri: options.UnusedTrackingUri = None,
    as_json: options.AsJson = False,
) -> None:
    """Vary parameters of a sweep's winner, and hold the rest.

    The grid runs on the sweep's folds, as a sweep of its own. A flag that is left out is as in the
    sweep.
    """
    answer(
        lambda: eegsweep.ablate(
            sweep,
            vary,
            seeds=seeds,
            name=name,
            figures=figures,
            address=address,
            cpus_per_trial=cpus_per_trial,
            gpus_per_trial=gpus_per_trial,
            max_workers=max_workers,
            home=home,
        ),
        as_json,
        lambda found: print_table(eegsweep.table(found["name"], home=home)),
    )


@app.command()
def table(
    names: Annotated[list[str], Argument(metavar="SWEEP...", help="Sweeps, or ablations.")],
    form: Annotated[
        str, Option("--format", metavar="F", help="markdown, latex or csv.")
    ] = "markdown",
    home: options.Home = None,
    tracking_uri: options.UnusedTrackingUri = None,
    as_json: options.AsJson = False,
) -> None:
    """Print methods against data sets, or an ablation, for a paper."""
    answer(lambda: eegsweep.table(*names, format=form, home=home), as_json, print_table)


def print_table(found: Table) -> None:
    print(found["text"], end="")
