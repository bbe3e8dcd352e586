"""Predict a recording without being misled by signal that cannot be EEG.

In a window where up to a third of the channels are such, their neighbours stand in for them. Any
other such window is passed over.
"""

from collections import Counter
from dataclasses import dataclass, field
from datetime import timedelta
from typing import TYPE_CHECKING

import numpy as np

from eegsweep.data import (
    FAULTS,
    Recording,
    Screen,
    average_over,
    conform,
    seconds_of,
    some_of,
    stand_ins,
)
from eegsweep.trainables._fitted.rows import RecordingRows
from eegsweep.trainables._graph.pipeline import chunks

if TYPE_CHECKING:
    from eegsweep.trainables._fitted.model import Model

_MAINS = (50.0, 60.0)


@dataclass(frozen=True, eq=False)
class Judged:
    """What a model made of some seconds of a recording, or of a whole segment."""

    answers: np.ndarray  # (units, classes), even where they mean nothing
    seconds: np.ndarray  # the start and stop of each, in the recording's seconds
    faults: np.ndarray  # for each second, the code of why it is passed over, or 0
    replaced: np.ndarray  # (seconds, channels): whether a neighbour stood in

    @property
    def probabilities(self) -> np.ndarray:
        """Of annotated recordings. What is passed over gets the first class, which is no alarm."""
        return np.where(self.faults[:, None], np.eye(self.answers.shape[1])[0], self.answers)


def screen_of(model: "Model") -> Screen:
    mains = [hz for hz in _MAINS if any(member.hears(hz) for member in model._members)]
    return Screen.of(model.channels, model._familiarity, mains)


def judge(
    model: "Model",
    recorded: Recording,
    patient: str | None,
    units: np.ndarray | None = None,
    settled: int | None = None,
) -> Judged:
    """Predicts a recording as it was read, passing over signal that cannot be EEG.

    `units` are some of its seconds, in the model's samples. If it is still growing, only the whole
    windows within its `settled` samples are used.
    """
    recording = model._conform(recorded)
    unresampled = conform(recorded, model.channels, recorded.sfreq, model.may_lack)
    whole = np.array([[0, recording.n_samples]])
    seconds = seconds_of(whole, model.sfreq) if units is None or not model.task else units
    members, screen = model._members_for(patient), screen_of(model)
    faults = np.zeros(len(seconds), np.int8)
    replaced = np.zeros((len(seconds), len(model.channels)), bool)
    predicted, screened = [], dict[tuple[int, int], np.ndarray]()
    for member in members:
        length = member.length
        stop = recording.n_samples if settled is None else settled // length * length
        start = max(0, min(seconds[0, 0], stop - length)) // length * length
        windows = model._windows(member, np.array([[start, stop]]))
        if (key := (length, len(windows))) not in screened:
            screened[key] = _faults(screen, unresampled, windows, model.sfreq)
        codes = screened[key]
        is_lost = np.count_nonzero(codes, axis=1) > len(model.channels) // 3
        to_replace = (codes > 0) & ~is_lost[:, None]
        for row in np.flatnonzero(codes.any(axis=1)):
            first = np.searchsorted(seconds[:, 1], windows[row, 0], side="right")
            own = slice(first, np.searchsorted(seconds[:, 0], windows[row, 1]))
            faults[own] = np.maximum(faults[own], is_lost[row] * codes[row].max())
            replaced[own] |= to_replace[row]
        rows = RecordingRows(recording, windows, length, _stand_ins(model, to_replace))
        found = member.predict_rows(rows, whole)
        used = slice(None) if model.task or is_lost.all() else ~is_lost
        predicted.append(average_over(seconds if model.task else whole, windows[used], found[used]))
    return Judged(model._answer(members, predicted), seconds / model.sfreq, faults, replaced)


def _faults(screen: Screen, recording: Recording, windows: np.ndarray, sfreq: float) -> np.ndarray:
    """Of windows that are given in samples at another rate, `sfreq`."""
    ratio = recording.sfreq / sfreq
    length = min(recording.n_samples, max(1, int((windows[0, 1] - windows[0, 0]) * ratio)))
    starts = np.minimum((windows[:, 0] * ratio).astype(np.int64), recording.n_samples - length)
    rows = RecordingRows(recording, np.column_stack([starts, starts + length]), length)
    return np.concatenate([screen.faults(rows[part], recording.sfreq) for part in chunks(rows)])


def _stand_ins(model: "Model", to_replace: np.ndarray) -> np.ndarray | None:
    if not to_replace.any():
        return None
    kinds, kind = np.unique(to_replace, axis=0, return_inverse=True)
    rows = [stand_ins(model.channels, np.flatnonzero(each).tolist()) for each in kinds]
    return np.array(rows)[kind.ravel()]


@dataclass
class FaultTally:
    """How much of some recordings could not be EEG."""

    channels: tuple[str, ...]
    seconds: float = 0.0
    passed_over: float = 0.0
    _first: float | None = None
    _causes: Counter[str] = field(default_factory=Counter)
    _replaced_seconds: float = 0.0
    _replaced: Counter[str] = field(default_factory=Counter)

    def add(self, judged: Judged, offset: float = 0.0, rows: slice = slice(None)) -> None:
        faults, (starts, stops) = judged.faults[rows], judged.seconds[rows].T
        replaced, lengths = judged.replaced[rows] & (faults == 0)[:, None], stops - starts
        self.seconds += float(lengths.sum())
        self.passed_over += float(lengths[faults > 0].sum())
        self._causes.update(FAULTS[code] for code in faults[faults > 0])
        if self._first is None and faults.any():
            self._first = offset + float(starts[faults > 0][0])
        self._replaced_seconds += float(lengths[replaced.any(axis=1)].sum())
        self._replaced.update(self.channels[row] for row in np.nonzero(replaced)[1])

    def warnings(self, name: str) -> list[str]:
        found, total = [], f"of its {self.seconds:,.0f} s"
        if self._first is not None:
            causes = ", ".join(cause for cause, _ in self._causes.most_common())
            outcome = "No seizure can be found there."
            if self.passed_over >= self.seconds:
                outcome = "Nothing is left, so its label and probabilities mean nothing."
            found.append(
                f"{name}: {self.passed_over:,.0f} {total} are passed over, first at "
                f"{timedelta(seconds=round(self._first))}, because the signal cannot be EEG "
                f"({causes}). {outcome}"
            )
        if channels := [channel for channel, _ in self._replaced.most_common()]:
            found.append(
                f"{name}: for {self._replaced_seconds:,.0f} {total}, neighbours stand in for "
                f"channels that cannot be EEG: {some_of(channels, 8)}."
            )
        return found
