"""What a model made of one recording: SzCORE's events.tsv, and probability over time."""

from collections.abc import Sequence
from datetime import UTC, datetime
from pathlib import Path

import numpy as np

from eegsweep._results.models import DetectedEvent
from eegsweep.data import EventRule, Recording

_COLUMNS = "onset duration eventType confidence channels dateTime recordingDuration"
_MOST_POINTS = 4000


def write_events(events: Sequence[DetectedEvent], recording: Recording, path: Path) -> None:
    began = "n/a"
    if recording.start is not None:
        began = f"{datetime.fromtimestamp(recording.start, UTC):%Y-%m-%d %H:%M:%S}"
    length = f"{recording.seconds:.2f}"
    rows = [
        [f"{event['onset']:.2f}", f"{event['duration']:.2f}", "sz", f"{event['confidence']:.2f}"]
        for event in events
    ] or [["0.00", length, "bckg", "n/a"]]
    lines = [_COLUMNS.split(), *([*row, "n/a", began, length] for row in rows)]
    path.write_text("".join("\t".join(line) + "\n" for line in lines), encoding="utf-8")


def draw_timeline(
    probabilities: np.ndarray,
    classes: Sequence[str],
    rule: EventRule | None,
    title: str,
    path: Path,
) -> None:
    """The probabilities are one row a second. Of two classes, only the second is drawn."""
    from matplotlib.figure import Figure

    n = len(probabilities)
    unit, size = ("hours", 3600) if n > 4 * 3600 else ("minutes", 60) if n > 300 else ("seconds", 1)
    firsts = np.arange(0, n, -(-n // _MOST_POINTS))
    figure = Figure(figsize=(10, 3), layout="constrained")
    axes = figure.subplots()
    for number in range(len(classes) == 2, len(classes)):
        values = rule.smoothed(probabilities[:, number]) if rule else probabilities[:, number]
        # Peaks, so that a short seizure stays visible in a long recording.
        peaks = np.maximum.reduceat(values, firsts)
        axes.stairs(peaks, np.r_[firsts, n] / size, baseline=None, label=classes[number])
    if rule:
        axes.axhline(rule.threshold, color="grey", linestyle=":", label="threshold")
        for number, (onset, offset) in enumerate(rule.events(probabilities[:, 1])):
            label = "detected" if number == 0 else None
            axes.axvspan(onset / size, offset / size, color="tab:red", alpha=0.25, label=label)
    axes.set(xlim=(0, n / size), ylim=(0, 1.02), xlabel=unit, ylabel="probability")
    axes.set_title(title, parse_math=False)
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
    figure.savefig(path, dpi=130)
