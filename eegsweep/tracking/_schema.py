"""Never let MLflow change a database's tables unasked: merely opening a client may migrate it."""

import shutil
import sqlite3
import subprocess
import sys
from collections.abc import Iterator
from contextlib import closing, contextmanager
from functools import cache
from pathlib import Path
from typing import Any
from urllib.parse import quote, unquote

from eegsweep._errors import InputError, SweepError
from eegsweep._files import locked, partial_path
from eegsweep.store import without_password

_SQLITE = "sqlite:///"
_DIALECTS = ("sqlite", "postgresql", "mysql", "mssql")


def sqlite_path(uri: str) -> Path | None:
    if not uri.startswith(_SQLITE):
        return None
    return Path(unquote(uri.removeprefix(_SQLITE).partition("?")[0]))


def sqlite_uri(path: Path) -> str:
    return _SQLITE + quote(str(path))


def require_our_schema(uri: str, is_ours: bool) -> None:
    """A missing or empty database gets its tables, and an older one of ours is migrated."""
    if uri.partition(":")[0].partition("+")[0] not in _DIALECTS:
        return
    if (path := sqlite_path(uri)) and not path.exists():
        return _create(path)
    with _naming_damage(path):
        is_empty, revision = _revision(uri)
    head, known = _known_revisions()
    if is_empty or revision == head:
        return None
    if path and is_ours and revision in known:
        return _migrate(path, revision)
    from mlflow import __version__

    shown = without_password(uri)
    if revision is None:
        fault, remedy = "has tables that are not MLflow's", "Give an empty database"
    elif revision in known:
        fault = f"is that of an older MLflow (revision {revision}), and this is {__version__}"
        remedy = (
            f"Back it up and run `mlflow db upgrade {shown}`, if all who use it can upgrade. "
            "Otherwise give --tracking-uri the address of an MLflow server in front of it"
        )
    else:
        fault = f"is that of a newer MLflow (revision {revision}) than this one, {__version__}"
        remedy = "Upgrade MLflow here, or give --tracking-uri the address of its MLflow server"
    raise InputError(f"The database {shown} {fault}. It was not changed. {remedy}.")


@contextmanager
def _naming_damage(path: Path | None) -> Iterator[None]:
    try:
        yield
    except Exception as error:
        code = getattr(getattr(error, "orig", error), "sqlite_errorname", None)
        if code not in ("SQLITE_CORRUPT", "SQLITE_NOTADB"):
            raise
        raise InputError(
            f"{path} is cut short or damaged. Restore it from a copy, or move it away: resuming "
            "a sweep then writes its runs again, and its models can be promoted again."
        ) from None


def _revision(uri: str) -> tuple[bool, str | None]:
    """Whether it has no tables, and its revision. It is only read."""
    from alembic.migration import MigrationContext
    from sqlalchemy import NullPool, create_engine, inspect

    options: dict[str, Any] = {"poolclass": NullPool}
    if path := sqlite_path(uri):
        options["creator"] = lambda: sqlite3.connect(f"{path.as_uri()}?mode=ro", uri=True)
    with create_engine(uri, **options).connect() as link:
        tables = [name for name in inspect(link).get_table_names() if name != "alembic_version"]
        return not tables, MigrationContext.configure(link).get_current_revision()


@cache
def _known_revisions() -> tuple[str | None, set[str]]:
    from alembic.script import ScriptDirectory
    from mlflow.store import db_migrations

    scripts = ScriptDirectory(db_migrations.__path__[0])
    return scripts.get_current_head(), {each.revision for each in scripts.walk_revisions()}


def _create(path: Path) -> None:
    """MLflow's migrations take seconds and no lock, and a kill among them ruins the file."""
    path.parent.mkdir(parents=True, exist_ok=True)
    with locked(_lock_of(path)):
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


def _migrate(path: Path, revision: str) -> None:
    """A copy is migrated, and then written over the database in one transaction."""
    with locked(_lock_of(path)):
        if _revision(sqlite_uri(path))[1] != revision:  # another process was first
            return
        draft, backup = partial_path(path), path.with_name(f"{path.name}.{revision}.backup")
        try:
            _copy(path, draft)
            shutil.copyfile(draft, backup)
            command = [sys.executable, "-m", "mlflow", "db", "upgrade", sqlite_uri(draft)]
            if (done := subprocess.run(command, capture_output=True, text=True)).returncode:
                raise SweepError(
                    f"{path} could not be brought up to this MLflow, and was not changed. "
                    f"Install the MLflow that wrote it.\n{done.stderr.strip()[-400:]}"
                )
            _copy(draft, path)
        finally:
            draft.unlink(missing_ok=True)
    print(f"Note: {path} was migrated to this MLflow. Its backup is {backup}.", file=sys.stderr)


def _copy(source: Path, target: Path) -> None:
    with closing(sqlite3.connect(source)) as old, closing(sqlite3.connect(target)) as new:
        old.backup(new)


def _lock_of(path: Path) -> Path:
    return path.with_name(f".{path.name}.lock")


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
        uri = sqlite_uri(draft)
        MlflowClient(uri, uri).search_experiments(max_results=1)
    finally:
        event.remove(Engine, "engine_connect", hurry)
        for engine in engines:
            engine.dispose()
