"""What the report's Plotly figures share. They are plain dictionaries, which are quick to build."""

import json
from collections.abc import Sequence
from html import escape
from typing import Any, TypeVar

from eegsweep.report._markup import Html, assignments, decimal, tag
from eegsweep.store import TrialRecord

Spec = dict[str, Any]
_Item = TypeVar("_Item")

BLUE, PALE, ORANGE, GREY = "#1f5fa8", "#8fb3dc", "#d9730d", "#9aa4b1"
MOST_POINTS = 500
_LONGEST_TICK = 24
_AXIS = {
    "automargin": True,
    "ticklabeloverflow": "allow",  # or Plotly hides a long label at an end of the axis
    "minorloglabels": "complete",
    "gridcolor": "#e9edf2",
    "zeroline": False,
    "title": {"standoff": 10},
}
TEMPLATE = {
    "layout": {
        "font": {"family": "system-ui, sans-serif", "size": 12, "color": "#39434f"},
        "colorway": [BLUE, ORANGE, "#2a9170", "#a5499b", "#c23b3b", "#5bb1d6", "#8a6d3b", GREY],
        "margin": {"l": 55, "r": 20, "t": 30, "b": 45},
        "hovermode": "closest",
        "hoverlabel": {"align": "left"},
        "legend": {"orientation": "h", "x": 0, "y": 1.02, "yanchor": "bottom"},
        "xaxis": _AXIS,
        "yaxis": _AXIS,
    }
}


def figure(title: str, traces: list[Spec], height: int = 340, **layout: Any) -> Html:
    spec = script_json({"data": traces, "layout": {"height": height, **layout}})
    plot = Html(f'<div class="plot"></div><script type="application/json">{spec}</script>')
    return tag("figure", title and tag("figcaption", title), plot)


def script_json(value: Any) -> str:
    """With no `<`, nothing in it can end the script that holds it."""
    return json.dumps(value, separators=(",", ":"), allow_nan=False).replace("<", "\\u003c")


def label(*lines: str) -> str:
    """Plotly reads tags and entities in its labels."""
    return "<br>".join(escape(line, quote=False) for line in lines)


def tick(text: str) -> str:
    half = _LONGEST_TICK // 2
    return label(text if len(text) <= _LONGEST_TICK else f"{text[: half - 1]}…{text[-half:]}")


def axis(title: str, **more: Any) -> Spec:
    return {"title": {"text": label(title)}, **more}


def score_axis(title: str) -> Spec:
    """Around a single score, Plotly would show a range that no score can have."""
    limits = {"clipmin": -1.02 if title.endswith("kappa") else -0.02, "clipmax": 1.02}
    return axis(title, autorangeoptions=limits)


def named_axis(title: str, names: Sequence[str], **more: Any) -> Spec:
    """Names at 0, 1, 2 and so on. As categories, Plotly would take some for numbers or dates."""
    ticks = {"tickvals": list(range(len(names))), "ticktext": [*map(tick, names)]}
    return axis(title, **{"range": [-0.5, len(names) - 0.5], **ticks, **more})


def dots(
    name: str, x: Sequence[Any], y: Sequence[Any], hover: Sequence[str], **marker: Any
) -> Spec:
    return {
        "type": "scatter",
        "mode": "markers",
        "name": label(name),
        "x": x,
        "y": y,
        "hovertext": hover,
        "hoverinfo": "text",
        "marker": {"size": 7, **marker},
    }


def line(name: str, x: Sequence[Any], y: Sequence[Any], **style: Any) -> Spec:
    """One with no name is a guide, and stays out of the legend."""
    trace = {"type": "scatter", "mode": "lines", "x": x, "y": y, "line": style}
    if name:
        return trace | {"name": label(name), "hoverinfo": "x+y"}
    return trace | {"showlegend": False, "hoverinfo": "skip"}


def about(record: TrialRecord) -> str:
    given = {k: v for k, v in record.params.items() if (k, v) != ("window", None)}
    return label(f"trial {record.number}: {decimal(record.score)}", *assignments(given))


def thinned(items: Sequence[_Item], most: int = MOST_POINTS) -> list[_Item]:
    """Evenly spaced, with the first and the last."""
    if len(items) <= most:
        return list(items)
    return [items[place * (len(items) - 1) // (most - 1)] for place in range(most)]
