"""What goes into the run of a trial, and into the run of a sweep."""

import json
import re
import traceback
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import yaml

from eegsweep._results.scores import SourceScores
from eegsweep.data import Corpus
from eegsweep.evaluation import Predictions
from eegsweep.report import (
    write_confusion,
    write_leaderboard,
    write_patients,
    write_predictions,
    write_sources,
)
from eegsweep.search_spaces import FAMILY
from eegsweep.store import (
    COMPLETE,
    FAILED,
    FINISHED,
    Home,
    Status,
    Sweep,
    TrialRecord,
    Winner,
    ranked,
    summarise,
)

_LONGEST_PARAM = 6000
_Y_NEAR_ZERO = "y_near_zero"  # which mmff reports with its last epoch


@dataclass
class Contents:
    """The parameters, metrics and tags of one MLflow run."""

    params: dict[str, str] = field(default_factory=dict)
    metrics: list[tuple[str, float, int]] = field(default_factory=list)  # key, value, step
    tags: dict[str, str] = field(default_factory=dict)

    def add_params(self, values: Mapping[str, Any], prefix: str = "") -> None:
        for name, value in values.items():
            text = value if isinstance(value, str) else json.dumps(value)
            self.params[safe_key(prefix + name)] = text[:_LONGEST_PARAM]

    def add_metrics(self, values: Mapping[str, Any], prefix: str = "", step: int = 0) -> None:
        self.metrics += [
            (safe_key(prefix + k), v, step) for k, v in values.items() if v is not None
        ]


Fill = Callable[[Path], Contents]  # it also writes the run's artifacts into that folder


def safe_key(name: str) -> str:
    return re.sub(r"[^\w./ -]", "_", name)


def add_sources(
    contents: Contents, sources: Mapping[str, SourceScores], side: str, path: Path, step: int = 0
) -> None:
    for name, own in sources.items():
        counts = {key: own[key] for key in ("seizures", "found", "false_alarms", "hours")}
        contents.add_metrics(own["scores"] | counts, f"source/{name.strip('. ')}/{side}", step)
    write_sources(sources, path)


def trial_contents(
    sweep: Sweep,
    search: Sweep,
    corpus: Corpus,
    record: TrialRecord,
    params: Mapping[str, Any],
    folder: Path,
) -> Contents:
    contents = Contents()
    contents.add_params(params)
    contents.add_metrics({"seconds": record.seconds, "folds": len(record.folds), **record.cost})
    contents.add_metrics(record.memory)
    for rung in record.rungs:
        contents.add_metrics(
            {sweep.definition.space["metric"]: rung["score"]}, f"rung{rung['rung']}/"
        )
    # A pruned trial's scores cover fewer folds, so they must not sort among the complete ones.
    side = "val_" if record.state == COMPLETE else "partial_"
    step = len(record.seed_scores[1:])  # a mean over more seeds supersedes the last
    contents.add_metrics({**record.validation, "sd": record.score_sd}, side, step)
    for number, score in enumerate(record.seed_scores if step else ()):
        contents.add_metrics({sweep.definition.space["metric"]: score}, "seed/", number)
    for fold, (scores, epochs) in enumerate(zip(record.folds, record.epochs, strict=True)):
        contents.add_metrics(scores, "fold/", step=fold)
        for epoch, metrics in enumerate(epochs):
            contents.add_metrics(metrics, f"epoch/fold{fold}_", step=epoch)
    lasts = (epochs[-1].get(_Y_NEAR_ZERO) for epochs in record.epochs if epochs)
    if shares := [share for share in lasts if share is not None]:
        contents.add_metrics({_Y_NEAR_ZERO: sum(shares) / len(shares)})
    space = sweep.definition.space
    space = space["families"][record.params[FAMILY]] if space["families"] else space
    settings = {"trainable": space["trainable"], "params": record.params}
    if record.event_rule:
        settings["event_rule"] = record.event_rule
    _write_json(folder / "settings.json", settings)
    if record.state == FAILED:
        (folder / "traceback.txt").write_text(record.error or "", encoding="utf-8")
    elif record.folds:
        write_confusion(record.confusion, corpus.classes, folder / "confusion_matrix.csv")
        out_of_fold = Predictions(**search.out_of_fold(record.number))
        write_predictions(out_of_fold, corpus, folder / "out_of_fold.csv")
        write_patients(record.patients, folder / "patients.csv")
        add_sources(contents, record.sources, "val_", folder / "sources.csv", step)
    return contents


def outer_fold_contents(search: Sweep, folder: Path) -> Contents:
    contents, records = Contents(), search.trials()
    if (winner := search.winner()) and winner.test:
        contents.add_metrics(winner.test["scores"], "outer_", step=len(records))
        _write_json(folder / "winner.json", winner.members(ranked(records)[0]))
    return contents


def ensemble_contents(sweep: Sweep, corpus: Corpus, winner: Winner, folder: Path) -> Contents:
    contents, ensemble = Contents(), winner.ensemble or {}
    contents.add_params({str(m["trial"]): m["weight"] for m in ensemble["members"]}, "weight.")
    contents.add_metrics(ensemble["validation"], "val_")
    contents.add_metrics(ensemble["cost"])
    _write_json(folder / "members.json", ensemble["members"])
    write_confusion(ensemble["confusion"], corpus.classes, folder / "confusion_matrix.csv")
    out_of_fold = Predictions(**sweep.out_of_fold(winner.key))
    write_predictions(out_of_fold, corpus, folder / "out_of_fold.csv")
    write_patients(ensemble["patients"], folder / "patients.csv")
    add_sources(contents, ensemble.get("sources", {}), "val_", folder / "sources.csv")
    return contents


def opening_contents(sweep: Sweep, folder: Path) -> Contents:
    definition, space = sweep.definition, sweep.definition.space
    contents = Contents()
    contents.add_params({k: space[k] for k in ("trainable", "metric", "sampler", "pruner", "test")})
    contents.add_params({"seed": definition.seed})
    contents.add_params(space["params"], "space.")
    contents.add_params(space["families"], "family.")
    contents.add_params({"source": definition.source, **definition.data}, "data.")
    split = definition.split
    contents.add_params(
        {"by": split["by"], "folds": len(split["folds"]), "fingerprint": split["fingerprint"]},
        "split.",
    )
    contents.add_params(definition.versions, "version.")
    (folder / "space.yaml").write_text(yaml.safe_dump(space, sort_keys=False), encoding="utf-8")
    _write_json(folder / "split.json", split)
    for function in sweep.problem()["functions"].values():
        if function["source"]:  # a function that was given in Python has none
            (folder / Path(function["path"]).name).write_text(function["source"], encoding="utf-8")
    return contents


def closing_contents(
    home: Home, sweep: Sweep, corpus: Corpus, status: Status, folder: Path
) -> Contents:
    summary, winner = summarise(home, sweep, status), sweep.winner()
    leaders = ranked(sweep.trials())
    step = sum(summary["trials"].values())  # an extended sweep logs at a later step
    contents = Contents(tags={"eegsweep.sweep_state": status.state})
    contents.add_metrics(dict(summary["trials"].items()), "trials_", step)
    contents.add_metrics({"seconds": status.elapsed}, step=step)
    if not leaders:
        return contents
    contents.tags["eegsweep.best_trial"] = str(leaders[0].number)
    write_leaderboard(leaders, folder / "leaderboard.csv")
    is_final = winner and status.state == FINISHED
    chosen = winner.chosen(leaders[0]) if winner and is_final else vars(leaders[0])
    contents.add_metrics(chosen["validation"], "val_", step)
    add_sources(contents, chosen.get("sources", {}), "val_", folder / "sources.csv", step)
    if not winner or not is_final:
        return contents
    from eegsweep.report import draw_confusion, draw_explanation

    with _costing_no_result(folder):
        from eegsweep.report import Results, render_report

        (folder / "report.html").write_bytes(render_report(Results(home, sweep, status)))
    for explanation in winner.explanations:
        with _costing_no_result(folder):
            draw_explanation(explanation, folder)
    name = "the ensemble" if winner.is_ensemble else f"trial {winner.trial}"
    picture = folder / "validation_confusion_matrix.png"
    with _costing_no_result(folder):
        draw_confusion(chosen["confusion"], corpus.classes, f"Validation, {name}", picture)
    for split in summary["leakage"] or ():
        contents.add_metrics(split["scores"] or {}, f"leakage/by_{split['by']}_", step)
    if winner.test:
        low, high = winner.test["interval"]
        scores = {**winner.test["scores"], "interval_low": low, "interval_high": high}
        contents.add_metrics(scores, "test_", step)
        tested = winner.test.get("sources", {})
        add_sources(contents, tested, "test_", folder / "test_sources.csv", step)
        if cost := winner.test.get("missing_channels"):
            contents.add_metrics(cost["scores"], "missing_channels/test_", step)
        matrix = winner.test["confusion"]
        title = f"Test, {'the outer folds' if summary['split']['nested'] else name}"
        write_confusion(matrix, corpus.classes, folder / "test_confusion_matrix.csv")
        with _costing_no_result(folder):
            draw_confusion(matrix, corpus.classes, title, folder / "test_confusion_matrix.png")
        write_patients(winner.test["patients"], folder / "test_patients.csv")
        predictions = Predictions(**sweep.test_predictions(winner.key))
        write_predictions(predictions, corpus, folder / "test_predictions.csv")
    return contents


@contextmanager
def _costing_no_result(folder: Path) -> Iterator[None]:
    """A fault in a picture or the report must not cost the run its scores."""
    try:
        yield
    except Exception:
        with (folder / "report_error.txt").open("a", encoding="utf-8") as file:
            file.write(traceback.format_exc())


def _write_json(path: Path, value: Any) -> None:
    path.write_text(json.dumps(value, indent=2), encoding="utf-8")
