"""Write a model as a folder that can be handed over."""

import tempfile
from pathlib import Path

from eegsweep._results.models import SavedModel
from eegsweep.api._opening import open_model
from eegsweep.store import PathLike
from eegsweep.tracking import write_folder


def save(
    model: PathLike,
    *,
    to: PathLike,
    home: PathLike | None = None,
    tracking_uri: str | None = None,
) -> SavedModel:
    """Write a folder that needs no registry and no home. It holds no EEG.

    It has the model, a copy of eegsweep, `requirements.txt`, checksums, and the model's card as
    `README.md`. Whatever takes a model takes the folder, and refuses it if it is damaged.

    Args:
        model: What `load_model` takes.
        to: A new or empty folder.
        home: Where state lives. By default `EEGSWEEP_HOME`, or else `./eegsweep-home`.
        tracking_uri: By default `MLFLOW_TRACKING_URI`, or else SQLite in the home.

    Returns:
        The folder, and the model that it holds.

    Raises:
        InputError: The model cannot be loaded or does not run in a fresh process, or the folder is
            in use or cannot be written.

    Examples:
        >>> import eegsweep
        >>> saved = eegsweep.save("models:/seizure@champion", to="handed-over")
        >>> saved["model"], eegsweep.load_model(saved["path"]).classes
        ('models:/seizure/1', ('background', 'seizure'))
    """
    opened, destination = open_model(model, home, tracking_uri), Path(to).expanduser().resolve()
    with tempfile.TemporaryDirectory() as folder:
        opened.stored.save(Path(folder))
        write_folder(Path(folder), opened.card, destination)
    return {"model": opened.name, "path": str(destination)}
