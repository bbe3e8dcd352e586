"""Seizures found against false alarms a day."""

import math
from collections.abc import Mapping

from eegsweep.data import AlarmCurve
from eegsweep.report._figures.plotting import BLUE, GREY, ORANGE, Spec, axis, dots, figure, line
from eegsweep.report._markup import Html

_TICKS = (0, 1, 3, 10, 30, 100, 300, 1000, 3000)


def alarms_figure(curves: Mapping[str, AlarmCurve], threshold: float) -> Html:
    """The first curve is the one to read. The point of the threshold is marked on each."""
    traces: list[Spec] = []
    marks, widest = [], 1.0
    for (name, curve), color in zip(curves.items(), (BLUE, GREY), strict=False):
        # Logarithmic, but with a place for no false alarm at all.
        x = [round(math.log10(1 + rate), 4) for rate in curve.per_day]
        at = min(range(len(x)), key=lambda point: abs(curve.thresholds[point] - threshold))
        widest = max(widest, x[-1] if curve.seizures else x[at])
        if not curve.seizures:
            upright = line(f"{name}, by the rule in use", [x[at]] * 2, [0, 1], color=color)
            traces.append(upright | {"hoverinfo": "skip"})
            continue
        y = [round(found / curve.seizures, 4) for found in curve.found]
        hover = [
            f"threshold {level:g}: {found} of {curve.seizures} found, {rate:,.1f} false a day"
            for level, found, rate in zip(curve.thresholds, curve.found, curve.per_day, strict=True)
        ]
        steps = line(name, x, y, color=color, shape="hv")
        traces.append(steps | {"hovertext": hover, "hoverinfo": "text"})
        marks.append((x[at], y[at], hover[at]))
    if marks:
        xs, ys, texts = zip(*marks, strict=True)
        traces.append(dots("the rule in use", xs, ys, texts, color=ORANGE, size=12))
    ticks = {"tickvals": [math.log10(1 + n) for n in _TICKS], "ticktext": [*map(str, _TICKS)]}
    return figure(
        "",
        traces,
        xaxis=axis("false alarms a day", range=[-0.05, widest + 0.1], **ticks),
        yaxis=axis("seizures found", range=[-0.04, 1.04], tickformat=".0%"),
        showlegend=True,
    )
