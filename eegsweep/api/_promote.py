"""Put a sweep's winner in the registry."""

from typing import Any

from eegsweep._errors import InputError, SweepError
from eegsweep.data._corpus import Corpus
from eegsweep.store._home import Home, PathLike, named_tracking_uri, without_password
from eegsweep.store._records import FINISHED, RUNNING, ranked
from eegsweep.tracking._client import require_reachable
from eegsweep.tracking._registry import check_names, register
from eegsweep.tracking._writer import RunWriter


def promote(
    name: str,
    *,
    model: str,
    alias: str = "champion",
    force: bool = False,
    home: PathLike | None = None,
    tracking_uri: str | None = None,
) -> dict[str, Any]:
    """Register a finished sweep's winner, in the MLflow that holds its runs, and set the alias.

    Unless forced, it refuses to replace a model that validated better on the same data and split.
    """
    check_names(model, alias)
    place = Home.find(home)
    sweep = place.open(name)
    uri = place.tracking_uri(sweep.definition.tracking_uri)
    if tracking_uri and named_tracking_uri(tracking_uri) != uri:
        raise InputError(
            f"Sweep '{name}' has its runs in {without_password(uri)}, and its model is "
            "registered beside them. Leave --tracking-uri out."
        )
    status, winner = sweep.status(), sweep.winner()
    if status.state != FINISHED or winner is None:
        remedy = "Wait for it." if status.state == RUNNING else f"Run: eegsweep resume {name}"
        raise InputError(f"Sweep '{name}' is {status.state}, so it has no winner yet. {remedy}")
    client = require_reachable(uri)
    with sweep.claim():
        if str(winner.trial) not in sweep.run_ids():
            corpus = Corpus.from_dict(sweep.problem()["corpus"])
            if behind := RunWriter(place, sweep, corpus).finish(status):
                raise SweepError(f"The sweep's runs could not be written to MLflow: {behind}")
        record = ranked(sweep.trials())[0]
        promoted = register(client, sweep, winner, record, model=model, alias=alias, force=force)
    return {**promoted, "tracking_uri": without_password(uri)}
