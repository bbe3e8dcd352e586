"""MLflow stores absolute paths, and homes get renamed, copied and mounted read-only."""

import atexit
import shutil
import sqlite3
import tempfile
from contextlib import closing
from pathlib import Path
from urllib.parse import unquote, urlparse

from eegsweep.store import Home

_PLACES = {
    "experiments": ("artifact_location",),
    "runs": ("artifact_uri",),
    "model_versions": ("source", "storage_location"),
    "logged_models": ("artifact_location",),
}
_OURS = """
    SELECT artifact_location, run_uuid FROM experiments JOIN runs USING (experiment_id)
    JOIN tags USING (run_uuid) WHERE key = 'eegsweep.key' AND value = 'sweep'
    AND artifact_location LIKE 'file:%/artifacts' AND artifact_location != ?
"""
_COPIES = "eegsweep-read-only"


def follow_move(database: Path, artifacts: Path) -> None:
    """Point the database at the home's artifacts, if it points at where they once were."""
    new = artifacts.as_uri()
    with closing(sqlite3.connect(database, timeout=30)) as link, link:
        # An experiment that the user gave a folder of their own stays there.
        moved = {
            old
            for old, run_id in link.execute(_OURS, [new])
            if (artifacts / run_id).exists() or not Path(unquote(urlparse(old).path)).exists()
        }
        for old in moved:
            for table, columns in _PLACES.items():
                for column in columns:
                    link.execute(
                        f"UPDATE {table} SET {column} = :new || substr({column}, :length + 1) "
                        f"WHERE substr({column} || '/', 1, :length + 1) = :old || '/'",
                        {"old": old, "new": new, "length": len(old)},
                    )


def readable_copy(home: Home) -> Path:
    """SQLite cannot even read a database that has a log, in a folder that it cannot write."""
    folder = tempfile.mkdtemp(prefix=_COPIES)
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    for file in (home.database, home.database.with_name(f"{home.database.name}-wal")):
        if file.exists():
            shutil.copyfile(file, Path(folder, file.name))
    return Path(folder, home.database.name)


def is_copy(uri: str) -> bool:
    return f"/{_COPIES}" in uri
