"""Open MLflow's web interface on a sweep, or on all of them."""

import os
import sys
import tempfile
import webbrowser
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

from eegsweep._errors import InputError
from eegsweep._progress import Reporter
from eegsweep.store import Home, PathLike, Sweep, named_tracking_uri, without_password
from eegsweep.tracking import (
    experiment_name,
    find_run,
    mlflow_session,
    require_free_port,
    require_reachable,
    save_views,
    serve_ui,
    view_path,
)

if TYPE_CHECKING:
    from mlflow import MlflowClient


def ui(
    name: str | None = None,
    *,
    port: int = 5000,
    home: PathLike | None = None,
    tracking_uri: str | None = None,
) -> None:
    """Serve MLflow's web interface on loopback, until interrupted.

    Args:
        name: A sweep, whose trials it opens on. By default it compares the sweeps.
        port: The port to listen on.
        home: Where state lives. By default `EEGSWEEP_HOME`, or else `./eegsweep-home`.
        tracking_uri: By default the sweep's own, `MLFLOW_TRACKING_URI`, or SQLite in the home.

    Returns:
        None, and only if the runs are on an MLflow server: it prints that server's address.

    Raises:
        InputError: The home has no runs or no such sweep, the port is taken, or the database cannot
            be reached.
        SweepError: The MLflow server ended.

    Examples:
        >>> import eegsweep
        >>> eegsweep.ui("first", port=8000)
    """
    place, reporter = Home.find(home), Reporter(quiet=False)
    sweep, named = place.open(name) if name else None, named_tracking_uri(tracking_uri)
    uri = place.tracking_uri_of(sweep.definition) if sweep else place.tracking_uri(named)
    if uri.startswith(("http", "databricks")):
        link = without_password(uri)
        if sweep and uri.startswith("http"):
            link = link.rstrip("/") + _page(uri, place, sweep)[1]
            _open(link)
        reporter.say(f"That MLflow server has its own interface: {link}")
        return
    if uri == place.tracking_uri(None) and not place.database.exists():
        raise InputError(
            f"There are no runs in {place.folder}. Run a sweep, or give another --home."
        )
    require_free_port(port)
    served, page = _page(uri, place, sweep)

    def ready(address: str) -> None:
        reporter.say(f"MLflow is at {address}{page} (Ctrl-C stops it)")
        if sweep:
            _open(address + page)

    with tempfile.TemporaryDirectory() as scratch:
        serve_ui(served, place.artifacts, port, Path(scratch, "ui.log"), ready)


@mlflow_session()
def _page(uri: str, home: Home, sweep: Sweep | None) -> tuple[str, str]:
    """The store to serve, and the page to open on."""
    client = require_reachable(uri, home)
    if sweep:
        if (found := _with_views(client, sweep)) is None:
            raise InputError(f"MLflow has no run of it. Run: eegsweep resume {sweep.name}")
        return client.tracking_uri, view_path(found, sweep.definition)
    sweeps: dict[float, Sweep] = {}
    for name in home.names():
        with suppress(InputError):
            each = home.open(name)
            sweeps[each.definition.created] = each
    for created in sorted(sweeps, reverse=True):
        if found := _with_views(client, sweeps[created]):
            return client.tracking_uri, view_path(found)
    experiment = client.get_experiment_by_name(experiment_name(None, uri))
    page = f"/#/experiments/{experiment.experiment_id}/runs" if experiment else "/#/"
    return client.tracking_uri, f"{page}?workflowType=machine_learning"


def _with_views(client: "MlflowClient", sweep: Sweep) -> str | None:
    """Its experiment. An older sweep has no view of its own until then."""
    run = find_run(client, sweep.run_ids().get("sweep"))
    if run is None or run.info.lifecycle_stage == "deleted":
        return None
    save_views(client, run.info.experiment_id, sweep)
    return run.info.experiment_id


def _open(link: str) -> None:
    """Only for a person at a desktop: a text browser would take the terminal over."""
    if sys.stderr.isatty() and (sys.platform == "darwin" or os.environ.get("DISPLAY")):
        webbrowser.open(link)
