"""Commands for the machines that sweeps run on."""

from typing import Annotated

from typer import Exit, Option

import eegsweep
from eegsweep._results.diagnosis import Diagnosis
from eegsweep.cli import _options as options
from eegsweep.cli._app import answer, app


@app.command()
def node(
    address: Annotated[
        str | None, Option(metavar="RAY", help="The head to work for. Else this is the head.")
    ] = None,
    ip: Annotated[
        str | None, Option("--ip", metavar="IP", help="This machine's address in the cluster.")
    ] = None,
    port: Annotated[int, Option(metavar="P", help="The head's port.")] = 6379,
    cpus: Annotated[int | None, Option(metavar="N", min=0, help="For trials. Else all.")] = None,
    gpus: Annotated[int | None, Option(metavar="N", min=0, help="For trials. Else all.")] = None,
    wait: Annotated[
        float, Option(metavar="SECONDS", min=0, help="How long to wait for the head to start.")
    ] = 0,
) -> None:
    """Be the head or a worker of a Ray cluster."""
    eegsweep.node(address=address, ip=ip, port=port, cpus=cpus, gpus=gpus, wait=wait)


@app.command()
def doctor(
    address: options.Address = None,
    home: options.Home = None,
    tracking_uri: options.TrackingUri = None,
    mlflow_experiment: options.Experiment = None,
    as_json: options.AsJson = False,
) -> None:
    """Check each node, its GPUs, and the rights in MLflow."""
    found = answer(
        lambda: eegsweep.doctor(
            address=address,
            home=home,
            tracking_uri=tracking_uri,
            mlflow_experiment=mlflow_experiment,
        ),
        as_json,
        print_diagnosis,
    )
    raise Exit(0 if found["ok"] else 1)


def print_diagnosis(diagnosis: Diagnosis) -> None:
    for where in dict.fromkeys(each["where"] for each in diagnosis["checks"]):
        print(where)
        for each in diagnosis["checks"]:
            if each["where"] == where:
                print(f"  {'ok' if each['ok'] else 'FAILED':<8}{each['check']:<15}{each['found']}")
                if each["remedy"]:
                    print(f"{'':<25}{each['remedy']}")
