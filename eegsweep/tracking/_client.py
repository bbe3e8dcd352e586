"""Reach MLflow without letting it reach anything else."""

import logging
import os
import sqlite3
from contextlib import closing
from pathlib import Path
from typing import TYPE_CHECKING
from urllib.parse import quote, unquote

from eegsweep._errors import InputError
from eegsweep._files import locked, partial_path
from eegsweep.store import Home, PathLike, named_tracking_uri, without_password

if TYPE_CHECKING:
    from mlflow import MlflowClient

STAY_LOCAL = {
    "MLFLOW_DISABLE_TELEMETRY": "true",
    "MLFLOW_MODEL_CATALOG_URI": "",
    "MLFLOW_SKIP_PIP_REQUIREMENTS_CHECK": "true",
}
_DEFAULTS = {
    "MLFLOW_ENABLE_ARTIFACTS_PROGRESS_BAR": "false",
    "MLFLOW_SUPPRESS_PRINTING_URL_TO_STDOUT": "true",
    # MLflow's own retries block for minutes on a dead server; the writer retries by itself.
    "MLFLOW_HTTP_REQUEST_MAX_RETRIES": "1",
    "MLFLOW_HTTP_REQUEST_TIMEOUT": "20",
}
_SQLITE = "sqlite:///"


def connect(uri: str) -> "MlflowClient":
    """The only way in: MLflow reads its telemetry setting when it is first imported."""
    os.environ.update(STAY_LOCAL)
    for name, value in _DEFAULTS.items():
        os.environ.setdefault(name, value)
    from mlflow import MlflowClient

    for name in ("mlflow", "alembic"):  # their errors are raised too, and we report those
        logging.getLogger(name).setLevel(logging.CRITICAL)
    if (path := sqlite_path(uri)) and not path.exists():
        _create_database(path)
    return MlflowClient(uri, uri)


def require_reachable(uri: str) -> "MlflowClient":
    try:
        client = connect(uri)
        client.search_experiments(max_results=1)
    except Exception as error:  # MLflow, SQLAlchemy and the drivers each have their own
        cause = without_password(" ".join(str(error).split())[:400])
        raise InputError(
            f"MLflow at {without_password(uri)} cannot be used. Start it, or check "
            f"--tracking-uri and MLFLOW_TRACKING_URI.\n{cause}"
        ) from None
    return client


def open_registry(home: PathLike | None, tracking_uri: str | None) -> "MlflowClient":
    place, named = Home.find(home), named_tracking_uri(tracking_uri)
    if not named and not place.database.exists():
        raise InputError(
            f"There is no registry in {place.folder}. Give the --home or the --tracking-uri "
            "that the model was promoted in."
        )
    return require_reachable(place.tracking_uri(named))


def sqlite_path(uri: str) -> Path | None:
    if not uri.startswith(_SQLITE):
        return None
    return Path(unquote(uri.removeprefix(_SQLITE).partition("?")[0]))


def _create_database(path: Path) -> None:
    """MLflow's migrations take seconds and no lock, and a kill among them ruins the file."""
    path.parent.mkdir(parents=True, exist_ok=True)
    with locked(path.with_name(f".{path.name}.lock")):
        if path.exists():
            return
        draft = partial_path(path.with_name("mlflow"))
        try:
            _make_tables(draft)
            with closing(sqlite3.connect(draft)) as database:
                database.execute("PRAGMA journal_mode=WAL")  # lets the UI read during a sweep
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)


def _make_tables(draft: Path) -> None:
    """Opening a client makes them. A draft need not wait for the disk after each."""
    from mlflow import MlflowClient
    from sqlalchemy import Connection, Engine, event

    engines: set[Engine] = set()

    def hurry(link: Connection) -> None:
        if Path(link.engine.url.database or "").name == draft.name:
            engines.add(link.engine)
            link.connection.cursor().execute("PRAGMA synchronous=OFF")

    event.listen(Engine, "engine_connect", hurry)
    try:
        uri = _SQLITE + quote(str(draft))
        MlflowClient(uri, uri).search_experiments(max_results=1)
    finally:
        event.remove(Engine, "engine_connect", hurry)
        for engine in engines:
            engine.dispose()
