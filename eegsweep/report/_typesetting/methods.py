"""Methods against data sets and tasks. No sweep is left out in favour of a better one."""

from collections import Counter
from collections.abc import Hashable, Sequence
from typing import Any

from eegsweep._results.tables import TableScore
from eegsweep._wording import CONFOUNDED, has_interval, metric_name
from eegsweep.evaluation import FEW_TEST_GROUPS
from eegsweep.report._markup import words
from eegsweep.report._results import Results
from eegsweep.report._typesetting.papers import papers_experiment
from eegsweep.report._typesetting.sheet import Sheet, percent

_VALIDATION = "validation"


def score_of(results: Results) -> TableScore:
    """A finished sweep's entry in a table of methods."""
    test, metric, paper = results.test, results.metric, papers_experiment(results)
    scores = test["scores"] if test else results.chosen["validation"] if results.chosen else {}
    return {
        "sweep": results.sweep.name,
        "method": results.method,
        "data": results.data_name,
        "task": results.definition.data["task"],
        "split_by": results.definition.split["by"],
        "metric": metric,
        "on": test["protocol"] if test else _VALIDATION,
        "score": scores.get(metric),
        "interval": test["interval"] if test and has_interval(test["interval"]) else None,
        "paper": paper.paper if paper else None,
        "paper_metric": paper.metric if paper else None,
        "paper_split_by": paper.protocol["split.by"] if paper else None,
    }


def score_row(score: TableScore) -> dict[str, Any]:
    """An entry's row for CSV, with nothing rounded."""
    row: dict[str, Any] = {}
    for key, value in score.items():
        ends = dict(zip(("low", "high"), score["interval"] or (), strict=False))
        row |= ends if key == "interval" else {} if value is None else {key: value}
    return row


def methods_sheet(sweeps: Sequence[Results], scores: Sequence[TableScore]) -> Sheet:
    """The table of methods against data sets and tasks.

    Sweeps share a column only if their scores measure the same thing on the same data.
    """
    columns: dict[Hashable, list[int]] = {}
    for place, results in enumerate(sweeps):
        columns.setdefault(_column_key(results), []).append(place)
    crowded = {
        method
        for places in columns.values()
        for method, count in Counter(scores[n]["method"] for n in places).items()
        if count > 1
    }
    names = [
        f"{each['method']} ({each['sweep']})" if each["method"] in crowded else each["method"]
        for each in scores
    ]
    rows, header, titles = {name: [name] for name in names}, ["method"], Counter[str]()
    for places in columns.values():
        own = {names[n]: scores[n] for n in places}
        titles[title := _title(sweeps[places[0]])] += 1
        header.append(
            title + (f"\nas in {scores[places[0]]['sweep']}" if titles[title] > 1 else "")
        )
        has_paper = any(each["paper"] is not None for each in own.values())
        header += ["paper"] * has_paper
        for name, row in rows.items():
            row += [_ours(own.get(name)), _theirs(own.get(name))][: 1 + has_paper]
    caption = "Test scores in percent, with their 95% intervals."
    return Sheet(caption, header, [*rows.values()], _notes(sweeps, scores, [*columns.values()]))


def _column_key(results: Results) -> Hashable:
    definition = results.definition
    split = definition.split["by"], definition.split.get("per_patient")
    return definition.data["fingerprint"], _title(results), split


def _title(results: Results) -> str:
    metric = words(metric_name(results.metric, results.summary["data"]["positive"]))
    split = f"by {results.definition.split['by']}"
    split += ", per patient" * bool(results.definition.split.get("per_patient"))
    split += ", of windows" * (results.unit_noun == "window")
    return "\n".join([f"{results.data_name} ({results.definition.data['task']})", metric, split])


def _ours(score: TableScore | None) -> str:
    if score is None:
        return "–"
    if score["on"] == _VALIDATION:
        return f"{percent(score['score'])} (validation)"
    ends = " to ".join(map(percent, score["interval"])) if score["interval"] else "no interval"
    return f"{percent(score['score'])} ({ends})"


def _theirs(score: TableScore | None) -> str:
    if score is None or score["paper"] is None:
        return "–"
    unlike = [words(score["paper_metric"] or "")] * (score["paper_metric"] != score["metric"])
    unlike += [f"by {score['paper_split_by']}"] * (score["paper_split_by"] != score["split_by"])
    return percent(score["paper"], 2) + (f" ({', '.join(unlike)})" if unlike else "")


def _notes(
    sweeps: Sequence[Results], scores: Sequence[TableScore], columns: Sequence[list[int]]
) -> list[str]:
    def is_tested_apart(place: int) -> bool:
        own = next(places for places in columns if place in places)
        splits = [sweeps[n].definition.split for n in own if sweeps[n].test]
        return len({(split["nested"], *split["test"]) for split in splits}) > 1

    caveats: dict[str, list[Any]] = {
        "Validation chose the winner, and so flatters it, in {}.": [not r.test for r in sweeps],
        "The split is by window, and so leaky, in {}.": [r.summary["leaky"] for r in sweeps],
        f"The test is rough, with under {FEW_TEST_GROUPS} groups, in {{}}.": [
            r.test and r.test_groups < FEW_TEST_GROUPS for r in sweeps
        ],
        f"{CONFOUNDED} in {{}}.": [
            any(text.startswith(CONFOUNDED) for text in r.definition.notices) for r in sweeps
        ],
        "The test has scored more than one winner in {}.": [r.summary["extended"] for r in sweeps],
        "An earlier sweep chose settings on the test data of {}.": [
            r.definition.test_is_seen for r in sweeps
        ],
        "The tests are of different groups in {}.": [
            r.test and is_tested_apart(n) for n, r in enumerate(sweeps)
        ],
    }
    notes = [
        text.format(", ".join(names))
        for text, applies in caveats.items()
        if (names := [r.sweep.name for r, own in zip(sweeps, applies, strict=True) if own])
    ]
    has_paper = any(each["paper"] is not None for each in scores)
    return notes + ["A paper's figure is under its own protocol."] * has_paper
