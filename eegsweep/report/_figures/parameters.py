"""Scores against the parameters: all at once, and one at a time."""

from collections.abc import Sequence

from eegsweep.report._dimensions import Dimension, Lane
from eegsweep.report._figures.plotting import (
    BLUE,
    GREY,
    ORANGE,
    Spec,
    axis,
    dots,
    figure,
    label,
    line,
    named_axis,
    score_axis,
    thinned,
    tick,
)
from eegsweep.report._markup import Html, decimal, words
from eegsweep.store import TrialRecord

_MOST_LINES = 150
_MOST_DOTS = 250
_MOST_TICKS = 12
_SHADES = ("#1f5fa8", "#6f9fd3", "#aec7e4", "#d9e0e8")
_QUARTERS = ("best quarter", "second quarter", "third quarter", "worst quarter")
_INACTIVE = -0.12


def slice_figure(dimension: Dimension, leaders: Sequence[TrialRecord], metric: str) -> Html:
    trials = thinned([r for r in leaders if r.number in dimension.places], _MOST_DOTS)[::-1]
    x = [dimension.places[record.number] for record in trials]
    if dimension.choices:
        xaxis = named_axis("", dimension.choices, showgrid=False)
        # Spread sideways, so that equal scores do not hide each other.
        x = [
            round(p + 0.3 * (r.number * 0.618 % 1 - 0.5), 3) for p, r in zip(x, trials, strict=True)
        ]
    elif dimension.log:
        xaxis = axis("", type="log", dtick=1 if max(x) > 100 * min(x) else "D2")
    else:
        xaxis = axis("")
    hover = [f"trial {record.number}: {decimal(record.score)}" for record in trials]
    colours = [ORANGE if record is leaders[0] else BLUE for record in trials]
    trace = dots("", x, [record.score for record in trials], hover, color=colours, opacity=0.75)
    margin = {"t": 8, "b": 30}
    return figure(
        dimension.name, [trace], 230, xaxis=xaxis, yaxis=score_axis(words(metric)), margin=margin
    )


def parallel_figure(lane: Lane, metric: str) -> Html:
    """Plain lines: Plotly's own kind takes WebGL contexts, which many families would use up."""
    trials = thinned(lane.leaders, _MOST_LINES)
    scores = Dimension(words(metric), {r.number: r.score or 0.0 for r in lane.leaders})
    dimensions = [*lane.dimensions, scores]
    ends = [(min(each.places.values()), max(each.places.values())) for each in dimensions]
    columns = list(range(len(dimensions)))

    def path(records: Sequence[TrialRecord]) -> tuple[list[int | None], list[float | None]]:
        heights: list[float | None] = []
        for number in (record.number for record in records):
            heights += [
                round(d.share(d.places[number], *end), 3) if number in d.places else _INACTIVE
                for d, end in zip(dimensions, ends, strict=True)
            ]
            heights.append(None)
        return [*columns, None] * len(records), heights

    traces = []
    for quarter in (3, 2, 1, 0):
        if own := [r for n, r in enumerate(trials) if n and 4 * n // len(trials) == quarter]:
            traces.append(line(_QUARTERS[quarter], *path(own), color=_SHADES[quarter], width=1.2))
    traces.append(line(f"trial {trials[0].number}", *path(trials[:1]), color=ORANGE, width=3))
    marks = [
        {"x": x, "y": y, "text": text, "showarrow": False, "bgcolor": "rgba(255,255,255,0.85)"}
        for x, (dimension, end) in enumerate(zip(dimensions, ends, strict=True))
        for y, text in _ticks(dimension, *end, len(lane.leaders))
    ]
    xaxis: Spec = named_axis("", [each.name for each in dimensions], gridcolor=GREY)
    return figure(
        lane.family,
        [trace | {"hoverinfo": "skip"} for trace in traces],
        360,
        xaxis=xaxis,
        yaxis={"visible": False},
        annotations=marks,
        legend={"traceorder": "reversed"},
        margin={"l": 10, "r": 10},
    )


def _ticks(dimension: Dimension, low: float, high: float, n_trials: int) -> list[tuple[float, str]]:
    if dimension.choices:
        named = thinned(list(enumerate(dimension.choices)), _MOST_TICKS)
        ticks = [(dimension.share(place, low, high), tick(name)) for place, name in named]
    else:
        ticks = [(dimension.share(end, low, high), label(f"{end:.3g}")) for end in (low, high)]
    return ticks + [(_INACTIVE, "<i>inactive</i>")] * (len(dimension.places) < n_trials)
