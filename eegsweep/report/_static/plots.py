"""Draw the part of Plotly's figures that the report uses. Any other kind of trace is an error."""

import re
from html import unescape
from itertools import cycle

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, PercentFormatter, StrMethodFormatter

from eegsweep.report._figures.plotting import TEMPLATE, Spec

_POINTS = 0.75  # in a pixel
_INCHES, _PIXELS_AN_INCH = 6.4, 96
_STEPS = {"hv": "steps-post", "vh": "steps-pre", "linear": "default"}
_DASHES = {"dot": ":", "dash": "--", "solid": "-"}
_SYMBOLS = {"circle": "o", "diamond": "D", "x-thin-open": "x", "circle-open": "o", "star": "*"}
_LETTERS_ACROSS = 70  # that fit beneath a plot


def draw_plot(spec: Spec, title: str) -> Figure:
    """Draws one of the report's Plotly figures with Matplotlib.

    The title names an x axis that has no name, and is otherwise left to a caption.
    """
    layout = spec["layout"]
    height = max(2.2, layout["height"] / _PIXELS_AN_INCH)
    is_parallel = not layout.get("yaxis", {}).get("visible", True)
    width = max(_INCHES, 0.95 * len(layout["xaxis"]["tickvals"]) if is_parallel else 0)
    figure = Figure(figsize=(width, height), layout="constrained")
    axes, colours = figure.subplots(), cycle(TEMPLATE["layout"]["colorway"])
    draw = {"scatter": _scatter, "bar": _bars, "heatmap": _heatmap}
    for trace, colour in zip(spec["data"], colours, strict=False):
        draw[trace["type"]](axes, trace, colour)
    for mark in layout.get("annotations", ()):
        box = {"facecolor": "white", "alpha": 0.85, "linewidth": 0, "pad": 1}
        side = mark.get("xanchor", "center")
        axes.text(mark["x"], mark["y"], _text(mark["text"]), ha=side, va="center", bbox=box)
    for side in "xy":
        _axis(axes, side, layout.get(f"{side}axis", {}))
    axes.set_xlabel(axes.get_xlabel() or title.replace("$", r"\$"))
    axes.set_axisbelow(True)
    axes.spines[["top", "right"]].set_visible(False)
    if layout.get("showlegend", len(spec["data"]) > 1):
        _legend(figure, axes)
    return figure


def _text(label: str) -> str:
    """With no sign that Matplotlib would take for mathematics."""
    return unescape(re.sub("</?[ib]>", "", label.replace("<br>", "\n"))).replace("$", r"\$")


def _name(trace: Spec) -> str:
    """The space keeps a name that starts with `_` in the legend."""
    return f" {_text(trace['name'])}" if trace.get("name") and trace.get("showlegend", 1) else ""


def _scatter(axes: Axes, trace: Spec, colour: str) -> None:
    x, y = (np.array(trace[side], dtype=float) for side in "xy")  # a gap is NaN
    style, marker = trace.get("line", {}), trace.get("marker", {})
    colour = style.get("color", colour)
    if has_lines := "lines" in trace["mode"]:
        axes.plot(
            x,
            y,
            color=colour,
            linewidth=_POINTS * style.get("width", 2),
            linestyle=_DASHES[style.get("dash", "solid")],
            drawstyle=_STEPS[style.get("shape", "linear")],
            label=_name(trace),
        )
    if "markers" in trace["mode"]:
        symbol = marker.get("symbol", "circle")
        axes.scatter(
            x,
            y,
            (_POINTS * np.array(marker.get("size", 6))) ** 2,
            marker.get("color", colour),
            marker=_SYMBOLS[symbol],
            alpha=marker.get("opacity"),
            linewidths=1 if symbol.endswith("open") else 0,
            label="" if has_lines else _name(trace),
            zorder=3,
        )


def _bars(axes: Axes, trace: Spec, colour: str) -> None:
    style = {"color": trace.get("marker", {}).get("color", colour), "label": _name(trace)}
    if trace.get("orientation") == "h":
        axes.barh(trace["y"], trace["x"], trace.get("width", 0.8), **style)
    else:
        axes.bar(trace["x"], trace["y"], trace.get("width", 0.8), **style)


def _heatmap(axes: Axes, trace: Spec, colour: str) -> None:
    values, low, high = np.array(trace["z"], dtype=float), trace["zmin"], trace["zmax"]
    shades = LinearSegmentedColormap.from_list("", [*map(tuple, trace["colorscale"])])
    edges = (np.arange(n + 1) - 0.5 for n in values.shape[::-1])
    cells = axes.pcolormesh(*edges, values, cmap=shades, vmin=low, vmax=high, edgecolors="white")
    for (y, x), value in np.ndenumerate(values):
        ink = "white" if value - low > 0.6 * (high - low) else "black"
        axes.text(x, y, _text(trace["text"][y][x]), ha="center", va="center", color=ink)
    if trace.get("showscale", True):
        axes.figure.colorbar(cells, label=_text(trace["colorbar"]["title"]["text"]))


def _axis(axes: Axes, side: str, spec: Spec) -> None:
    own = axes.xaxis if side == "x" else axes.yaxis
    axes.set(**{f"{side}label": _text(spec.get("title", {}).get("text", ""))})
    if spec.get("type") == "log":
        axes.set(**{f"{side}scale": "log"})
        low, high = own.get_data_interval()
        own.set_major_locator(LogLocator(subs=(1,) if high > 100 * low else (1, 2, 5)))
        own.set_major_formatter(StrMethodFormatter("{x:,g}"))
        own.set_minor_formatter("")
    if "tickvals" in spec:
        labels = [_text(str(each)) for each in spec.get("ticktext") or spec["tickvals"]]
        room = _LETTERS_ACROSS * axes.figure.bbox.width / axes.figure.dpi / _INCHES
        is_crowded = side == "x" and len(labels) * max(map(len, labels), default=0) > room
        slant: Spec = {"rotation": 35, "ha": "right", "rotation_mode": "anchor"}
        own.set_ticks(spec["tickvals"], labels, **(slant if is_crowded else {}))
    elif spec.get("tickformat", "").endswith("%"):
        own.set_major_formatter(PercentFormatter(1, decimals=0))
    low, high = own.get_view_interval()
    clip = spec.get("autorangeoptions", {})
    low, high = max(low, clip.get("clipmin", low)), min(high, clip.get("clipmax", high))
    low = 0 if spec.get("rangemode") == "tozero" else low
    axes.set(**{f"{side}lim": spec.get("range", (low, high))})
    if spec.get("showgrid", True):
        own.grid(color=spec.get("gridcolor", "#e9edf2"))
    if not spec.get("showticklabels", True):
        own.set_ticks([])
    own.set_visible(spec.get("visible", True))


def _legend(figure: Figure, axes: Axes) -> None:
    handles, names = axes.get_legend_handles_labels()
    if names:
        columns = max(1, min(len(names), _LETTERS_ACROSS // (4 + max(map(len, names)))))
        figure.legend(handles, names, loc="outside upper left", ncols=columns, frameon=False)
