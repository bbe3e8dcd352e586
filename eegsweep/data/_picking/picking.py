"""Choosing a file's EEG among its signals, by the same rules in every format."""

import re
from collections import defaultdict
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from eegsweep._errors import InputError
from eegsweep.data._core.channels import canonical, electrodes
from eegsweep.data._core.messages import some_of
from eegsweep.data._picking.kinds import LABELS, may_be_an_input, other_kinds

_MOST_CLASSES = 10


class NoEegError(InputError):
    """A file is sound, but holds no EEG, as a hypnogram does. A folder can do without it."""


class Picked(NamedTuple):
    """The signals of a file that were taken as EEG, and why each other was left out."""

    rows: list[int]
    channels: tuple[str, ...]
    left_out: tuple[tuple[str, str], ...]  # as `Recording.left_out`


@dataclass(frozen=True)
class Picking:
    """Chooses a file's EEG channels, given what a sidecar says and what a model needs."""

    excluded: Mapping[str, str] = field(default_factory=dict)  # reasons by label, from a sidecar
    wanted: Collection[str] = ()  # a model's channels, which it gets whatever their labels say
    units: Mapping[str, str] = field(default_factory=dict)  # by label, from a sidecar

    def pick(
        self,
        labels: Sequence[str],
        name: str,
        sample: Callable[[int], np.ndarray],
        warnings: list[str],
        faults: Mapping[int, str] | None = None,
        guesses: Mapping[int, str] | None = None,
    ) -> Picked:
        """`sample` gives some of a row's values.

        `faults` and `guesses` are the format's own reasons, by row. A model overrules a guess.
        """
        excluded = {label.casefold(): reason for label, reason in self.excluded.items()}
        wanted = set(map(canonical, self.wanted))
        rows, channels, left_out, overruled = [], [], [], []
        namesakes: dict[tuple[str, str], list[int]] = defaultdict(list)
        for row, (label, kind) in enumerate(zip(labels, other_kinds(tuple(labels)), strict=True)):
            if kind == LABELS and _is_a_signal_named_y(label, row, sample):
                kind = None
            guess = kind or (guesses or {}).get(row)
            if guess and canonical(label) in wanted:
                overruled += [f"{label} ({guess})"]
                guess = None
            reason = excluded.get(label.casefold()) or guess or (faults or {}).get(row)
            earlier = namesakes[electrodes(label)]
            if not reason and any(np.array_equal(sample(row), sample(each)) for each in earlier):
                reason = "a repeat of another channel"
            if reason:
                left_out.append((label, reason))
                continue
            earlier.append(row)
            rows.append(row)
            channels.append(label if len(earlier) == 1 else f"{label} #{len(earlier)}")
        if not rows:
            listed = some_of([f"{label or 'unnamed'} ({reason})" for label, reason in left_out])
            raise NoEegError(
                f"{name} holds no EEG: its signals are {listed}. Give a recording that has EEG, "
                "or correct the names and types of its channels."
            )
        if overruled and len(labels) > 1:
            warnings.append(
                f"{name}: the model takes channels that seem not to be EEG: {some_of(overruled)}. "
                "If it was trained on those, its scores may be too high: run a new sweep."
            )
        inputs = list(filter(may_be_an_input, channels))
        if 0 < len(inputs) < len(channels) and not wanted:
            warnings.append(
                f"{name}: taken for depth contacts, though amplifiers name their spare inputs so: "
                f"{some_of(inputs)}. If they are not EEG, name the others with --set channels=."
            )
        return Picked(rows, tuple(channels), tuple(left_out))


def _is_a_signal_named_y(label: str, row: int, sample: Callable[[int], np.ndarray]) -> bool:
    """The letter names an axis or an electrode as often as a class, so its values decide."""
    is_y = re.fullmatch(r"y'?(-.*)?", label.strip().lower())
    return bool(is_y) and len(np.unique(sample(row))) > _MOST_CLASSES
