"""Reach MLflow without letting it reach or change anything else."""

import atexit
import os
import weakref
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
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


def _connect(uri: str, home: Home | None, registry: str | None = None) -> "MlflowClient":
    import_quietly()
    from mlflow import MlflowClient

    _close_databases_at_exit()
    path = sqlite_path(uri)
    owner = Home.of_database(path) if path else None
    is_ours = owner is not None and owner == home
    if owner and owner.is_read_only and owner.database.exists():
        uri, is_ours = sqlite_uri(path := readable_copy(owner)), True
    require_our_schema(uri, is_ours)
    if registry:
        require_our_schema(registry, is_ours=False)
    client = MlflowClient(uri, registry or uri)
    if path and owner:
        follow_move(path, owner.artifacts)
    return client


@cache
def _close_databases_at_exit() -> None:
    """MLflow never closes one, and until then SQLite keeps the last writes in a second file."""
    from sqlalchemy import Engine, event

    engines = weakref.WeakSet[Engine]()
    event.listen(Engine, "engine_connect", lambda link: engines.add(link.engine))

    @atexit.register
    def close() -> None:
        for engine in list(engines):
            engine.dispose()


def require_reachable(uri: str, home: Home | None = None) -> "MlflowClient":
    with _reaching(uri, "--tracking-uri and MLFLOW_TRACKING_URI"):
        client = _connect(uri, home)
        client.search_experiments(max_results=1)
    return client


@contextmanager
def _reaching(uri: str, settings: str) -> Iterator[None]:
    with mlflow_session():
        try:
            yield
        except (InputError, SweepError):
            raise
        except Exception as error:  # MLflow, SQLAlchemy and the drivers each have their own
            remedy = remedy_for(error) or f"Start it, or check {settings}."
            raise InputError(
                f"MLflow at {without_password(uri)} cannot be used. {remedy}\n{cause_of(error)}"
            ) from None


def registry_uri(tracking_uri: str) -> str:
    """MLFLOW_REGISTRY_URI, or else the MLflow that holds the runs."""
    named = os.environ.get("MLFLOW_REGISTRY_URI")
    return (named and named_tracking_uri(named)) or tracking_uri


def with_registry(uri: str, home: Home) -> "MlflowClient":
    """A client for the runs at `uri` and the registry. A database that is missing is made."""
    client = require_reachable(uri, home)
    if (registry := registry_uri(uri)) != uri:
        with _reaching(registry, "MLFLOW_REGISTRY_URI"):
            client = _connect(uri, home, registry)
            client.search_registered_models(max_results=1)
    return client


def open_registry(home: PathLike | None, tracking_uri: str | None) -> "MlflowClient":
    place, named = Home.find(home), named_tracking_uri(tracking_uri)
    registry = registry_uri(uri := place.tracking_uri(named))
    if registry != uri:
        if _is_missing(registry):
            raise InputError(f"There is no registry in {registry}. Check MLFLOW_REGISTRY_URI.")
        return with_registry(registry if _is_missing(uri) else uri, place)
    if _is_missing(uri):
        where = sqlite_path(uri) if named else place.folder
        raise InputError(
            f"There is no registry in {where}. Give the --home or "
            "the --tracking-uri that the model was promoted in."
        )
    return require_reachable(uri, place)


def _is_missing(uri: str) -> bool:
    return (database := sqlite_path(uri)) is not None and not database.exists()
