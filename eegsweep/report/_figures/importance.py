"""Each parameter's share of the scores' variance, over the band that chance alone would give."""

from collections.abc import Mapping

from eegsweep._results.findings import ParameterImportance
from eegsweep.report._figures.plotting import BLUE, GREY, axis, figure, named_axis
from eegsweep.report._markup import Html

_BAND = "#e3e8ee"


def importance_figure(family: str, found: Mapping[str, ParameterImportance]) -> Html:
    own, bar = list(found.values()), {"type": "bar", "orientation": "h", "hoverinfo": "skip"}
    places = list(range(len(own)))
    band = {"name": "what chance alone could give", "y": places, "width": 0.8}
    band |= {"x": [each["chance"] for each in own], "marker": {"color": _BAND}}
    shares = {"x": [each["share"] for each in own], "y": places, "width": 0.4, "showlegend": False}
    shares["marker"] = {"color": [BLUE if each["beyond_noise"] else GREY for each in own]}
    verdicts = [
        {
            "x": max(each["share"], each["chance"]),
            "y": place,
            "text": f"{each['share']:.2f}" + ("" if each["beyond_noise"] else ", cannot tell"),
            "xanchor": "left",
            "showarrow": False,
        }
        for place, each in enumerate(own)
    ]
    return figure(
        family,
        [bar | band, bar | shares],
        height=110 + 28 * len(own),
        barmode="overlay",
        showlegend=True,
        annotations=verdicts,
        xaxis=axis("share of the scores' variance", range=[0, 1.35], tickvals=[0, 0.5, 1]),
        yaxis=named_axis("", [*found], range=[len(own) - 0.5, -0.5], showgrid=False),
    )
