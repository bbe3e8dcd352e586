"""The section of a sweep that `ablate` made."""

from eegsweep.report._ablation import ablation_of
from eegsweep.report._figures.ablation import differences_figure, scores_figure
from eegsweep.report._markup import Html, caption, section, table, tag
from eegsweep.report._results import Results
from eegsweep.report._typesetting.ablations import ablation_sheet

_MOST_DRAWN = 150  # cells


def ablation_section(results: Results) -> Html:
    if not results.definition.ablation or not results.leaders:
        return Html()
    ablation, task = ablation_of(results), results.definition.data["task"]
    sheet = ablation_sheet(results, ablation)
    text = (
        f"The other values are those of trial {ablation['trial']} of {ablation['of']}, which is "
        "called the winner here. A bar or a ± is the deviation from seed to seed, and a star marks "
        "a cell that differs from the winner's."
    )
    makers = (scores_figure, differences_figure) if len(sheet.rows) <= _MOST_DRAWN else ()
    return section(
        "Ablation",
        tag("p", " ".join(sheet.notes)),
        caption(text),
        *(make(ablation, task) for make in makers),
        caption(sheet.caption),
        table(sheet.header, sheet.rows, text=range(sheet.n_names)),
    )
