"""An evaluation, and the scores of sources, as text."""

from collections.abc import Mapping

from eegsweep._results.evaluations import Evaluation, PromotionCheck
from eegsweep._results.scores import SourceScores
from eegsweep._wording import interval, one_sided_scores
from eegsweep.cli._format import number, table

_PATIENTS = 25


def print_evaluation(found: Evaluation) -> None:
    metric, intervals = found["metric"], found["intervals"]
    print(f"{found['model']} on {', '.join(found['sources'])}")
    table(
        [["", "score", "95% interval"]]
        + [
            [name, number(score), interval(intervals[name]) if name in intervals else ""]
            for name, score in found["scores"].items()
        ]
    )
    print(f"  {one_sided_scores(found['positive'])}")
    print_sources(found["sources"], metric, "source")
    if patients := list(found["patients"].items()):
        print()
        rows = [[name, number(scores.get(metric))] for name, scores in patients[:_PATIENTS]]
        table([["patient", metric], *rows])
        if len(patients) > _PATIENTS:
            print(f"  and {len(patients) - _PATIENTS} more: see --json")
    print()
    for warning in found["warnings"]:
        print(f"Warning: {warning}")
    if found["run_id"]:
        print(f"The report is in MLflow run {found['run_id']}.")
    if found["report"]:
        print(f"Wrote {found['report']}")


def print_sources(sources: Mapping[str, SourceScores], metric: str, title: str) -> None:
    if not sources:
        return
    rows = [[title, metric, "hours", "seizures found", "false alarms"]]
    for name, own in sources.items():
        found = f"{own['found']} of {own['seizures']}" if own["seizures"] else "-"
        alarms = "-" if own["false_alarms"] is None else str(own["false_alarms"])
        rows.append([name, number(own["scores"].get(metric)), f"{own['hours']:.2f}", found, alarms])
    print()
    table(rows)


def print_check(check: PromotionCheck) -> None:
    metric = check["metric"]
    rows = [
        [r["model"], number(r["scores"][metric])] for r in (check["new"], check["present"]) if r
    ]
    table([[f"on {', '.join(check['new']['sources'])}", metric], *rows])
