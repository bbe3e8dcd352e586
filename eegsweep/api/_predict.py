"""Load a model and run it on files."""

import os
import tempfile
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from eegsweep._errors import InputError
from eegsweep._progress import Reporter
from eegsweep._results.models import DetectedEvent, RecordingPrediction
from eegsweep.data import (
    EventRule,
    as_recording,
    is_in_memory,
    read_signal_file,
    seconds_of,
)
from eegsweep.report import draw_timeline, write_events
from eegsweep.store import Home, PathLike
from eegsweep.tracking import (
    copy_in_home,
    download,
    find_version,
    has_files,
    mlflow_session,
    open_registry,
    parse_model_uri,
    stored_model_in,
)
from eegsweep.trainables import Admitted, Model, StoredModel, admit, event_rule, unchecked

if TYPE_CHECKING:
    from mlflow import MlflowClient
    from mlflow.entities.model_registry import ModelVersion


def load_model(
    model: PathLike, *, home: PathLike | None = None, tracking_uri: str | None = None
) -> Model:
    """Load a promoted model, to predict with in this process.

    Args:
        model: `models:/NAME@ALIAS`, `models:/NAME/VERSION`, or a model's folder.
        home: Where state lives. By default `EEGSWEEP_HOME`, or else `./eegsweep-home`.
        tracking_uri: By default `MLFLOW_TRACKING_URI`, or else SQLite in the home.

    Returns:
        The model.

    Raises:
        InputError: There is no such registry, model, alias or version, or it is not eegsweep's.

    Examples:
        >>> import eegsweep
        >>> model = eegsweep.load_model("models:/seizure@champion")
        >>> model.classes, model.sfreq
        (('background', 'seizure'), 128.0)
    """
    if Path(model).is_dir():
        return _read(Path(model), os.fspath(model))
    parse_model_uri(uri := os.fspath(model))
    with mlflow_session():
        client = open_registry(home, tracking_uri)
        return load_registered(client, find_version(client, uri), Home.find(home))


def load_registered(client: "MlflowClient", version: "ModelVersion", home: Home) -> Model:
    name = f"{version.name} version {version.version}"
    if has_files(client, version):
        with tempfile.TemporaryDirectory() as scratch:
            try:
                return _read(download(client, version, Path(scratch)), name)
            except InputError as error:  # name the stored file, and not its passing copy
                raise InputError(str(error).replace(scratch, version.source or name)) from None
    folder = copy_in_home(version, home)
    Reporter(quiet=False).warn(
        f"The files of {name} are gone from MLflow, so its sweep's copy is used. "
        "Promote that sweep again to put them back."
    )
    return _read(folder, name)


def _read(folder: Path, name: str) -> Model:
    stored = stored_model_in(folder)
    if stored is None:
        raise InputError(f"{name} is not an eegsweep model. Give one from `eegsweep promote`.")
    return Model(StoredModel.read(stored))


def predict(
    model: Model | PathLike,
    files: Any,
    *,
    sfreq: float | None = None,
    patient: str | None = None,
    out: PathLike | None = None,
    false_alarms: float | None = None,
    home: PathLike | None = None,
    tracking_uri: str | None = None,
    quiet: bool = False,
) -> list[RecordingPrediction]:
    """Each recording's label and mean probabilities, and a detection model's events.

    Args:
        model: A `Model`, or what `load_model` takes.
        files: One or a list of: paths, `mne.io.Raw` objects or (channels, samples) arrays.
        sfreq: The rate of signals that do not state it. By default, that of the
            model's training data, unless that was resampled.
        patient: Whose model to use, if every patient has their own.
        out: A folder for each recording's plot of probability over time, and its events.tsv.
        false_alarms: The false alarms a day to allow a detection model. By default, its own rule.
        home: Where state lives. By default `EEGSWEEP_HOME`, or else `./eegsweep-home`.
        tracking_uri: By default `MLFLOW_TRACKING_URI`, or else SQLite in the home.
        quiet: Print no progress.

    Returns:
        One result for each recording, in order.

    Raises:
        InputError: The model or a signal cannot be read, a signal lacks too many channels, the
            patient has no model, or `out` or `false_alarms` cannot be used.

    Examples:
        >>> import eegsweep
        >>> [found] = eegsweep.predict("models:/seizure@champion", "recordings/sim01/sim01_01.edf")
        >>> found["label"], list(found["probabilities"])
        ('background', ['background', 'seizure'])
    """
    if not isinstance(model, Model):
        model = load_model(model, home=home, tracking_uri=tracking_uri)
    sources = files if isinstance(files, list | tuple) else [files]
    stems = _output_stems(sources, Path(out)) if out else [None] * len(sources)
    reporter = Reporter(quiet)
    rate = model.sfreq if sfreq is None and not model._is_resampled else sfreq
    rule, doubts = event_rule(model, false_alarms)
    for warning in [*doubts, *unchecked(model)]:
        reporter.warn(warning)
    results: list[RecordingPrediction] = []
    with reporter.bar("Predicting") as update:
        for source, stem in zip(sources, stems, strict=True):
            update(len(results), len(sources), f"{len(results)} of {len(sources)} files")
            warnings = list[str]()
            if is_in_memory(source):
                file, parts = None, [as_recording(source, rate, warnings, model.channels)]
            else:
                file = os.fspath(source)
                parts = read_signal_file(source, sfreq, warnings, model.channels, rate)
            admitted = [admit(model, part) for part in parts]
            warnings += [warning for each in admitted for warning in each.warnings]
            for warning in warnings:
                reporter.warn(warning)
            label, probabilities, events = _classify(model, rule, admitted, patient, stem)
            result: RecordingPrediction = {
                "file": file,
                "label": label,
                "probabilities": probabilities,
                "unfamiliar": any(each.unfamiliar for each in admitted),
                "warnings": warnings + doubts,
            }
            if rule:
                result["events"] = events
            results.append(result)
    return results


def _classify(
    model: Model,
    rule: EventRule | None,
    admitted: list[Admitted],
    patient: str | None,
    stem: Path | None,
) -> tuple[str, dict[str, float], list[DetectedEvent]]:
    """The label, mean probabilities and events of the stretches of one file."""
    if stem and not model.task:
        raise InputError("--out needs a model of annotated recordings. Leave it out.")
    parts = [each.recording for each in admitted]
    means, events = [], list[DetectedEvent]()
    for number, part in enumerate(parts, start=1):
        whole = np.array([[0, part.n_samples]])
        units = seconds_of(whole, model.sfreq) if model.task else whole
        by_unit = model._predict(part, whole, units, patient)
        means.append(by_unit.mean(axis=0))
        events += [
            {
                "onset": part.offset + onset,
                "duration": min(float(offset), part.seconds) - onset,
                "confidence": float(by_unit[onset:offset, 1].mean()),
            }
            for onset, offset in (rule.events(by_unit[:, 1]) if rule else ())
        ]
        if stem:
            stem.parent.mkdir(parents=True, exist_ok=True)
            own = f"{stem}_part{number}" if len(parts) > 1 else stem
            title = f"{part.name}, from {part.offset:g} s" if part.offset else part.name
            draw_timeline(by_unit, model.classes, rule, title, Path(f"{own}_probability.png"))
    if stem and rule:
        span = round(parts[-1].offset * model.sfreq) + parts[-1].n_samples
        write_events(events, replace(parts[0], n_samples=span), Path(f"{stem}_events.tsv"))
    mean = means[0] if len(parts) == 1 else np.average(means, 0, [each.seconds for each in parts])
    label = model.classes[bool(events) if rule else mean.argmax()]
    return label, dict(zip(model.classes, mean.tolist(), strict=True)), events


def _output_stems(sources: Sequence[Any], out: Path) -> list[Path | None]:
    if out.exists() and not out.is_dir():
        raise InputError(f"{out} is a file. Give a folder with --out.")
    stems: list[Path | None] = []
    for number, source in enumerate(sources):
        file = out / "signals" / f"signal{number}" if is_in_memory(source) else Path(source)
        stem = out / file.stem.removesuffix("_eeg")
        if stem in stems:
            raise InputError(f"Two files are called {file.name}. Give each its own --out.")
        if file.parent.resolve() == out.resolve() and Path(f"{stem}_events.tsv").exists():
            raise InputError(f"{stem}_events.tsv may hold the true labels. Give another --out.")
        stems.append(stem)
    return stems
