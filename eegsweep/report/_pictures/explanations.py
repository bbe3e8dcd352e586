"""The pictures with which a winner explains itself."""

import math
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure

from eegsweep.data import electrodes

_HEAD_RADIUS = 0.095  # in metres, as MNE draws it
_EQUATOR = 0.85 * _HEAD_RADIUS  # inside the outline, with room for the channels' names
_MAPS_IN_A_ROW = 3
# The darkest end is left off, so that names can be read on every colour.
_COLOURS = ListedColormap(colormaps["YlOrRd"](np.linspace(0, 0.75, 256)))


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
    """One map for each series, on one scale. Channels in one place are drawn as their mean."""
    from mne.viz import plot_topomap

    series = explanation["series"]
    spots, first, spot_of = np.unique(places, axis=0, return_index=True, return_inverse=True)
    maps = [np.bincount(spot_of, values) / np.bincount(spot_of) for values in series.values()]
    # Places on one circle, as four symmetric ones are, cannot be triangulated.
    spots = spots + np.random.default_rng(0).normal(0, 1e-5, spots.shape)
    rows = math.ceil(len(maps) / _MAPS_IN_A_ROW)
    columns = math.ceil(len(maps) / rows)
    figure = Figure(figsize=(max(7, 1.2 + 3.8 * columns), 0.5 + 4 * rows), layout="constrained")
    panels = [figure.add_subplot(rows, columns, number + 1) for number in range(len(maps))]
    for axes, name, values in zip(panels, series, maps, strict=True):
        image, _ = plot_topomap(
            values,
            spots,
            axes=axes,
            vlim=(np.min(maps), np.max(maps) + 1e-9),
            cmap=_COLOURS,
            contours=0,
            sensors=False,
            image_interp="linear",  # cubic overshoots, and shows peaks where no channel is
            res=192,
            sphere=_HEAD_RADIUS,
            show=False,
        )
        for (x, y), channel in zip(spots, first, strict=True):
            label = explanation["ticks"][channel].replace("-", "\n")
            axes.text(x, y, label, fontsize=7, ha="center", va="center", parse_math=False)
        axes.set_title(name, parse_math=False)
    figure.colorbar(image, ax=panels, shrink=0.7, label=explanation["value_label"])
    return figure


def _places(channels: list[str]) -> np.ndarray | None:
    """Each channel as seen from above: a bipolar one lies between its two electrodes.

    None if one has no known place, or if they are too few or too nearly in a line to fill a map.
    """
    known = _electrode_places()
    ends = [[name for name in electrodes(channel) if name] for channel in channels]
    if not all(pair and known.keys() >= set(pair) for pair in ends):
        return None
    places = np.round([np.mean([known[name] for name in pair], axis=0) for pair in ends], 4)
    if len(np.unique(places, axis=0)) < 4:
        return None
    narrowest = np.sqrt(abs(np.linalg.eigvalsh(np.cov(places.T))[0]))
    return places if narrowest > 0.1 * _HEAD_RADIUS else None


def _electrode_places() -> dict[str, np.ndarray]:
    """Distance from the centre is the angle from the vertex, which keeps low electrodes apart."""
    from mne.channels import make_standard_montage

    places = {}
    # The 10-10 system on a sphere, whose equator runs through FPZ, T7 and OZ.
    for name, (x, y, z) in make_standard_montage("easycap-M1").get_positions()["ch_pos"].items():
        across = math.hypot(x, y)
        radius = _EQUATOR * math.atan2(across, z) / (math.pi / 2)
        places[name.upper()] = np.array([x, y]) * radius / max(across, 1e-9)
    return places
