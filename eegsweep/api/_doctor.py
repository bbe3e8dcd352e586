"""Prove on the user's own machines that a sweep can run there."""

from eegsweep._errors import InputError, SweepError
from eegsweep._results.diagnosis import Diagnosis, Finding
from eegsweep.search import disk, examine_cluster, finding
from eegsweep.store import Home, PathLike, named_tracking_uri, without_password
from eegsweep.tracking import experiment_name, require_writable, sqlite_path


def doctor(
    *,
    address: str | None = None,
    home: PathLike | None = None,
    tracking_uri: str | None = None,
    mlflow_experiment: str | None = None,
) -> Diagnosis:
    """Check each node's versions, disk, shared memory and GPUs, and the rights in MLflow.

    Each GPU trains every shipped network for a few steps, against the CPU. On a node's first GPU,
    it measures how many trials at once pay. Nothing is left behind.

    Args:
        address: A Ray head's HOST:PORT. By default, this machine is checked.
        home: Where state lives. By default `EEGSWEEP_HOME`, or else `./eegsweep-home`.
        tracking_uri: By default `MLFLOW_TRACKING_URI`, or else SQLite in the home.
        mlflow_experiment: By default `MLFLOW_EXPERIMENT_NAME`, or else `eegsweep`.

    Returns:
        Each check, with a remedy if it failed.

    Raises:
        InputError: The home is a file.

    Examples:
        >>> import eegsweep
        >>> [each["check"] for each in eegsweep.doctor()["checks"] if each["where"] == "Ray"]
        ['cluster']
    """
    place = Home.find(home)
    checks = [*examine_cluster(address), disk("home", place.folder, "give another --home")]
    if place.is_read_only:
        checks.append(finding("home", "rights", "it is read-only", "Give another --home."))
    checks.append(_examine_mlflow(place, named_tracking_uri(tracking_uri), mlflow_experiment))
    return {"ok": all(each["ok"] for each in checks), "checks": checks}


def _examine_mlflow(home: Home, named: str | None, experiment: str | None) -> Finding:
    uri = home.tracking_uri(named)
    if (path := sqlite_path(uri)) and not path.exists():
        return finding("MLflow", "rights", f"the first sweep will make {path}")
    try:
        name = experiment_name(experiment, uri)
        exists = require_writable(uri, home, name, create=False)
    except (InputError, SweepError) as error:
        message, _, cause = str(error).partition("\n")
        found, _, remedy = message.partition(". ")
        return finding("MLflow", "rights", f"{found}. {cause}".strip(), remedy or "Check it.")
    state = "and its artifacts can be written" if exists else "is new, so no write was tried"
    return finding("MLflow", "rights", f"at {without_password(uri)}, experiment '{name}' {state}")
