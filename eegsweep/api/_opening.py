"""Find the model that a user names: in the registry, or in a folder."""

import os
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from eegsweep._errors import InputError
from eegsweep._progress import Reporter
from eegsweep.store import Home, PathLike, Sweep
from eegsweep.tracking import (
    card_in,
    completed,
    copy_in_home,
    download,
    find_version,
    has_files,
    mlflow_session,
    open_registry,
    parse_model_uri,
    require_whole,
    stored_model_in,
    sweep_of,
)
from eegsweep.trainables import StoredModel

if TYPE_CHECKING:
    from mlflow import MlflowClient
    from mlflow.entities.model_registry import ModelVersion


@dataclass(frozen=True)
class OpenedModel:
    """A stored model, none of whose code has run, and where it is from."""

    name: str  # its folder, or its URI by version
    stored: StoredModel
    written_card: str
    client: "MlflowClient | None" = None
    version: "ModelVersion | None" = None
    sweep: Sweep | None = None  # if the home has it

    @property
    def card(self) -> str:
        return completed(self.written_card, self.stored)


def open_model(
    model: PathLike, home: PathLike | None = None, tracking_uri: str | None = None
) -> OpenedModel:
    if not isinstance(model, str | os.PathLike):
        kind = type(model).__name__
        raise InputError(f"Give the model as a URI or a folder, and not as a {kind}.")
    name = os.fspath(model)
    if (folder := Path(model)).is_dir():
        require_whole(folder)
        return OpenedModel(name, _read(folder, name), card_in(folder))
    parse_model_uri(name)
    with mlflow_session():
        client = open_registry(home, tracking_uri)
        return open_version(client, find_version(client, name), Home.find(home))


def open_version(
    client: "MlflowClient", version: "ModelVersion", home: Home, quiet: bool = False
) -> OpenedModel:
    name = f"{version.name} version {version.version}"
    if has_files(client, version):
        with tempfile.TemporaryDirectory() as scratch:
            try:
                stored = _read(download(client, version, Path(scratch)), name)
            except InputError as error:  # name the stored file, and not its passing copy
                raise InputError(str(error).replace(scratch, version.source or name)) from None
    else:
        stored = _read(copy_in_home(version, home), name)
        Reporter(quiet).warn(
            f"The files of {name} are gone from MLflow, so its sweep's copy is used. "
            "Promote that sweep again to put them back."
        )
    uri, card = f"models:/{version.name}/{version.version}", version.description or ""
    return OpenedModel(uri, stored, card, client, version, sweep_of(version, home))


def _read(folder: Path, name: str) -> StoredModel:
    if (stored := stored_model_in(folder)) is None:
        raise InputError(
            f"{name} is not an eegsweep model. Give one from `eegsweep promote` or `eegsweep save`."
        )
    return StoredModel.read(stored)
