"""Draw a report's page of EEG, from its SVG and the page's style sheet."""

import re
from importlib.resources import files
from xml.etree.ElementTree import Element

from defusedxml.ElementTree import fromstring
from fontTools.pens.recordingPen import RecordingPen
from fontTools.svgLib.path import parse_path
from matplotlib.figure import Figure
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from matplotlib.transforms import Affine2D

_POINTS = 0.72  # in one of the picture's units
_SIDES = {"start": "left", "middle": "center", "end": "right"}


def draw_trace(svg: str) -> Figure:
    root, styles = fromstring(svg), _styles()
    width, height = map(float, root.attrib["viewBox"].split()[2:])
    figure = Figure(figsize=(width * _POINTS / 72, height * _POINTS / 72))
    axes = figure.add_axes((0, 0, 1, 1), xlim=(0, width), ylim=(height, 0))
    axes.set_axis_off()
    for part in root:
        if part.tag == "text":
            x, y, side = (
                float(part.attrib["x"]),
                float(part.attrib["y"]),
                part.attrib["text-anchor"],
            )
            axes.text(x, y, part.text or "", ha=_SIDES[side], size=11 * _POINTS, parse_math=False)
            continue
        style = {k: v for kind in part.attrib["class"].split() for k, v in styles.get(kind, ())}
        patch = PathPatch(
            _path(part),
            facecolor=style.get("fill", "none"),
            edgecolor=style.get("stroke", "none"),
            linewidth=_POINTS * float(style.get("stroke-width", 1)),
            linestyle="--" if "stroke-dasharray" in style else "-",
            alpha=float(style["fill-opacity"]) if "fill-opacity" in style else None,
            joinstyle="round",
        )
        axes.add_artist(patch)
    return figure


def _styles() -> dict[str, list[tuple[str, str]]]:
    """The properties of each class inside `.eeg`."""
    sheet = files("eegsweep.report._html").joinpath("page.css").read_text(encoding="utf-8")
    for name, value in re.findall(r"(--\w+): (#\w+)", sheet):
        sheet = sheet.replace(f"var({name})", value)
    return {
        kind: re.findall(r"([\w-]+): ([^;]+);", properties)
        for selectors, properties in re.findall(r"(.+)\{(.*)\}", sheet)
        for kind in re.findall(r"\.eeg \.(\w+)", selectors)
    }


def _path(part: Element) -> Path:
    """It has only straight lines."""
    parse_path(part.attrib["d"], pen := RecordingPen())
    codes = {"moveTo": Path.MOVETO, "lineTo": Path.LINETO, "closePath": Path.CLOSEPOLY}
    steps = [(at[0] if at else (0, 0), codes[verb]) for verb, at in pen.value if verb != "endPath"]
    path = Path([point for point, _ in steps], [code for _, code in steps])
    if matrix := part.get("transform", "").removeprefix("matrix(").rstrip(")"):
        return path.transformed(Affine2D.from_values(*map(float, matrix.split())))
    return path
