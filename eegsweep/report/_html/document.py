"""A report as one HTML file that needs nothing else."""

from collections.abc import Iterable
from importlib.resources import files

from plotly.offline import get_plotlyjs

from eegsweep.report._figures.plotting import TEMPLATE, script_json
from eegsweep.report._markup import Html, tag

# The browser itself refuses any request, whatever a later Plotly may try.
_POLICY = (
    "default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; img-src data: blob:"
)


def document(title: str, parts: Iterable[Html]) -> bytes:
    page = f"""<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="{_POLICY}">
<link rel="icon" href="data:,">
{tag("title", f"{title} · eegsweep")}
<style>{_asset("page.css")}</style>
</head>
<body>
{tag("main", *parts)}
<script>{get_plotlyjs()}</script>
<script>const template = {script_json(TEMPLATE)};
{_asset("page.js")}</script>
</body>
</html>
"""
    return page.encode(errors="replace")  # a file's name need not be valid Unicode


def _asset(name: str) -> str:
    return files("eegsweep.report._html").joinpath(name).read_text(encoding="utf-8")
