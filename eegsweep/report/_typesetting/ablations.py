"""An ablation as a table."""

from typing import Any

from eegsweep._results.ablations import Ablation, AblationRow
from eegsweep._wording import counted, metric_name
from eegsweep.report._ablation import cell_values, verdict_on
from eegsweep.report._markup import words
from eegsweep.report._results import Results
from eegsweep.report._typesetting.sheet import Sheet, percent, points

_SMALLEST_P = 0.001


def ablation_sheet(results: Results, ablation: Ablation) -> Sheet:
    varied, data, seeds = ablation["varied"], results.definition.data, ablation["seeds"]
    metric = words(metric_name(ablation["metric"], results.summary["data"]["positive"]))
    caption = (
        f"{results.method} on {results.data_name} ({data['task']}): validation {metric} in "
        f"percent, with {counted(seeds, 'seed')} on {len(results.split.folds)} folds by "
        f"{results.split.by}. The intervals and p are Bonferroni-corrected."
    )
    header = [*varied, "mean ± sd" if seeds > 1 else "score", "difference", "95% interval", "p"]
    rows = [[*cell_values(row, varied, data["task"]), *_numbers(row)] for row in ablation["rows"]]
    notes = [*filter(None, [verdict_on(ablation)]), *ablation["notices"]]
    return Sheet(caption, header, rows, notes, len(varied))


def ablation_rows(ablation: Ablation) -> list[dict[str, Any]]:
    """An ablation's rows for CSV, with nothing rounded."""
    rows = []
    for row in ablation["rows"]:
        low, high = row["interval"] or (None, None)
        numbers = {"mean": row["mean"], "sd": row["sd"], "difference": row["difference"]}
        numbers |= {"low": low, "high": high, "p": row["p"]}
        rows.append(
            {"sweep": ablation["name"], "metric": ablation["metric"], "winner": row["winner"]}
            | {f"param_{k}": row["params"][k] for k in ablation["varied"] if k in row["params"]}
            | {key: value for key, value in numbers.items() if value is not None}
            | {"significant": row["significant"]}
        )
    return rows


def _numbers(row: AblationRow) -> list[str]:
    score = percent(row["mean"]) + ("" if row["sd"] is None else f" ± {percent(row['sd'])}")
    if row["winner"]:
        return [score, "winner", "", ""]
    difference = "–" if row["difference"] is None else points(row["difference"])
    if row["p"] is None or row["interval"] is None:
        return [score, difference, "–", "–"]
    p = (
        f"<{_SMALLEST_P}"
        if row["p"] < _SMALLEST_P
        else f"{row['p']:.{3 if row['p'] < 0.1 else 2}f}"
    )
    return [score, difference, " to ".join(map(points, row["interval"])), p]
