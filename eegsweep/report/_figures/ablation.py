"""An ablation's cells: a plot of one parameter, a heatmap of two, and each cell's difference."""

from collections.abc import Sequence

from eegsweep._results.ablations import Ablation, AblationRow
from eegsweep.report._ablation import INACTIVE, cell_values
from eegsweep.report._figures.plotting import (
    BLUE,
    GREY,
    ORANGE,
    PALE,
    Spec,
    axis,
    dots,
    figure,
    label,
    line,
    named_axis,
    score_axis,
)
from eegsweep.report._markup import Html, decimal, words

# A shade stands for a share of this at least, so that noise alone does not fill the scale.
_LEAST_SPAN_IN_ERRORS = 2
_LEAST_SPAN = 0.01


def scores_figure(ablation: Ablation, task: str) -> Html | None:
    """The cells' scores as a plot or a heatmap. None for more than two parameters."""
    cells = {tuple(cell_values(row, ablation["varied"], task)): row for row in ablation["rows"]}
    if len(ablation["varied"]) == 2:
        return _heatmap(ablation, cells)
    return _plot(ablation, cells) if len(ablation["varied"]) == 1 else None


def _plot(ablation: Ablation, cells: dict[tuple[str, ...], AblationRow]) -> Html:
    rows, traces = list(cells.values()), list[Spec]()
    for x, row in enumerate(rows):
        if sd := row["sd"]:
            traces.append(
                line("", [x, x], [row["mean"] - sd, row["mean"] + sd], color=PALE, width=4)
            )
    for name, color, is_winner in (("other values", BLUE, False), ("the winner's", ORANGE, True)):
        own = {x: row["mean"] for x, row in enumerate(rows) if row["winner"] == is_winner}
        hover = [*map(decimal, own.values())]
        traces.append(dots(name, [*own], [*own.values()], hover, color=color, size=11))
    xaxis = named_axis(ablation["varied"][0], [value for (value,) in cells], showgrid=False)
    yaxis = score_axis(f"validation {words(ablation['metric'])}")
    return figure("scores", traces, xaxis=xaxis, yaxis=yaxis, showlegend=True)


def _heatmap(ablation: Ablation, cells: dict[tuple[str, ...], AblationRow]) -> Html:
    """The first parameter runs across."""
    xs, ys = (_in_order([key[n] for key in cells]) for n in (0, 1))
    grid = [[cells.get((x, y)) for x in xs] for y in ys]
    means = [row["mean"] for row in cells.values()]
    halves = sorted((ends[1] - ends[0]) / 2 for row in cells.values() if (ends := row["interval"]))
    noise = _LEAST_SPAN_IN_ERRORS * halves[len(halves) // 2] if halves else 0
    spare = max(0, max(_LEAST_SPAN, noise) - (max(means) - min(means))) / 2
    shades = {
        "type": "heatmap",
        "z": [[row and row["mean"] for row in own] for own in grid],
        "text": [[_cell_text(row) if row else "" for row in own] for own in grid],
        "texttemplate": "%{text}",
        "hoverinfo": "skip",
        "colorscale": [[0, "#f3f7fc"], [1, BLUE]],
        "zmin": min(means) - spare,
        "zmax": max(means) + spare,
        "colorbar": {"title": {"text": label(words(ablation["metric"])), "side": "right"}},
        "xgap": 2,
        "ygap": 2,
    }
    traces = [shades]
    for x, y in ((xs.index(a), ys.index(b)) for (a, b), row in cells.items() if row["winner"]):
        across, down = [-0.48, 0.48, 0.48, -0.48, -0.48], [-0.47, -0.47, 0.47, 0.47, -0.47]
        outline = [x + dx for dx in across], [y + dy for dy in down]
        traces.append(line("the winner's", *outline, color=ORANGE, width=3) | {"hoverinfo": "skip"})
    plain = {"showgrid": False, "ticks": "", "ticklabelstandoff": 6}
    return figure(
        "scores",
        traces,
        min(900, 130 + 60 * len(ys)),
        xaxis=named_axis(ablation["varied"][0], xs, **plain),
        yaxis=named_axis(ablation["varied"][1], ys, **plain),
        showlegend=True,
    )


def _in_order(values: Sequence[str]) -> list[str]:
    return sorted(dict.fromkeys(values), key=lambda value: value == INACTIVE)


def _cell_text(row: AblationRow) -> str:
    mean = decimal(row["mean"]) + "*" * row["significant"]
    return label(mean) if row["sd"] is None else label(mean, f"± {decimal(row['sd'])}")


def differences_figure(ablation: Ablation, task: str) -> Html | None:
    """A plot of each cell's difference from the winner's. None if no cell was tested."""
    rows = [row for row in ablation["rows"] if row["difference"] is not None]
    if not any(row["interval"] for row in rows):
        return None
    traces = [line("", [0, 0], [-0.5, len(rows) - 0.5], color=GREY, dash="dot", width=1)]
    for y, row in enumerate(rows):
        traces += (
            [line("", row["interval"], [y, y], color=PALE, width=4)] if row["interval"] else []
        )
        color, hover = ORANGE if row["winner"] else BLUE, [f"{row['difference']:+.3f}"]
        traces.append(dots("", [row["difference"]], [y], hover, color=color, size=9))
    names = [", ".join(cell_values(row, ablation["varied"], task)) for row in rows]
    downwards = {"range": [len(rows) - 0.5, -0.5], "ticklabelstandoff": 6}
    return figure(
        "differences",
        traces,
        100 + 22 * len(rows),
        xaxis=axis(f"{words(ablation['metric'])}, less the winner's, with a 95% interval"),
        yaxis=named_axis(", ".join(ablation["varied"]), names, **downwards),
        showlegend=False,
    )
