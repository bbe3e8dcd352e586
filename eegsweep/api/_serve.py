"""Serve a model over HTTP."""

from pathlib import Path
from typing import Any

import numpy as np
import uvicorn

from eegsweep._ports import listen
from eegsweep._progress import Reporter
from eegsweep.api._predict import load_model, predict
from eegsweep.serving import make_app
from eegsweep.store import PathLike
from eegsweep.trainables import Model, event_rule, unchecked


def serve(
    model: Model | PathLike,
    *,
    port: int = 5001,
    host: str = "127.0.0.1",
    false_alarms: float | None = None,
    home: PathLike | None = None,
    tracking_uri: str | None = None,
) -> None:
    """Answer at /invocations, /edf and /health until interrupted. There is no login.

    Args:
        model: A `Model`, or what `load_model` takes.
        port: The port to listen on.
        host: The address to listen on. By default, only this machine can connect.
        false_alarms: The false alarms a day to allow at /edf. By default, the model's own rule.
        home: Where state lives. By default `EEGSWEEP_HOME`, or else `./eegsweep-home`.
        tracking_uri: By default `MLFLOW_TRACKING_URI`, or else SQLite in the home.

    Returns:
        None, once the server has stopped.

    Raises:
        InputError: The model cannot be loaded, or the port or `false_alarms` cannot be used.

    Examples:
        >>> import eegsweep
        >>> eegsweep.serve("models:/seizure@champion", port=8000)
    """
    if not isinstance(model, Model):
        model = load_model(model, home=home, tracking_uri=tracking_uri)
    rule, doubts = event_rule(model, false_alarms)
    for warning in [*doubts, *unchecked(model)]:
        Reporter(quiet=False).warn(warning)

    def classify_file(path: Path, patient: str | None) -> dict[str, Any]:
        with path.open("rb") as file:
            is_bdf = file.read(1) == b"\xff"
        path = path.rename(path.with_suffix(".bdf")) if is_bdf else path
        [found] = predict(model, path, patient=patient, false_alarms=false_alarms, quiet=True)
        found["warnings"] = [text.replace(f"{path.parent}/", "") for text in found["warnings"]]
        return {key: value for key, value in found.items() if key != "file"}

    if not model.uses_ica:  # so that the first request does not pay for loading the kernels
        window = np.random.default_rng(0).normal(
            size=(1, len(model.channels), model.window_samples)
        )
        model.predict_proba(window, patient=next(iter(model.patients), None))
    with listen(host, port) as listener:
        Reporter(quiet=False).say(f"Serving at http://{host}:{port} (Ctrl-C stops it)")
        config = uvicorn.Config(
            make_app(model, rule, classify_file), log_level="warning", timeout_graceful_shutdown=5
        )
        uvicorn.Server(config).run([listener])
