"""A sweep's results as CSV."""

import csv
import json
from collections.abc import Iterable, Mapping, Sequence
from io import StringIO
from pathlib import Path
from typing import Any

import numpy as np

from eegsweep._results.scores import SourceScores
from eegsweep.data import Corpus
from eegsweep.evaluation import Predictions, Scores, Split
from eegsweep.store import COMPLETE, Sweep, TrialRecord

Row = dict[str, Any]

_MOST_ROWS = 100_000  # past it, writing text would take longer than the trial
_ALWAYS = ("outer_fold", "trial", "state", "pruned_for", "folds", "seconds", "error")
_LAST = {
    "validation": 1,
    "partial": 2,
    "source": 3,
    "param": 4,
    "error": 5,
}  # columns, by their first word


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
    # As text first, or a float32 would gain digits on its way to a Python float.
    columns = recordings, seconds, predictions.labels, predictions.probabilities.astype(str)
    rows = (
        [names[recording], *times, classes[label], *probabilities]
        for recording, times, label, probabilities in zip(
            *(column.tolist() for column in columns), strict=True
        )
    )
    header = ["recording", "start", "stop", "label", *(f"p_{name}" for name in corpus.classes)]
    _write(path, header, rows)


def predictions_columns(predictions: Predictions, corpus: Corpus, split: Split) -> dict[str, Any]:
    """The columns of a DataFrame, with a row for each unit of scoring."""
    starts, classes = predictions.ranges[:, 0], np.array(corpus.classes, dtype=object)
    recordings, groups = corpus.recording_at(starts), split.group_at(starts)
    seconds = (predictions.ranges - corpus.bounds[recordings, None]) / corpus.sfreq
    folds = np.zeros(len(split.groups), int)
    for number, fold in enumerate(split.folds):
        folds[fold.scored] = number
    owners = np.array([(e.name, e.patient, e.source) for e in corpus.entries], object)[recordings]
    return {
        **dict(zip(("recording", "patient", "source"), owners.T, strict=True)),
        "group": np.array(split.groups, dtype=object)[groups],
        "fold": folds[groups],
        "start": seconds[:, 0],
        "stop": seconds[:, 1],
        "label": classes[predictions.labels],
        "predicted": classes[predictions.probabilities.argmax(axis=1)],
        **{f"p_{name}": p for name, p in zip(classes, predictions.probabilities.T, strict=True)},
    }


def write_patients(patients: Mapping[str, Scores], path: Path) -> None:
    if patients:
        metrics = list(next(iter(patients.values())))
        rows = ([_text(name), *map(scores.get, metrics)] for name, scores in patients.items())
        _write(path, ["patient", *metrics], rows)


def write_sources(sources: Mapping[str, SourceScores], path: Path) -> None:
    counts = ("hours", "seizures", "found", "false_alarms")
    rows = [
        _given(source=name, **{key: dict(own)[key] for key in counts}, **own["scores"])
        for name, own in sources.items()
    ]
    if rows:
        write_rows(list(dict.fromkeys(key for row in rows for key in row)), rows, path)


def write_leaderboard(ranked: Sequence[TrialRecord], path: Path) -> None:
    rows = [_trial_row(record) for record in ranked]
    write_rows(_header(["trial"], rows), rows, path)


def all_trials(sweep: Sweep) -> tuple[list[str], list[Row]]:
    """The header, and a row for each trial: the outer folds', and then the sweep's own."""
    searches = [*enumerate(sweep.outer_folds(), start=1), (None, sweep)]
    rows = [
        _trial_row(record) | _given(outer_fold=fold)
        for fold, search in searches
        for record in search.trials()
    ]
    return _header(_ALWAYS, rows), rows


def write_rows(header: list[str], rows: Iterable[Row], path: Path) -> None:
    """A cell is empty where the row lacks the key, which a parameter's `null` is not."""
    _write(path, header, _cells(header, rows))


def csv_text(header: list[str], rows: Iterable[Row]) -> str:
    """Rows as CSV text, as `write_rows` writes them."""
    csv.writer(text := StringIO(), lineterminator="\n").writerows([header, *_cells(header, rows)])
    return text.getvalue()


def _cells(header: list[str], rows: Iterable[Row]) -> Iterable[list[str]]:
    return ([_cell(row[key]) if key in row else "" for key in header] for row in rows)


def cause_of(record: TrialRecord) -> str | None:
    """The last line of a failed trial's traceback."""
    return record.error and record.error.strip().rpartition("\n")[2]


def _trial_row(record: TrialRecord) -> Row:
    # A pruned trial's scores cover fewer folds, so they must not sort among the complete ones.
    side = "validation" if record.state == COMPLETE else "partial"
    return {
        "trial": record.number,
        "state": record.state,
        "folds": len(record.folds),
        "seconds": record.seconds,
        **_given(rung=record.rung),
        **{f"rung{each['rung']}_score": each["score"] for each in record.rungs},
        **_given(pruned_for=record.pruned_for, error=cause_of(record)),
        **_given(**{f"{side}_{name}": score for name, score in record.validation.items()}),
        **{
            f"source_{source}_{name}": score
            for source, own in record.sources.items()
            for name, score in _given(**own["scores"]).items()
        },
        **record.cost,
        **{f"param_{name}": value for name, value in record.params.items()},
    }


def _given(**values: Any) -> Row:
    return {key: value for key, value in values.items() if value is not None}


def _header(first: Sequence[str], rows: Sequence[Row]) -> list[str]:
    keys = dict.fromkeys([*first, *(key for row in rows for key in row)])
    return sorted(keys, key=lambda key: _LAST.get(key.partition("_")[0], 0))


def _cell(value: Any) -> str:
    return _text(value) if isinstance(value, str) else json.dumps(value, ensure_ascii=False)


def _text(text: str) -> str:
    """A spreadsheet would run text that starts like a formula."""
    return f"'{text}" if text.startswith(("=", "+", "-", "@", "\t", "\r")) else text


def _write(path: Path, header: list[str], rows: Iterable[list[Any]]) -> None:
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(header)
        writer.writerows(rows)
