"""A sweep's results as CSV."""

import csv
import json
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from eegsweep.data._corpus import Corpus
from eegsweep.evaluation._examples import Predictions
from eegsweep.evaluation._metrics import Scores
from eegsweep.store._records import TrialRecord

_MOST_ROWS = 100_000  # past it, writing text would take longer than the trial


def write_confusion(matrix: list[list[int]], classes: Sequence[str], path: Path) -> None:
    header = ["true", *(f"predicted {name}" for name in classes)]
    _write(path, header, ([_text(name), *row] for name, row in zip(classes, matrix, strict=True)))


def write_predictions(predictions: Predictions, corpus: Corpus, path: Path) -> None:
    if len(predictions.labels) > _MOST_ROWS:
        np.savez_compressed(path.with_suffix(".npz"), **vars(predictions))
        return
    recordings = corpus.recording_at(predictions.ranges[:, 0])
    seconds = ((predictions.ranges - corpus.bounds[recordings, None]) / corpus.sfreq).round(4)
    names = [_text(entry.name) for entry in corpus.entries]
    classes = [_text(name) for name in corpus.classes]
    rows = (
        [names[recording], *times, classes[label], *probabilities]
        for recording, times, label, probabilities in zip(
            recordings, seconds, predictions.labels, predictions.probabilities, strict=True
        )
    )
    header = ["recording", "start", "stop", "label", *(f"p_{name}" for name in corpus.classes)]
    _write(path, header, rows)


def write_patients(patients: Mapping[str, Scores], path: Path) -> None:
    if patients:
        metrics = list(next(iter(patients.values())))
        rows = ([_text(name), *map(scores.get, metrics)] for name, scores in patients.items())
        _write(path, ["patient", *metrics], rows)


def write_leaderboard(ranked: Sequence[TrialRecord], path: Path) -> None:
    metrics = list(ranked[0].validation)
    names = list(dict.fromkeys(name for record in ranked for name in record.params))
    rows = (
        [
            record.number,
            *(record.validation.get(metric) for metric in metrics),
            record.seconds,
            *(_cell(record.params[name]) if name in record.params else "" for name in names),
        ]
        for record in ranked
    )
    header = ["trial", *(f"validation_{name}" for name in metrics), "seconds", *map(_text, names)]
    _write(path, header, rows)


def _cell(value: Any) -> str:
    return _text(value) if isinstance(value, str) else json.dumps(value)


def _text(text: str) -> str:
    """A spreadsheet would run text that starts like a formula."""
    return f"'{text}" if text.startswith(("=", "+", "-", "@", "\t", "\r")) else text


def _write(path: Path, header: list[str], rows: Iterable[list[Any]]) -> None:
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(header)
        writer.writerows(rows)
