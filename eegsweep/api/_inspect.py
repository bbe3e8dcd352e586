"""Look at the sweeps in a home."""

from typing import Any

from eegsweep._errors import InputError
from eegsweep._progress import Reporter
from eegsweep.store import Home, PathLike, named_tracking_uri, summarise, without_password


def show(name: str, *, home: PathLike | None = None) -> dict[str, Any]:
    """A sweep's state, split, best trials and test score. It may still be running."""
    place = Home.find(home)
    return summarise(place, place.open(name))


def list_sweeps(*, home: PathLike | None = None) -> list[dict[str, Any]]:
    """Every sweep's summary, oldest first, without its split and leaderboard."""
    place, summaries = Home.find(home), []
    for name in place.names():
        try:
            summary = summarise(place, place.open(name))
        except InputError as error:  # one damaged sweep must not hide the others
            Reporter(quiet=False).warn(str(error))
            continue
        summaries.append({k: v for k, v in summary.items() if k not in ("split", "leaderboard")})
    return sorted(summaries, key=lambda summary: summary["created"])


def ui(*, port: int = 5000, home: PathLike | None = None, tracking_uri: str | None = None) -> None:
    """Serve MLflow's web interface on loopback, until interrupted."""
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
