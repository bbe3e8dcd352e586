"""A fitted model as plain values, to send between processes and to keep on disk."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from eegsweep._errors import InputError
from eegsweep._files import atomic_write, naming_damage, read_arrays, read_json, write_json
from eegsweep.data import EventRule
from eegsweep.trainables._graph.step import State

_FORMAT = 5
_REMEDY = (
    "Restore it from a copy. A sweep's own model is refitted if you delete the sweep's winner.json "
    "and resume it."
)


@dataclass(frozen=True, eq=False)
class Member:
    """One fitted method of a stored model, which has several if it is an ensemble."""

    trainable: str
    params: dict[str, Any]
    window_samples: int
    filters: dict[str, Any]
    patient: str | None  # if every patient has their own model
    state: State
    ica: bool = False
    weight: float = 1.0
    temperature: float | None = None
    code: dict[str, Any] | None = None  # a user's own, as UserFunction holds it
    edition: int = 1  # of its method's arithmetic
    scores_ends: bool = False  # of labelled segments, where its windows leave a rest
    biases: list[float] | None = None  # of each class's logit, after the temperature


@dataclass(frozen=True, eq=False)
class StoredModel:
    """A fitted model as plain values and arrays: its members, channels, rate and classes."""

    classes: list[str]
    channels: list[str]
    sfreq: float
    task: str | None  # None if it was trained on labelled segments
    event_rule: dict[str, Any] | None
    members: list[Member]
    temperature: float | None = None  # of the members' weighted mean
    # Format 1 has none of these.
    may_lack: int = 0  # of its channels
    is_resampled: bool = False  # its rate was chosen, and is not its recordings' own
    familiarity: dict[str, Any] | None = None
    alarm_curve: dict[str, Any] | None = None
    trained_on: dict[str, Any] | None = None
    scoring: dict[str, Any] | None = None  # the keys of its space that `evaluate` follows
    sample: tuple[np.ndarray, np.ndarray] | None = None  # some windows, and its answer in the sweep
    recalibrations: list[dict[str, Any]] = field(default_factory=list)  # applied last, in turn

    @property
    def rule(self) -> EventRule | None:
        """A detector that was scored by window has the default one."""
        return EventRule(**self.event_rule or {}) if self.task == "detection" else None

    def save(self, folder: Path) -> None:
        members = []
        for number, member in enumerate(self.members):
            fields = dict(vars(member))
            with atomic_write(folder / f"state{number}.npz") as file:
                np.savez(file, allow_pickle=False, **fields.pop("state"))
            members.append(fields)
        own = {"format": _FORMAT, **vars(self), "members": members}
        if sample := own.pop("sample"):
            with atomic_write(folder / "sample.npz") as file:
                np.savez(file, *sample)
        write_json(folder / "model.json", own)

    @classmethod
    def read(cls, folder: Path) -> "StoredModel":
        with naming_damage(path := folder / "model.json", _REMEDY):
            fields = read_json(path)
        if (found := fields.pop("format")) > _FORMAT:
            raise InputError(
                f"The model has format {found}, and this eegsweep reads up to {_FORMAT}. "
                "Upgrade eegsweep."
            )
        members = []
        for number, member in enumerate(fields.pop("members")):
            with naming_damage(path := folder / f"state{number}.npz", _REMEDY):
                state = read_arrays(path)
            members.append(Member(**member, state=state))
        if (path := folder / "sample.npz").exists():
            with naming_damage(path, _REMEDY):
                fields["sample"] = tuple(read_arrays(path).values())
        return cls(**fields, members=members)
