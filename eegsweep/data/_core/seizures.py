"""Turn the seizures that a file lists into those that a recording holds."""

from collections.abc import Iterable
from dataclasses import replace

from eegsweep.data._core.recording import Recording

Interval = tuple[float, float]


def with_seizures(
    recording: Recording, listed: Iterable[Interval], warnings: list[str]
) -> Recording:
    """Cuts them to the recording, with a warning. The reader has checked each one's order."""
    inside = []
    for onset, offset in listed:
        cut = (max(0.0, float(onset)), min(float(offset), recording.seconds))
        if cut[0] < cut[1]:
            inside.append(cut)
        # Under a second is rounding: labels are often in whole seconds.
        if cut[0] >= cut[1] or onset <= -1 or offset >= recording.seconds + 1:
            warnings.append(
                f"{recording.name} lasts {recording.seconds:g} s, but has a seizure from {onset:g} "
                f"to {offset:g} s. It is {'cut to fit' if cut[0] < cut[1] else 'left out'}."
            )
    return replace(recording, seizures=tuple(merged(inside)))


def merged(intervals: Iterable[Interval], gap: float = 0.0) -> list[Interval]:
    """In order, with those that overlap or are at most `gap` apart joined."""
    joined: list[Interval] = []
    for start, stop in sorted(intervals):
        if joined and start - joined[-1][1] <= gap:
            joined[-1] = (joined[-1][0], max(joined[-1][1], stop))
        else:
            joined.append((start, stop))
    return joined
