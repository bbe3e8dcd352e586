"""Save every figure of a report's sections."""

import json
import re
import warnings
from collections import Counter
from collections.abc import Iterable, Iterator
from html import unescape
from pathlib import Path

from matplotlib import style

from eegsweep.report._markup import Html
from eegsweep.report._static.plots import draw_plot
from eegsweep.report._static.traces import draw_trace

# The page escapes all text, so each of these is one of its own tags.
_PARTS = re.compile(
    r"<(h2|h3|figcaption)>(.*?)</\1>"
    r'|<script type="application/json">(.*?)</script>|(<svg class="eeg".*?</svg>)',
    re.DOTALL,
)
# Text stays text, in fonts that journals accept.
_STYLE = {"font.size": 9, "svg.fonttype": "none", "pdf.fonttype": 42, "svg.hashsalt": "eegsweep"}
_LONGEST_NAME = 100


def save_figures(parts: Iterable[Html], folder: Path, prefix: str = "") -> list[Path]:
    """Saves each figure as SVG and PDF, named after its headings."""
    saved = []
    with style.context(["default", _STYLE]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # the SVG still has the letter
        for name, title, plot, trace in _figures("".join(parts)):
            figure = draw_plot(json.loads(plot), title) if plot else draw_trace(trace)
            for path in (folder / f"{prefix}{name}.{suffix}" for suffix in ("svg", "pdf")):
                figure.savefig(path)
                saved.append(path)
    return saved


def _figures(page: str) -> Iterator[tuple[str, str, str, str]]:
    """Each one's file name and title, with its Plotly JSON or else its SVG."""
    headings, counts = dict[str, str](), Counter[str]()
    for kind, text, plot, trace in _PARTS.findall(page.encode(errors="replace").decode()):
        if kind:
            headings = ({} if kind == "h2" else headings) | {kind: unescape(text)}
            continue
        titles = [headings.get("h2", ""), headings.get("h3", ""), headings.pop("figcaption", "")]
        name = "-".join(re.findall(r"\w+", " ".join(titles).lower(), re.ASCII))[:_LONGEST_NAME]
        counts[name] += 1
        yield name + (f".{counts[name]}" if counts[name] > 1 else ""), titles[-1], plot, trace
