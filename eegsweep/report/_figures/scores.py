"""Where the winner is right and where it is wrong."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from eegsweep._wording import has_interval
from eegsweep.evaluation import (
    Curve,
    Predictions,
    Scores,
    confusion_matrix,
    roc_and_precision_recall,
)
from eegsweep.report._figures.plotting import (
    BLUE,
    GREY,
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

_MOST_NAMED_PATIENTS = 60
_UNIT_RANGE = [-0.02, 1.02]


def confusion_figure(predictions: Predictions, classes: Sequence[str]) -> Html:
    counts = confusion_matrix(predictions.labels, predictions.probabilities)
    shares = counts / np.maximum(1, counts.sum(axis=1, keepdims=True))
    cells = {
        "type": "heatmap",
        "z": shares.round(4).tolist(),
        "text": [
            [f"{count:,}<br>{share:.1%}" for count, share in zip(*row, strict=True)]
            for row in zip(counts, shares, strict=True)
        ],
        "texttemplate": "%{text}",
        "hoverinfo": "skip",
        "colorscale": [[0, "#f3f7fc"], [1, BLUE]],
        "zmin": 0,
        "zmax": 1,
        "showscale": False,
        "xgap": 2,
        "ygap": 2,
    }
    plain = {"showgrid": False, "ticks": "", "ticklabelstandoff": 6, "constrain": "domain"}
    downwards = [len(classes) - 0.5, -0.5]
    return figure(
        "",
        [cells],
        min(900, 240 + 45 * len(classes)),
        xaxis=named_axis("predicted", classes, **plain),
        yaxis=named_axis(
            "true", classes, range=downwards, scaleanchor="x", scaleratio=0.65, **plain
        ),
    )


def curve_figures(
    predictions: Predictions, classes: Sequence[str], positive: int | None
) -> list[Html]:
    """Each class against the rest. Of two classes, one says all."""
    drawn = range(len(classes)) if len(classes) > 2 else [1 if positive is None else positive]
    rocs, precisions = [], []
    for number in drawn:
        inside = predictions.labels == number
        if inside.any() and not inside.all():
            roc, precision = roc_and_precision_recall(inside, predictions.probabilities[:, number])
            rocs.append(_curve(f"{classes[number]}, AUC", roc, "linear"))
            precisions.append(_curve(f"{classes[number]}, average precision", precision, "vh"))
    if not rocs:
        return []
    rocs.append(line("", [0, 1], [0, 1], color=GREY, dash="dot", width=1))
    if len(drawn) == 1:
        precisions.append(line("", [0, 1], [inside.mean()] * 2, color=GREY, dash="dot", width=1))
    return [
        figure(
            title,
            traces,
            380,
            xaxis=axis(x, range=_UNIT_RANGE),
            yaxis=axis(y, range=_UNIT_RANGE),
            showlegend=True,
        )
        for title, traces, x, y in (
            ("ROC", rocs, "1 − specificity", "sensitivity"),
            ("Precision and recall", precisions, "recall", "precision"),
        )
    ]


def _curve(name: str, curve: Curve, shape: str) -> Spec:
    x, y = curve.x.round(4).tolist(), curve.y.round(4).tolist()
    return line(f"{name} {curve.area:.3f}", x, y, shape=shape)


def patients_figure(sides: Mapping[str, Mapping[str, Scores]], metric: str) -> Html | None:
    """`sides` holds validation's patients and then the test's. The hardest come first."""
    scores = {
        side: {
            name: score for name, own in patients.items() if (score := own.get(metric)) is not None
        }
        for side, patients in sides.items()
    }
    latest = {name: score for own in scores.values() for name, score in own.items()}
    if not latest:
        return None
    places = {name: place for place, name in enumerate(sorted(latest, key=latest.__getitem__))}
    traces = [
        dots(
            side,
            [places[name] for name in own],
            list(own.values()),
            [label(f"{name}: {decimal(score)}") for name, score in own.items()],
            size=10,
            **({"color": BLUE, "symbol": "diamond"} if side == "test" else {"color": PALE}),
        )
        for side, own in scores.items()
        if own
    ]
    is_named = len(places) <= _MOST_NAMED_PATIENTS
    xaxis = named_axis("", list(places)) if is_named else axis("patients", showticklabels=False)
    return figure("", traces, xaxis=xaxis, yaxis=score_axis(words(metric)), showlegend=True)


def intervals_figure(rows: Mapping[str, tuple[float | None, Any]], metric: str) -> Html:
    """A score and, if it has one, its interval, for each name."""
    traces = []
    for place, (score, interval) in enumerate(rows.values()):
        if interval and has_interval(interval):
            bar = line("", interval, [place, place], color=PALE, width=5)
            traces.append(bar | {"mode": "lines+markers", "marker": {"size": 5}})
        traces.append(dots("", [score], [place], [decimal(score)], color=BLUE, size=11))
    yaxis = named_axis("", list(rows), range=[len(rows) - 0.5, -0.5], ticklabelstandoff=6)
    height = 90 + 30 * len(rows)
    return figure(
        "", traces, height, xaxis=score_axis(words(metric)), yaxis=yaxis, showlegend=False
    )
