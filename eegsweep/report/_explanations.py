"""The pictures with which a winner explains itself."""

import math
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from eegsweep.data._channels import electrodes

_HEAD_RADIUS = 0.095  # in metres, as MNE draws it


def draw_explanation(explanation: dict[str, Any], folder: Path) -> Path:
    """Takes an `Explanation`'s fields. Channels with no known place get bars instead of a map."""
    is_map = explanation["kind"] == "scalp"
    places = _places(explanation["ticks"]) if is_map else None
    if places is not None:
        figure = _scalp_maps(explanation, places)
    else:
        figure = _lines(explanation) if explanation["kind"] == "lines" else _bars(explanation)
    figure.suptitle(explanation["title"], parse_math=False)
    path = folder / f"{explanation['name']}.png"
    figure.savefig(path, dpi=130)
    return path


def _bars(explanation: dict[str, Any]) -> Figure:
    ticks, series = explanation["ticks"], explanation["series"]
    height = 1.6 + len(ticks) * max(0.22, 0.13 * len(series))
    figure = Figure(figsize=(7, max(3, height)), layout="constrained")
    axes, thickness = figure.subplots(), 0.8 / len(series)
    for number, (name, values) in enumerate(series.items()):
        axes.barh(np.arange(len(ticks)) + number * thickness, values, thickness, label=name)
    axes.set_yticks(np.arange(len(ticks)) + 0.4 - thickness / 2, ticks, parse_math=False)
    axes.set(xlabel=explanation["value_label"], ylabel=explanation["tick_label"])
    axes.margins(y=0.01)
    axes.invert_yaxis()
    return _with_legend(figure, series)


def _lines(explanation: dict[str, Any]) -> Figure:
    figure = Figure(figsize=(8, 3.5), layout="constrained")
    axes = figure.subplots()
    for name, values in explanation["series"].items():
        axes.plot(explanation["ticks"], values, marker=".", label=name)
    axes.set(xlabel=explanation["tick_label"], ylabel=explanation["value_label"])
    return _with_legend(figure, explanation["series"])


def _with_legend(figure: Figure, series: dict[str, Any]) -> Figure:
    if len(series) > 1:
        for text in figure.legend(loc="outside right center", frameon=False).get_texts():
            text.set_parse_math(False)
    return figure


def _scalp_maps(explanation: dict[str, Any], places: np.ndarray) -> Figure:
    from mne.viz import plot_topomap

    series = explanation["series"]
    figure = Figure(figsize=(1.2 + 3.4 * len(series), 4), layout="constrained")
    panels = figure.subplots(1, len(series), squeeze=False)[0]
    limits = (np.min(list(series.values())), np.max(list(series.values())) + 1e-9)
    for axes, (name, values) in zip(panels, series.items(), strict=True):
        image, _ = plot_topomap(
            np.array(values),
            places,
            axes=axes,
            names=explanation["ticks"],
            vlim=limits,
            cmap="YlOrRd",
            contours=0,
            sphere=_HEAD_RADIUS,
            show=False,
        )
        axes.set_title(name, parse_math=False)
    figure.colorbar(image, ax=panels, shrink=0.7, label=explanation["value_label"])
    return figure


def _places(channels: list[str]) -> np.ndarray | None:
    """Each channel as seen from above: a bipolar one lies between its two electrodes."""
    from mne.channels import make_standard_montage

    montage = make_standard_montage("spherical_1005").get_positions()["ch_pos"]
    known = {name.upper(): place for name, place in montage.items()}
    places = []
    for channel in channels:
        ends = [name for name in electrodes(channel) if name]
        if not all(name in known for name in ends):
            return None
        x, y, z = np.mean([known[name] for name in ends], axis=0)
        across = math.hypot(x, y)
        radius = _HEAD_RADIUS * math.atan2(across, z) / (math.pi / 2)
        places.append(np.array([x, y]) * radius / max(across, 1e-9))
    is_drawable = len(np.unique(np.round(places, 4), axis=0)) == len(places) >= 4
    return np.array(places) if is_drawable else None
