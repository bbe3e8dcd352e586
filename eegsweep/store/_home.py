"""The folder that holds sweeps, staged signals, the cache and MLflow's database."""

import os
import re
import shutil
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass
from itertools import count
from pathlib import Path
from typing import Any

from eegsweep._errors import InputError, suggest
from eegsweep._files import locked, partial_path
from eegsweep.store._records import RUNNING, Definition, Status, TrialRecord, ranked
from eegsweep.store._sweep import Sweep

PathLike = str | os.PathLike[str]

_NAME = re.compile(r"\w[\w.+-]{0,79}")


@dataclass(frozen=True)
class Home:
    """The folder of a user's sweeps, staged signals, cache and MLflow database."""

    folder: Path

    @classmethod
    def find(cls, given: PathLike | None) -> "Home":
        folder = Path(given or os.environ.get("EEGSWEEP_HOME") or "eegsweep-home")
        folder = folder.expanduser().resolve()
        if folder.exists() and not folder.is_dir():
            raise InputError(f"The home {folder} is a file. Give a folder with --home.")
        return cls(folder)

    @classmethod
    def of_database(cls, path: Path) -> "Home | None":
        home = cls(path.parent.resolve())
        return (
            home if path.name == home.database.name and (home.folder / "sweeps").is_dir() else None
        )

    @property
    def is_read_only(self) -> bool:
        places = (self.folder, self.database)
        return any(place.exists() and not os.access(place, os.W_OK) for place in places)

    def require_writable(self) -> None:
        if self.is_read_only:
            raise InputError(
                f"The home {self.folder} is read-only. Copy it, or give another with --home."
            )

    def make(self) -> None:
        self.require_writable()
        try:
            (self.folder / "sweeps").mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(
                f"The home {self.folder} cannot be made ({error.strerror}). "
                "Give another folder with --home."
            ) from None

    @property
    def signals(self) -> Path:
        return self.folder / "signals"

    @property
    def cache(self) -> Path:
        return self.folder / "cache"

    @property
    def database(self) -> Path:
        return self.folder / "mlflow.db"

    @property
    def artifacts(self) -> Path:
        return self.folder / "artifacts"

    def tracking_uri(self, named: str | None) -> str:
        # SQLAlchemy unquotes the path, and takes a question mark for the start of options.
        path = str(self.database).replace("%", "%25").replace("?", "%3F")
        return named or f"sqlite:///{path}"

    def tracking_uri_of(self, definition: Definition) -> str:
        """A sweep that named its home's own database finds it still when the home has moved."""
        named = definition.tracking_uri
        if named and named.startswith("sqlite:") and named.endswith(f"/{self.database.name}"):
            query = "SELECT 1 FROM tags WHERE key = 'eegsweep.sweep_id' AND value = ?"
            uri = f"{self.database.as_uri()}?mode=ro&immutable={self.is_read_only:d}"
            with suppress(sqlite3.Error), closing(sqlite3.connect(uri, uri=True)) as link:
                named = None if link.execute(query, [definition.id]).fetchone() else named
        return self.tracking_uri(named)

    def names(self) -> list[str]:
        found = (path.parent.name for path in self.folder.glob("sweeps/*/sweep.json"))
        return sorted(filter(_NAME.fullmatch, found))

    def open(self, name: str) -> Sweep:
        names = self.names()
        if name not in names:
            remedy = suggest(name, names) if names else "Run one, or give another --home."
            raise InputError(f"There is no sweep '{name}' in {self.folder}. {remedy}")
        return Sweep(self.folder / "sweeps" / name)

    def open_trial(self, reference: str) -> tuple[Sweep, TrialRecord | None]:
        """A sweep, and the complete trial of it that `SWEEP:3` names, if any."""
        name, colon, number = reference.partition(":")
        sweep = self.open(name)
        if not colon:
            return sweep, None
        for record in (leaders := ranked(sweep.trials())):
            if str(record.number) == number.strip():
                return sweep, record
        best = ", ".join(str(record.number) for record in leaders[:10]) or "none yet"
        raise InputError(f"Sweep '{name}' has no complete trial '{number}'. Its best are: {best}.")

    def new_name(self, stem: str) -> str:
        stem, names = re.sub(r"[^\w+-]+", "-", stem).strip("+-")[:70] or "sweep", self.names()
        return next(name for number in count(1) if (name := f"{stem}-{number}") not in names)

    def require_free(self, name: str) -> None:
        if not _NAME.fullmatch(name):
            raise InputError(
                f"'{name}' cannot name a sweep. Use up to 80 letters, digits and _ . + -, "
                "starting with a letter or a digit."
            )
        if name not in self.names():
            return
        if self.open(name).status().state == RUNNING:
            raise InputError(f"A sweep named '{name}' is still running. Choose another --name.")
        raise InputError(
            f"The name '{name}' is already used. Choose another --name, "
            f"or carry that sweep on with: eegsweep resume {name}"
        )

    @contextmanager
    def create(
        self,
        name: str | None,
        stem: str,
        definition: Definition,
        problem: dict[str, Any],
        status: Status,
    ) -> Iterator[Sweep]:
        """Make and claim a sweep, named or else numbered. It appears whole or not at all."""
        sweeps = self.folder / "sweeps"
        draft = Sweep(partial_path(sweeps / "new"))
        try:
            draft.define(definition, problem)
            draft.save_status(status)
            with draft.claim():
                with locked(sweeps / ".naming.lock"):
                    name = name or self.new_name(stem)
                    self.require_free(name)
                    draft.folder.rename(sweeps / name)
                yield Sweep(sweeps / name)
        finally:
            shutil.rmtree(draft.folder, ignore_errors=True)


def named_tracking_uri(given: str | None) -> str | None:
    """The server or database that the user names, in a form that holds from any folder."""
    uri = given or os.environ.get("MLFLOW_TRACKING_URI") or None
    if uri and uri.startswith("sqlite:///"):
        return f"sqlite:///{Path(uri.removeprefix('sqlite:///')).absolute()}"
    return uri


def without_password(uri: str) -> str:
    return re.sub(r"(://[^/:@]*):[^/]*@", r"\1:***@", uri)
