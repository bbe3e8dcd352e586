"""The plot of the test score against the time that a search is given."""

from collections.abc import Mapping
from pathlib import Path

from matplotlib.figure import Figure

BLENDED = ", with our blend"


def draw_contest(
    curves: Mapping[str, Mapping[float, float]], levels: Mapping[str, float], path: Path
) -> None:
    """`curves` give a score by minutes, and ours is first. `levels` need no time."""
    figure = Figure(figsize=(8, 3.8), layout="constrained")
    axes, tuners = figure.subplots(), [name for name in curves if not name.endswith(BLENDED)]
    for name, scores in curves.items():
        place = tuners.index(name.removesuffix(BLENDED))
        style = "--" if name.endswith(BLENDED) else "o-"
        looks = {"color": f"C{place}", "linewidth": 1.2 if place else 3, "markersize": 4}
        axes.plot([*scores], [100 * each for each in scores.values()], style, label=name, **looks)
    for (name, score), style in zip(levels.items(), (":", "-."), strict=True):
        axes.axhline(100 * score, color="gray", linestyle=style, linewidth=1, label=name)
    minutes = [*curves[tuners[0]]]
    axes.set(xscale="log", xlabel="minutes allowed, on two cores")
    axes.set_ylabel("test balanced accuracy (%), mean of the tasks")
    axes.set_xticks(minutes, [f"{each:g}" for each in minutes])
    axes.minorticks_off()
    axes.spines[["top", "right"]].set_visible(False)
    figure.legend(loc="outside right center", frameon=False)
    figure.savefig(path, dpi=130)
