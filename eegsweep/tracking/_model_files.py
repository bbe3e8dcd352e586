"""A version's files in the artifact store, and the home's copy for when they are gone."""

import tempfile
import uuid
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

from eegsweep._errors import InputError
from eegsweep.store import Home, Sweep
from eegsweep.tracking._access import artifacts_at
from eegsweep.tracking._packaging.save import save_pyfunc

if TYPE_CHECKING:
    from mlflow import MlflowClient
    from mlflow.entities.model_registry import ModelVersion

PARENT = "eegsweep.parent"  # the tag of a calibrated version
_UPLOADS_AT_ONCE = 8


def is_of(version: "ModelVersion", sweep: Sweep) -> bool:
    """A name may be used again, and a purged run comes back under another id."""
    if known := version.tags.get("eegsweep.sweep_id"):
        return known == sweep.definition.id
    own = uuid.UUID(sweep.definition.id)
    trials = (uuid.uuid5(own, str(record.number)).hex for record in sweep.trials())
    return version.run_id in (*sweep.run_ids().values(), *trials)


def sweep_of(version: "ModelVersion", home: Home) -> Sweep | None:
    with suppress(InputError):
        sweep = home.open(version.tags.get("eegsweep.sweep", ""))
        return sweep if is_of(version, sweep) else None
    return None


def has_files(client: "MlflowClient", version: "ModelVersion") -> bool:
    source = client.get_model_version_download_uri(version.name, version.version)
    return any(each.path == "MLmodel" for each in artifacts_at(client, source).list_artifacts())


def download(client: "MlflowClient", version: "ModelVersion", destination: Path) -> Path:
    source = client.get_model_version_download_uri(version.name, version.version)
    store = artifacts_at(client, source)
    if store.list_artifacts("artifacts"):  # and not its hundreds of files of code
        store.download_artifacts("artifacts", str(destination))
    return destination


def copy_in_home(version: "ModelVersion", home: Home) -> Path:
    """For a version whose files were purged with its run."""
    if sweep := sweep_of(version, home):
        folder = sweep.model_folder(version.tags["eegsweep.model"])
        if (folder / "model.json").exists():
            return folder
    remedy = (
        f"Its sweep, '{version.tags.get('eegsweep.sweep')}', is not in {home.folder}: give the "
        "--home that has it, or promote another."
    )
    if parent := version.tags.get(PARENT):
        remedy = f"Calibrate {parent} again."
    raise InputError(
        f"The files of {version.name} version {version.version} are gone from {version.source}, as "
        f"when its run is purged. {remedy}"
    )


def restore_files(client: "MlflowClient", version: "ModelVersion", home: Home) -> None:
    if {"eegsweep.model", PARENT} & {*version.tags} and not has_files(client, version):
        upload(client, copy_in_home(version, home), version.source or "")


def upload(client: "MlflowClient", model_folder: Path, destination: str) -> None:
    """MLmodel goes last, so that a model that has one is whole."""
    with tempfile.TemporaryDirectory() as scratch:
        save_pyfunc(model_folder, packaged := Path(scratch, "model"))
        mark = (packaged / "MLmodel").rename(Path(scratch, "MLmodel"))
        store = artifacts_at(client, destination)

        def send(file: Path) -> None:
            store.log_artifact(str(file), "/".join(file.relative_to(packaged).parts[:-1]) or None)

        first, *others = filter(Path.is_file, packaged.rglob("*"))
        send(first)  # alone, since a store makes its connection at its first use
        with ThreadPoolExecutor(_UPLOADS_AT_ONCE) as pool:
            list(pool.map(send, others))
        store.log_artifact(str(mark))
