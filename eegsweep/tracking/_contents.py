"""What goes into the run of a trial, and into the run of a sweep."""

import json
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import yaml

from eegsweep.data._corpus import Corpus
from eegsweep.evaluation._examples import Predictions
from eegsweep.report._tables import (
    write_confusion,
    write_leaderboard,
    write_patients,
    write_predictions,
)
from eegsweep.store._records import COMPLETE, FAILED, TRIAL_STATES, Status, TrialRecord, ranked
from eegsweep.store._sweep import Sweep

_LONGEST_PARAM = 6000


@dataclass
class Contents:
    """Beside the artifacts, which each function writes to the folder that it is given."""

    params: dict[str, str] = field(default_factory=dict)
    metrics: list[tuple[str, float, int]] = field(default_factory=list)  # key, value, step
    tags: dict[str, str] = field(default_factory=dict)

    def add_params(self, values: Mapping[str, Any], prefix: str = "") -> None:
        for name, value in values.items():
            text = value if isinstance(value, str) else json.dumps(value)
            self.params[_key(prefix + name)] = text[:_LONGEST_PARAM]

    def add_metrics(self, values: Mapping[str, Any], prefix: str = "", step: int = 0) -> None:
        self.metrics += [(_key(prefix + k), v, step) for k, v in values.items() if v is not None]


def _key(name: str) -> str:
    return re.sub(r"[^\w./ -]", "_", name)


def trial_contents(sweep: Sweep, corpus: Corpus, record: TrialRecord, folder: Path) -> Contents:
    contents = Contents()
    contents.add_params(record.params)
    contents.add_metrics({"seconds": record.seconds, "folds": len(record.folds), **record.cost})
    # A pruned trial's scores cover fewer folds, so they must not sort among the complete ones.
    contents.add_metrics(record.validation, "val_" if record.state == COMPLETE else "partial_")
    for fold, (scores, epochs) in enumerate(zip(record.folds, record.epochs, strict=True)):
        contents.add_metrics(scores, "fold/", step=fold)
        for epoch, metrics in enumerate(epochs):
            contents.add_metrics(metrics, f"epoch/fold{fold}_", step=epoch)
    settings = {"trainable": sweep.definition.space["trainable"], "params": record.params}
    if record.event_rule:
        settings["event_rule"] = record.event_rule
    _write_json(folder / "settings.json", settings)
    if record.state == FAILED:
        (folder / "traceback.txt").write_text(record.error or "", encoding="utf-8")
    else:
        write_confusion(record.confusion, corpus.classes, folder / "confusion_matrix.csv")
        out_of_fold = Predictions(**sweep.out_of_fold(record.number))
        write_predictions(out_of_fold, corpus, folder / "out_of_fold.csv")
        write_patients(record.patients, folder / "patients.csv")
    return contents


def opening_contents(sweep: Sweep, folder: Path) -> Contents:
    definition, space = sweep.definition, sweep.definition.space
    contents = Contents()
    contents.add_params({k: space[k] for k in ("trainable", "metric", "sampler", "pruner", "test")})
    contents.add_params({"seed": definition.seed})
    contents.add_params(space["params"], "space.")
    contents.add_params({"source": definition.source, **definition.data}, "data.")
    split = definition.split
    contents.add_params(
        {"by": split["by"], "folds": len(split["folds"]), "fingerprint": split["fingerprint"]},
        "split.",
    )
    contents.add_params(definition.versions, "version.")
    (folder / "space.yaml").write_text(yaml.safe_dump(space, sort_keys=False), encoding="utf-8")
    _write_json(folder / "split.json", split)
    if function := sweep.problem()["function"]:
        (folder / "trainable.py").write_text(function["source"], encoding="utf-8")
    return contents


def closing_contents(sweep: Sweep, corpus: Corpus, status: Status, folder: Path) -> Contents:
    records, winner = sweep.trials(), sweep.winner()
    leaders, step = ranked(records), len(records)  # an extended sweep logs at a later step
    contents = Contents(tags={"eegsweep.sweep_state": status.state})
    counts = {state: sum(r.state == state for r in records) for state in TRIAL_STATES}
    contents.add_metrics(counts, "trials_", step)
    contents.add_metrics({"seconds": status.elapsed}, step=step)
    if not leaders:
        return contents
    contents.tags["eegsweep.best_trial"] = str(leaders[0].number)
    contents.add_metrics(leaders[0].validation, "val_", step)
    write_leaderboard(leaders, folder / "leaderboard.csv")
    if not winner or winner.trial != leaders[0].number:
        return contents
    from eegsweep.report._confusion import draw_confusion
    from eegsweep.report._explanations import draw_explanation

    for explanation in winner.explanations:
        draw_explanation(explanation, folder)
    picture = folder / "validation_confusion_matrix.png"
    draw_confusion(
        leaders[0].confusion, corpus.classes, f"Validation, trial {winner.trial}", picture
    )
    if winner.test:
        low, high = winner.test["interval"]
        scores = {**winner.test["scores"], "interval_low": low, "interval_high": high}
        contents.add_metrics(scores, "test_", step)
        matrix, title = winner.test["confusion"], f"Test, trial {winner.trial}"
        write_confusion(matrix, corpus.classes, folder / "test_confusion_matrix.csv")
        draw_confusion(matrix, corpus.classes, title, folder / "test_confusion_matrix.png")
        write_patients(winner.test["patients"], folder / "test_patients.csv")
        predictions = Predictions(**sweep.test_predictions(winner.trial))
        write_predictions(predictions, corpus, folder / "test_predictions.csv")
    return contents


def _write_json(path: Path, value: Any) -> None:
    path.write_text(json.dumps(value, indent=2), encoding="utf-8")
