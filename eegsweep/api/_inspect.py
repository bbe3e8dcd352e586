"""Look at the sweeps in a home."""

from typing import cast

from eegsweep._errors import InputError
from eegsweep._progress import Reporter
from eegsweep._results.sweeps import SweepOverview, SweepSummary
from eegsweep.store import Home, PathLike, named_tracking_uri, summarise, without_password


def show(name: str, *, home: PathLike | None = None) -> SweepSummary:
    """A sweep's state, split, best trials and test score. It may still be running.

    Args:
        name: The sweep.
        home: Where state lives. By default `EEGSWEEP_HOME`, or else `./eegsweep-home`.

    Returns:
        The sweep's summary.

    Raises:
        InputError: There is no such sweep, or its files cannot be read.

    Example:
        >>> import eegsweep
        >>> sweep = eegsweep.show("first")
        >>> sweep["split"]["by"], sweep["data"]["classes"]
        ('patient', ['background', 'seizure'])
    """
    place = Home.find(home)
    return summarise(place, place.open(name))


def list_sweeps(*, home: PathLike | None = None) -> list[SweepOverview]:
    """Every sweep in a home. One that cannot be read is left out, with a warning.

    Args:
        home: Where state lives. By default `EEGSWEEP_HOME`, or else `./eegsweep-home`.

    Returns:
        Their summaries, oldest first, without `split` and `leaderboard`.

    Raises:
        InputError: The home is a file.

    Example:
        >>> import eegsweep
        >>> [(sweep["name"], sweep["state"]) for sweep in eegsweep.list_sweeps()]
        [('first', 'finished')]
    """
    place, summaries = Home.find(home), list[SweepOverview]()
    for name in place.names():
        try:
            summary = summarise(place, place.open(name))
        except InputError as error:  # one damaged sweep must not hide the others
            Reporter(quiet=False).warn(str(error))
            continue
        brief = {k: v for k, v in summary.items() if k not in ("split", "leaderboard")}
        summaries.append(cast(SweepOverview, brief))
    return sorted(summaries, key=lambda summary: summary["created"])


def ui(*, port: int = 5000, home: PathLike | None = None, tracking_uri: str | None = None) -> None:
    """Serve MLflow's web interface on loopback, until interrupted.

    Args:
        port: The port to listen on.
        home: Where state lives. By default `EEGSWEEP_HOME`, or else `./eegsweep-home`.
        tracking_uri: By default `MLFLOW_TRACKING_URI`, or else SQLite in the home.

    Returns:
        None, and only if the runs are on an MLflow server: it prints that server's address.

    Raises:
        InputError: The home has no runs, the port is taken, or the database cannot be reached.
        SweepError: The MLflow server ended.

    Example:
        >>> import eegsweep
        >>> eegsweep.ui(port=8000)
    """
    from eegsweep.tracking import EXPERIMENT, require_free_port, require_reachable, serve_ui

    place, reporter = Home.find(home), Reporter(quiet=False)
    named = named_tracking_uri(tracking_uri)
    if named and named.startswith("http"):
        reporter.say(f"That MLflow server has its own interface: {without_password(named)}")
        return
    if not named and not place.database.exists():
        raise InputError(
            f"There are no runs in {place.folder}. Run a sweep, or give another --home."
        )
    require_free_port(port)
    uri = place.tracking_uri(named)
    experiment = require_reachable(uri).get_experiment_by_name(EXPERIMENT)
    page = f"/#/experiments/{experiment.experiment_id}/runs" if experiment else "/#/"
    page += "?workflowType=machine_learning"  # or it opens on the pages for language models
    place.make()
    serve_ui(
        uri,
        place.artifacts,
        port,
        place.folder / "ui.log",
        lambda address: reporter.say(f"MLflow is at {address}{page} (Ctrl-C stops it)"),
    )
