"""Load a model and run it on files."""

import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from eegsweep._errors import InputError
from eegsweep._progress import Reporter
from eegsweep._results.models import DetectedEvent, RecordingPrediction
from eegsweep.api._opening import open_model
from eegsweep.data import EventRule, Recording, as_recording, is_in_memory, read_signal_file
from eegsweep.report import draw_timeline, write_events
from eegsweep.store import PathLike
from eegsweep.trainables import (
    FaultTally,
    Judged,
    Model,
    admit,
    event_rule,
    judge,
    unchecked,
)


def load_model(
    model: PathLike, *, home: PathLike | None = None, tracking_uri: str | None = None
) -> Model:
    """Load a promoted model, to predict with in this process.

    Args:
        model: `models:/NAME@ALIAS`, `models:/NAME/VERSION`, or a folder from `save`.
        home: Where state lives. By default `EEGSWEEP_HOME`, or else `./eegsweep-home`.
        tracking_uri: By default `MLFLOW_TRACKING_URI`, or else SQLite in the home.

    Returns:
        The model.

    Raises:
        InputError: There is no such registry, model, alias or version, or it is not eegsweep's,
            or a saved folder is damaged.

    Examples:
        >>> import eegsweep
        >>> model = eegsweep.load_model("models:/seizure@champion")
        >>> model.classes, model.sfreq
        (('background', 'seizure'), 128.0)
    """
    return Model(open_model(model, home, tracking_uri).stored)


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
        files: One or a list of: paths, `mne.io.Raw` objects, (channels, samples) arrays, or
            DataFrames with the channels' names on either axis.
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
            if stem and not model.task:
                raise InputError("--out needs a model of annotated recordings. Leave it out.")
            judged, tally = (
                [judge(model, part, patient) for part in parts],
                FaultTally(model.channels),
            )
            for part, own in zip(parts, judged, strict=True):
                tally.add(own, part.offset)
            warnings += tally.warnings(parts[0].name)
            mean = _mean(model, judged)
            result: RecordingPrediction = {
                "file": file,
                "label": model.classes[mean.argmax()],
                "probabilities": dict(zip(model.classes, mean.tolist(), strict=True)),
                "passed_over": tally.passed_over,
                "unfamiliar": any(each.unfamiliar for each in admitted)
                or 2 * tally.passed_over > tally.seconds,
                "warnings": warnings,
            }
            if rule:
                _add_events(result, model, rule, parts, judged)
            if stem:
                _write(stem, model, rule, parts, judged, result.get("events"))
            for warning in warnings:
                reporter.warn(warning)
            warnings += doubts
            results.append(result)
    return results


def _mean(model: Model, judged: list[Judged]) -> np.ndarray:
    """Over the stretches of one file, without what is passed over unless that is all of it."""
    is_sound = [each.faults == 0 for each in judged]
    weights = np.concatenate(is_sound) if model.task else np.array([*map(np.sum, is_sound)])
    answers = np.concatenate([each.answers for each in judged])
    if len(answers) == 1:
        return answers[0]
    return np.average(answers, axis=0, weights=weights if weights.any() else None)


def _add_events(
    result: RecordingPrediction,
    model: Model,
    rule: EventRule,
    parts: list[Recording],
    judged: list[Judged],
) -> None:
    """And the label that follows from them."""
    seizure = [each.probabilities[:, 1] for each in judged]
    result["events"] = [
        {
            "onset": part.offset + onset,
            "duration": min(float(offset), part.seconds) - onset,
            "confidence": float(own[onset:offset].mean()),
        }
        for part, own in zip(parts, seizure, strict=True)
        for onset, offset in rule.events(own)
    ]
    is_seizure = bool(result["events"])
    if brief := [own for own in seizure if len(own) < rule.min_duration]:
        text = f"too short to hold an event, which lasts at least {rule.min_duration} s"
        if len(brief) == len(parts):
            is_seizure = bool(np.concatenate(brief).mean() > rule.threshold)
            text = f"It is {text}, so its label is from its mean probability"
        else:
            text = f"{len(brief)} of its {len(parts)} stretches are {text}"
        result["warnings"].append(f"{parts[0].name}: {text}.")
    result["label"] = model.classes[is_seizure]


def _write(
    stem: Path,
    model: Model,
    rule: EventRule | None,
    parts: list[Recording],
    judged: list[Judged],
    events: list[DetectedEvent] | None,
) -> None:
    stem.parent.mkdir(parents=True, exist_ok=True)
    for number, (part, own) in enumerate(zip(parts, judged, strict=True), start=1):
        path = Path(f"{stem}{f'_part{number}' * (len(parts) > 1)}_probability.png")
        title = f"{part.name}, from {part.offset:g} s" if part.offset else part.name
        draw_timeline(own.probabilities, model.classes, rule, title, path)
    if events is not None:
        span = round((parts[-1].offset + parts[-1].seconds) * parts[0].sfreq)
        write_events(events, replace(parts[0], n_samples=span), Path(f"{stem}_events.tsv"))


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
