"""Some sweeps as the text of their tables."""

from collections.abc import Sequence

from eegsweep._errors import InputError
from eegsweep._results.tables import Table
from eegsweep.report._ablation import ablation_of
from eegsweep.report._results import Results
from eegsweep.report._tables import csv_text
from eegsweep.report._typesetting.ablations import ablation_rows, ablation_sheet
from eegsweep.report._typesetting.methods import methods_sheet, score_of, score_row

_OF_SCORES = ("sweep", "method", "data", "task", "split_by", "metric", "on", "score", "low", "high")
_OF_PAPERS = ("paper", "paper_metric", "paper_split_by")
_OF_CELLS = ("winner", "metric", "mean", "sd", "difference", "low", "high", "p", "significant")


def table_of(sweeps: Sequence[Results], form: str) -> Table:
    """One table for all the searches, which must be finished, and one for each ablation."""
    searches = [each for each in sweeps if not each.definition.ablation]
    grids = [each for each in sweeps if each.definition.ablation]
    scores, ablations = [*map(score_of, searches)], [*map(ablation_of, grids)]
    if form != "csv":
        sheets = [methods_sheet(searches, scores)] if searches else []
        sheets += map(ablation_sheet, grids, ablations)
        text = "\n".join(each.latex() if form == "latex" else each.markdown() for each in sheets)
    elif searches and grids:
        raise InputError(
            f"'{grids[0].sweep.name}' is an ablation, and has other columns than "
            f"'{searches[0].sweep.name}'. Make a CSV table of each kind."
        )
    elif searches:
        text = csv_text([*_OF_SCORES, *_OF_PAPERS], map(score_row, scores))
    else:
        varied = dict.fromkeys(f"param_{name}" for each in ablations for name in each["varied"])
        rows = (row for each in ablations for row in ablation_rows(each))
        text = csv_text(["sweep", *varied, *_OF_CELLS], rows)
    return {"format": form, "text": text, "scores": scores, "ablations": ablations}
