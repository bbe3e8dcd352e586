"""A sweep's summary as text."""

from typing import Any

from eegsweep._results.leakage import LeakageScores
from eegsweep._results.scores import EnsembleSummary, ModelCost, ScoresByMetric, TrialSummary
from eegsweep._results.sweeps import SweepData, SweepOverview, SweepSummary
from eegsweep._wording import (
    counted,
    interval,
    interval_phrase,
    metric_name,
    one_sided_scores,
    trial_marks,
)
from eegsweep.cli._evaluation import print_sources
from eegsweep.cli._format import duration, number, paragraph, setting, table

_LEADERS = 5
_PATIENTS = 25


def print_result(summary: SweepSummary) -> None:
    """For the end of a run, whose notices were printed when it began."""
    _scores(summary)
    if summary["extended"]:
        paragraph(summary["notices"][-1], "Note: ")


def print_sweep(summary: SweepSummary) -> None:
    _scores(summary)
    if summary["notices"] or summary["error"]:
        print()
    for notice in summary["notices"]:
        paragraph(notice, "Note: ")
    if summary["error"]:
        print(f"Error: {summary['error']}")


def print_leakage(splits: list[LeakageScores]) -> None:
    rows = [["split by", splits[0]["metric"], "95% interval"]]
    for each in splits:
        if each["scores"]:
            score = number(each["scores"][each["metric"]])
            rows.append([each["by"], score, interval(each["interval"])])
        else:
            rows.append([each["by"], "-", each["cause"].partition(". ")[0]])
    table(rows)


def winner_of(summary: SweepOverview) -> EnsembleSummary | TrialSummary | None:
    """The ensemble if it was kept, else the best trial, if there is one."""
    ensemble = summary["ensemble"]
    return ensemble if ensemble and ensemble["kept"] else summary["best"]


def _scores(summary: SweepSummary) -> None:
    data, split, test = summary["data"], summary["split"], summary["test"]
    metric, folds = summary["metric"], f"{len(split['folds'])} folds"
    counts = ", ".join(f"{count} {state}" for state, count in summary["trials"].items())
    print(f"Sweep {summary['name']}, {summary['state']} after {duration(summary['seconds'])}")
    tested = "nested" if split["nested"] else f"{len(split['test'])} in test"
    table(
        [
            ["data", f"{data['source']} ({data['task']})"],
            ["split", f"by {split['by']}: {folds}, {tested}"],
            ["trials", counts + (" in the search on all the data" if split["nested"] else "")],
        ]
        + [["rungs", ", ".join(f"{n} on rung {r}" for r, n in enumerate(summary["rungs"]))]]
        * bool(summary["rungs"])
    )
    if summary["ended_early"]:
        paragraph(summary["ended_early"], "  ")
    if not (winner := winner_of(summary)):
        return
    _leaders(summary)
    if summary["pareto"]:
        _front(summary["pareto"], metric)
    _winner(summary, metric)
    print(f"  {_cost(winner['cost'])}\n")
    if summary["conclusions"]:
        paragraph(" ".join(summary["conclusions"]))
        print()
    columns = [winner["validation"], test["scores"]] if test else [winner["validation"]]
    table(
        [["", "validation", "test"][: len(columns) + 1]]
        + [[name, *(number(column.get(name)) for column in columns)] for name in columns[0]]
    )
    paragraph(one_sided_scores(data["positive"]), "  ")
    if not (test and split["by"] == "source"):
        print_sources(winner["sources"], metric, "validation by source")
    if test:
        print_sources(test["sources"], metric, "test by source")
    _patients(winner["patients"], test["patients"] if test else {}, metric)
    if test and (cost := test["missing_channels"]):
        print(
            f"\nWithout {cost['channels']} of its {len(data['channels'])} channels, its test "
            f"{metric} is {number(cost['scores'][metric])}."
        )
    if summary["leakage"]:
        print()
        print_leakage(summary["leakage"])
    if split["leaky"]:
        print("\nThese scores are leaky: the split is by window.")
    elif not test:
        print("\nThere is no test score. Validation chose the winner, so it flatters it.")
    else:
        score = number(test["scores"][metric])
        named = metric_name(metric, data["positive"])
        print(f"\nTest {named}: {score} ({interval_phrase(test['interval'])}).")
        print("Report this one: validation chose the winner.")


def _leaders(summary: SweepSummary) -> None:
    leaders, metric = summary["leaderboard"][:_LEADERS], summary["metric"]
    varied = _varied([trial["params"] for trial in leaders])
    rows = [["trial", f"validation {metric}", "differs in"]]
    for each in leaders:
        marks = trial_marks(each["trial"], summary["ties"], summary["reference"])
        sd = "" if each["validation_sd"] is None else f" (sd {number(each['validation_sd'])})"
        rows.append(
            [
                " ".join([str(each["trial"]), *marks]),
                number(each["validation"][metric]) + sd,
                setting(each["params"], varied, summary["data"]),
            ]
        )
    print()
    table(rows, wraps=True)


def _front(front: list[TrialSummary], metric: str) -> None:
    print("\nPareto front (take one with `promote --trial N`):")
    table(
        [["trial", f"validation {metric}", "cost"]]
        + [[t["trial"], number(t["validation"][metric]), _cost(t["cost"])] for t in front]
    )


def _winner(summary: SweepSummary, metric: str) -> None:
    ensemble, best, data = summary["ensemble"], summary["leaderboard"][0], summary["data"]
    if not ensemble or not ensemble["kept"]:
        print()
        chosen = setting(best["params"], best["params"], data)
        paragraph(f"trial {best['trial']}, {chosen}", "Winner: ")
    else:
        print(f"\nWinner: an ensemble of {counted(len(ensemble['members']), 'trial')}")
        _members(ensemble, data)
    if ensemble and ensemble["validation"]:
        blend, alone = (
            number(ensemble["validation"][metric]),
            number(ensemble["best_trial"][metric]),
        )
        print(f"  Chosen without the fold that scores it: ensemble {blend}, best trial {alone}")


def _members(ensemble: EnsembleSummary, data: SweepData) -> None:
    """Print each member's family and window, and what tells it from the others of its family."""
    settings, rows = [each["params"] for each in ensemble["members"]], []
    for each in ensemble["members"]:
        own = each["params"]
        alike = [other for other in settings if other.get("family") == own.get("family")]
        names = dict.fromkeys(["family", "window", *_varied(alike)])
        rows.append([f"{each['weight']:.2f}", f"trial {each['trial']}", setting(own, names, data)])
    table(rows, wraps=True)


def _varied(settings: list[dict[str, Any]]) -> list[str]:
    """The parameters in which the settings differ."""
    names = dict.fromkeys(name for each in settings for name in each)
    return [name for name in names if len({str(each.get(name)) for each in settings}) > 1]


def _cost(cost: ModelCost) -> str:
    return (
        f"{cost['parameters']:,} parameters, {cost['model_bytes'] / 1e6:.2f} MB, "
        f"{cost['predict_ms']:.1f} ms a window"
    )


def _patients(
    validated: dict[str, ScoresByMetric], tested: dict[str, ScoresByMetric], metric: str
) -> None:
    if names := sorted({*validated, *tested}):
        print()
        table(
            [["patient", f"validation {metric}", "test"]]
            + [
                [name, *(number(side.get(name, {}).get(metric)) for side in (validated, tested))]
                for name in names[:_PATIENTS]
            ]
        )
        if len(names) > _PATIENTS:
            print(f"  and {len(names) - _PATIENTS} more: see --json")
