"""Bring a user's input to a model, and say where it leaves what the model is known to do."""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from eegsweep._errors import InputError
from eegsweep.data import (
    FAULTS,
    FRAME_SECONDS,
    FRAMES,
    EventRule,
    Recording,
    canonical,
    rows_used,
    sample_frames,
    some_of,
)
from eegsweep.features import LEAST_SECONDS
from eegsweep.trainables._fitted.judging import screen_of

if TYPE_CHECKING:
    from eegsweep.trainables._fitted.model import Model


@dataclass(frozen=True)
class Admitted:
    """A user's recording at a model's channels and rate, with any warnings about it."""

    recording: Recording  # conformed
    unfamiliar: bool
    warnings: list[str]


def admit(model: "Model", recording: Recording) -> Admitted:
    conformed = model._conform(recording)
    warnings, phrases = lacking(conformed), []
    if model.uses_ica and recording.seconds < LEAST_SECONDS:
        warnings.append(f"{recording.name} is too short for ICA, so it is not cleaned.")
    if known := model._familiarity:
        rows = rows_used(recording, model.channels)
        names = [canonical(recording.channels[row]) for row in rows]
        with np.errstate(all="ignore"):  # NaN is refused, with its place, when it is predicted
            phrases = known.differences(sample_frames(conformed, FRAMES), model.sfreq)
            phrases += known.faults(sample_frames(recording, FRAMES)[:, rows], names)
    warnings += [f"{recording.name}: {_unlike(phrases)}"] if phrases else []
    return Admitted(conformed, bool(phrases), warnings)


def lacking(conformed: Recording) -> list[str]:
    """A warning if it lacked channels."""
    warning = (
        f"{conformed.name}: It lacks the channels {', '.join(conformed.filled)}, "
        "so their neighbours stand in for them."
    )
    return [warning] if conformed.filled else []


def unchecked(model: "Model") -> list[str]:
    """A warning if the model cannot say that anything is unfamiliar."""
    warning = (
        "This model is from an earlier release and keeps no summary of its training data, so it "
        "cannot tell unfamiliar input. A new sweep's model can."
    )
    return [] if model._familiarity else [warning]


def unfamiliar_windows(model: "Model", windows: np.ndarray) -> list[str]:
    """A warning if (windows, channels, samples), taken together, are unlike the training data."""
    if (known := model._familiarity) is None:
        return []
    frames = windows[:: math.ceil(len(windows) / FRAMES), :, : round(FRAME_SECONDS * model.sfreq)]
    phrases = known.differences(frames, model.sfreq) + known.faults(frames, model.channels)
    return [_unlike(phrases)] if phrases else []


def faulty_windows(model: "Model", windows: np.ndarray) -> list[str]:
    """A warning that names those of (windows, channels, samples) that cannot be EEG."""
    codes = screen_of(model).faults(windows, model.sfreq).max(axis=1)
    named = [f"{row} ({FAULTS[codes[row]]})" for row in np.flatnonzero(codes)]
    warning = (
        f"Windows with channels that cannot be EEG, whose answers may be wrong: {some_of(named)}."
    )
    return [warning] if named else []


def _unlike(phrases: list[str]) -> str:
    return (
        "The signal is unlike the model's training data, so its answer may be wrong: "
        f"{'; '.join(phrases)}."
    )


def event_rule(model: "Model", false_alarms: float | None) -> tuple[EventRule | None, list[str]]:
    """The model's own rule, or the one for so many false alarms a day; and warnings."""
    if false_alarms is None:
        return model._event_rule, []
    rule = rule_to_tune(model, false_alarms)
    if model._alarm_curve is None:
        raise InputError(
            "This model keeps no curve of false alarms: it is from an earlier release, or was "
            "split or scored by window. Leave --false-alarms out, or run a new sweep."
        )
    return model._alarm_curve.rule_for(false_alarms, rule)


def rule_to_tune(model: "Model", false_alarms: float) -> EventRule:
    """The model's rule. Raises InputError if it has none, or if the rate cannot be one."""
    if not 0 <= false_alarms < math.inf:
        raise InputError(f"--false-alarms is {false_alarms:g}. Give a number a day, 0 or more.")
    if model._event_rule is None:
        raise InputError("--false-alarms needs a model of the detection task. Leave it out.")
    return model._event_rule
