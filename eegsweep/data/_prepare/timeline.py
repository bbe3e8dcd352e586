"""Label time by its distance from a patient's seizures, across all of their files."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from eegsweep.data._core.recording import Recording
from eegsweep.data._core.seizures import Interval, merged

Stretch = tuple[float, float, int]  # start and stop in seconds, and the class's number

CLASSES = {
    "detection": ("background", "seizure"),
    "prediction": ("interictal", "preictal"),
    "stages": ("interictal", "preictal", "ictal", "postictal"),
}
_CLOCK_SLACK = 15.0  # seconds by which consecutive files may overlap, or part a seizure


@dataclass(frozen=True)
class Rules:
    """The lengths of the preictal, postictal and unlabelled time around a seizure.

    They are in seconds. None takes the task's own value.
    """

    preictal: float = 1500
    horizon: float | None = None
    postictal: float = 1500
    gap: float | None = None
    widen: float = 0
    skip_first: float = 0

    def reach_across_files(self, task: str) -> bool:
        return task != "detection" or bool(self.gap or self.widen or self.skip_first)


def on_one_clock(recordings: Sequence[Recording]) -> bool:
    """Whether their starts are known and believable: one patient is not recorded twice at once."""
    if any(each.start is None for each in recordings):
        return False
    spans = sorted((each.start or 0.0, each.seconds) for each in recordings)
    return all(
        later >= start + seconds - min(_CLOCK_SLACK, seconds / 2)
        for (start, seconds), (later, _) in pairwise(spans)
    )


def label_timeline(recordings: Sequence[Recording], task: str, rules: Rules) -> list[list[Stretch]]:
    """The stretches of each of some recordings that are on one clock, or of a single one."""
    origin = min(each.start or 0.0 for each in recordings)
    starts = [(each.start or 0.0) - origin for each in recordings]
    seizures = merged(
        (start + onset, start + offset)
        for each, start in zip(recordings, starts, strict=True)
        for onset, offset in each.seizures or ()
    )
    layers = _layers(seizures, task, rules)
    return [
        _paint(layers, start, each.seconds, CLASSES[task])
        for each, start in zip(recordings, starts, strict=True)
    ]


def _layers(
    seizures: list[Interval], task: str, rules: Rules
) -> list[tuple[str | None, list[Interval]]]:
    """Each covers those before it. A name that the task lacks leaves its time unlabelled."""
    widened = [(onset - rules.widen, offset + rules.widen) for onset, offset in seizures]
    skipped = [
        w for w, (onset, _) in zip(widened, seizures, strict=True) if onset < rules.skip_first
    ]
    if task == "detection":
        gap = rules.gap or 0
        near = [(onset - gap, offset + gap) for onset, offset in widened]
        return [(None, near), ("seizure", widened), (None, skipped)]
    gap = 3600 if rules.gap is None else rules.gap
    horizon = (300 if task == "prediction" else 0) if rules.horizon is None else rules.horizon
    whole = merged(widened, _CLOCK_SLACK)
    lead = horizon + rules.preictal
    return [
        (None, [(onset - lead - gap, offset + rules.postictal + gap) for onset, offset in whole]),
        ("preictal", [(onset - lead, onset - horizon) for onset, _ in whole]),
        (None, [(onset - horizon, offset) for onset, offset in whole]),
        ("postictal", [(offset, offset + rules.postictal) for _, offset in whole]),
        ("ictal", widened),
        (None, skipped),
    ]


def _paint(
    layers: list[tuple[str | None, list[Interval]]],
    start: float,
    seconds: float,
    classes: Sequence[str],
) -> list[Stretch]:
    local = [(name, np.round(np.reshape(spans, (-1, 2)) - start, 6)) for name, spans in layers]
    ends = np.concatenate([[0, seconds], *(spans.ravel() for _, spans in local)])
    edges = np.unique(ends.clip(0, seconds))
    middles = (edges[:-1] + edges[1:])[:, None] / 2
    labels = np.zeros(len(middles), int)
    for name, spans in local:
        covered = ((spans[:, 0] < middles) & (middles < spans[:, 1])).any(axis=1)
        labels[covered] = classes.index(name) if name in classes else -1
    changes = np.r_[0, np.flatnonzero(np.diff(labels)) + 1, len(labels)]
    return [
        (float(edges[first]), float(edges[last]), int(labels[first]))
        for first, last in pairwise(changes)
        if labels[first] >= 0
    ]
