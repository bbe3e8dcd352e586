"""The API's results as text for people."""

import json
import shlex
import shutil
import sys
from collections.abc import Iterable, Sequence
from datetime import timedelta
from pathlib import Path
from typing import Any

Json = dict[str, Any]

_LEADERS = 5
_PATIENTS = 25


def result(summary: Json) -> None:
    """For the end of a run, whose notices were printed when it began."""
    _scores(summary)
    if summary["extended"]:
        print(f"Note: {summary['notices'][-1]}")


def sweep(summary: Json) -> None:
    _scores(summary)
    if summary["notices"] or summary["error"]:
        print()
    for notice in summary["notices"]:
        print(f"Note: {notice}")
    if summary["error"]:
        print(f"Error: {summary['error']}")


def _scores(summary: Json) -> None:
    data, split, best, test = (summary[key] for key in ("data", "split", "best", "test"))
    metric = summary["metric"]
    counts = ", ".join(f"{count} {state}" for state, count in summary["trials"].items())
    print(f"Sweep {summary['name']}, {summary['state']} after {_duration(summary['seconds'])}")
    _table(
        [
            ["data", f"{data['source']} ({data['task']})"],
            [
                "split",
                f"by {split['by']}: {len(split['folds'])} folds, {len(split['test'])} in test",
            ],
            ["trials", counts],
        ]
    )
    if not best:
        return
    print()
    leaders = summary["leaderboard"][:_LEADERS]
    varied = [k for k in _keys(leaders) if len({str(t["params"].get(k)) for t in leaders}) > 1]
    _table(
        [["trial", f"validation {metric}", "differs in"]]
        + [
            [t["trial"], _number(t["validation"][metric]), _setting(t["params"], varied)]
            for t in leaders
        ]
    )
    print(f"\nWinner: trial {best['trial']}, {_setting(best['params'], best['params'])}")
    if cost := best["cost"]:
        print(
            f"  {cost['parameters']:,} parameters, {cost['model_bytes'] / 1e6:.2f} MB, "
            f"{cost['predict_ms']:.1f} ms a window\n"
        )
    columns = [best["validation"], test["scores"]] if test else [best["validation"]]
    _table(
        [["", "validation", "test"][: len(columns) + 1]]
        + [[name, *(_number(column.get(name)) for column in columns)] for name in columns[0]]
    )
    _patients(best["patients"], test["patients"] if test else {}, metric)
    if split["leaky"]:
        print("\nThese scores are leaky: the split is by window.")
        return
    if not test:
        print("\nThere is no test score. Validation chose the winner, so it flatters it.")
        return
    low, high = test["interval"]
    print(
        f"\nTest {metric}: {_number(test['scores'][metric])} (95% interval {low:.3f} to "
        f"{high:.3f}). Report this one: validation chose the winner."
    )


def _patients(validated: Json, tested: Json, metric: str) -> None:
    if names := sorted({*validated, *tested}):
        print()
        _table(
            [["patient", f"validation {metric}", "test"]]
            + [
                [name, *(_number(side.get(name, {}).get(metric)) for side in (validated, tested))]
                for name in names[:_PATIENTS]
            ]
        )
        if len(names) > _PATIENTS:
            print(f"  and {len(names) - _PATIENTS} more: see --json")


def sweeps(summaries: list[Json]) -> None:
    if not summaries:
        print("There are no sweeps in this home.")
        return
    rows = [["name", "state", "trainable", "data", "trials", "metric", "validation", "test"]]
    for each in summaries:
        metric, best, test = each["metric"], each["best"], each["test"]
        rows.append(
            [
                each["name"],
                each["state"] + (", leaky" if each["leaky"] else ""),
                Path(each["trainable"]).name,
                Path(each["data"]["source"]).name,
                str(sum(each["trials"].values())),
                metric,
                _number(best and best["validation"][metric]),
                _number(test and test["scores"][metric]),
            ]
        )
    _table(rows)


def reproduction(found: Json) -> None:
    def ours(outcome: Json) -> str:
        return f"{_number(outcome['score'])} (by {outcome['split']})" if "split" in outcome else "-"

    rows = found["experiments"]
    print(f"{found['method']}, after {found['paper']}")
    _table(
        [["experiment", "metric", "paper", "ours, its protocol", "ours, strictest"]]
        + [
            [
                row["experiment"],
                row["metric"],
                _number(row["paper"]),
                ours(row["protocol"]),
                ours(row["strict"]),
            ]
            for row in rows
        ]
    )
    notes = [f"{row['experiment']}: {row['note']}" for row in rows if row["note"]]
    notes += [
        row[side]["error"]
        for row in rows
        for side in ("protocol", "strict")
        if "error" in row[side]
    ]
    if any(row["paper"] is None for row in rows):
        notes.append("This is not the paper's whole data set, so its figures are not shown.")
    for note in dict.fromkeys(notes):
        print(f"Note: {note}")


def promotion(promoted: Json) -> None:
    previous = promoted["previous_version"]
    replaced = (
        f", in place of version {previous}" if previous not in (None, promoted["version"]) else ""
    )
    print(f"{promoted['uri']} is version {promoted['version']}{replaced}.")


def predictions(results: list[Json]) -> None:
    classes = list(results[0]["probabilities"])
    _table(
        [["file", "label", *classes]]
        + [[r["file"], r["label"], *map(_number, r["probabilities"].values())] for r in results]
    )
    for each in results:
        for event in each.get("events", ()):
            onset = timedelta(seconds=round(event["onset"]))
            print(f"{each['file']}: seizure at {onset}, for {event['duration']:.0f} s")


def folder(made: Json) -> None:
    print(f"Done. Use it with: --data {shlex.quote(made['path'])}")


def spaces(shipped: list[Json]) -> None:
    _table([[space["name"], space["description"]] for space in shipped])


def data(found: Json) -> None:
    unit = " s" if found["annotated"] else ""
    classes = ", ".join(f"{name} ({count:,}{unit})" for name, count in found["classes"].items())
    others = len(set(found["channels"]) - set(found["montage"]))
    _table(
        [
            ["layout", found["layout"]],
            ["recordings", found["recordings"]],
            ["patients", found["patients"] or "unknown"],
            ["hours", f"{found['hours']:.2f}"],
            ["seizures", f"{found['seizures']} ({found['seizure_seconds']:,.0f} s)"],
            ["classes", classes or "none"],
            ["channels", " ".join(found["montage"]) + (f" (and {others} more)" if others else "")],
            ["rate", f"{found['sfreq']:g} Hz" if found["sfreq"] else "unknown"],
        ]
    )
    for warning in found["warnings"]:
        print(f"Warning: {warning}")


def demo(outcome: Json, home: str | None) -> None:
    result(outcome["sweep"])
    print()
    promotion(outcome["promoted"])
    print("\nTwo simulated segments from a test patient:")
    predictions([{**each, "file": Path(each["file"]).name} for each in outcome["predictions"]])
    program = "eegsweep" if shutil.which("eegsweep") else sys.argv[0]
    command = shlex.join([program, "ui", *(["--home", home] if home else [])])
    print(
        f"\nThe EEG was simulated, so the scores say nothing of real EEG.\n"
        f"See the runs with: {command}"
    )


def _keys(trials: list[Json]) -> list[str]:
    return list(dict.fromkeys(name for trial in trials for name in trial["params"]))


def _setting(params: Json, names: Iterable[str]) -> str:
    return " ".join(f"{name}={_value(params[name])}" for name in names if name in params)


def _value(value: Any) -> str:
    if isinstance(value, float):
        return f"{value:.3g}"
    return value if isinstance(value, str) else json.dumps(value)


def _number(score: float | None) -> str:
    return "-" if score is None else f"{score:.4f}"


def _duration(seconds: float) -> str:
    return f"{seconds:.0f} s" if seconds < 120 else f"{seconds / 60:.1f} min"


def _table(rows: Sequence[Sequence[Any]]) -> None:
    widths = [max(len(str(cell)) for cell in column) for column in zip(*rows, strict=True)]
    for row in rows:
        cells = (str(cell).ljust(width) for cell, width in zip(row, widths, strict=True))
        print(f"  {'  '.join(cells)}".rstrip())
