"""Load a model and run it on files."""

import os
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from eegsweep._errors import InputError
from eegsweep.data._conform import conform, read_checked
from eegsweep.data._signal_files import read_signal_file
from eegsweep.store._home import Home, PathLike, named_tracking_uri
from eegsweep.tracking._client import require_reachable
from eegsweep.tracking._packaging import stored_model_in
from eegsweep.tracking._registry import fetch, parse_model_uri
from eegsweep.trainables._model import Model, StoredModel


def load_model(
    model: PathLike, *, home: PathLike | None = None, tracking_uri: str | None = None
) -> Model:
    """Load `models:/NAME@ALIAS`, `models:/NAME/VERSION`, or a model's folder."""
    if Path(model).is_dir():
        return _read(Path(model), os.fspath(model))
    uri, place, named = os.fspath(model), Home.find(home), named_tracking_uri(tracking_uri)
    parse_model_uri(uri)
    if not named and not place.database.exists():
        raise InputError(
            f"There is no registry in {place.folder}. Give the --home or the --tracking-uri "
            "that the model was promoted in."
        )
    with tempfile.TemporaryDirectory() as scratch:
        return _read(fetch(require_reachable(place.tracking_uri(named)), uri, Path(scratch)), uri)


def _read(folder: Path, name: str) -> Model:
    stored = stored_model_in(folder)
    if stored is None:
        raise InputError(f"{name} is not an eegsweep model. Give one from `eegsweep promote`.")
    return Model(StoredModel.read(stored))


def predict(
    model: Model | PathLike,
    files: PathLike | Sequence[PathLike],
    *,
    sfreq: float | None = None,
    home: PathLike | None = None,
    tracking_uri: str | None = None,
) -> list[dict[str, Any]]:
    """Each file's label and probabilities. With no rate given, a file has the model's."""
    if not isinstance(model, Model):
        model = load_model(model, home=home, tracking_uri=tracking_uri)
    results = []
    for file in [files] if isinstance(files, str | os.PathLike) else files:
        original = read_signal_file(file, model.sfreq if sfreq is None else sfreq)
        recording = conform(original, model.channels, model.sfreq)
        [probabilities] = model.predict_proba(read_checked(recording, 0, recording.n_samples)[None])
        results.append(
            {
                "file": os.fspath(file),
                "label": model.classes[probabilities.argmax()],
                "probabilities": dict(zip(model.classes, probabilities.tolist(), strict=True)),
            }
        )
    return results
