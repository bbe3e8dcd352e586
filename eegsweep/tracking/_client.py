"""Reach MLflow without letting it reach or change anything else."""

from typing import TYPE_CHECKING

from eegsweep._errors import InputError, SweepError
from eegsweep.store import Home, PathLike, named_tracking_uri, without_password
from eegsweep.tracking._moved_home import follow_move, readable_copy
from eegsweep.tracking._schema import require_our_schema, sqlite_path, sqlite_uri
from eegsweep.tracking._session import cause_of, import_quietly, mlflow_session, remedy_for

if TYPE_CHECKING:
    from mlflow import MlflowClient


def connect(uri: str, home: Home | None = None) -> "MlflowClient":
    """The only way in. Use the client within an `mlflow_session`."""
    with mlflow_session():
        return _connect(uri, home)


def _connect(uri: str, home: Home | None) -> "MlflowClient":
    import_quietly()
    from mlflow import MlflowClient

    path = sqlite_path(uri)
    owner = Home.of_database(path) if path else None
    is_ours = owner is not None and owner == home
    if owner and owner.is_read_only and owner.database.exists():
        uri, is_ours = sqlite_uri(path := readable_copy(owner)), True
    require_our_schema(uri, is_ours)
    client = MlflowClient(uri, uri)
    if path and owner:
        follow_move(path, owner.artifacts)
    return client


def require_reachable(uri: str, home: Home | None = None) -> "MlflowClient":
    with mlflow_session():
        try:
            client = _connect(uri, home)
            client.search_experiments(max_results=1)
        except (InputError, SweepError):
            raise
        except Exception as error:  # MLflow, SQLAlchemy and the drivers each have their own
            remedy = (
                remedy_for(error) or "Start it, or check --tracking-uri and MLFLOW_TRACKING_URI."
            )
            raise InputError(
                f"MLflow at {without_password(uri)} cannot be used. {remedy}\n{cause_of(error)}"
            ) from None
    return client


def open_registry(home: PathLike | None, tracking_uri: str | None) -> "MlflowClient":
    place, named = Home.find(home), named_tracking_uri(tracking_uri)
    database = sqlite_path(uri := place.tracking_uri(named))
    if database and not database.exists():
        raise InputError(
            f"There is no registry in {database if named else place.folder}. Give the --home or "
            "the --tracking-uri that the model was promoted in."
        )
    return require_reachable(uri, place)
