"""The trial that a winner should beat: the paper's own setting, or else the space's first."""

from collections.abc import Sequence
from functools import cache
from typing import Any, NamedTuple

from eegsweep.data import WindowOptions
from eegsweep.search_spaces import Setting, Space, identity, load_space, papers
from eegsweep.store import TrialRecord
from eegsweep.trainables import Trainable


class Reference(NamedTuple):
    """The trial that ran the paper's setting, or else the space's first."""

    record: TrialRecord
    is_papers: bool
    changes: dict[str, Any]


def find_reference(space: Space, records: Sequence[TrialRecord]) -> Reference | None:
    if space.families:
        return None
    if space.trainable in papers():
        varied = {name for name, param in space.params.items() if param.count() != 1}
        for record in records:
            if (changes := _changes(space.trainable, record.params, varied)) is not None:
                return Reference(record, True, changes)
    first = identity(space.first_setting()) if space.first else None
    return next((Reference(r, False, {}) for r in records if identity(r.params) == first), None)


def _changes(method: str, setting: Setting, varied: set[str]) -> dict[str, Any] | None:
    """From the paper's setting. None if it differs in what the paper or the sweep chose."""
    (published, chosen), changes = _published(method), {}
    for name, value in setting.items():
        if name in varied and name not in published:  # a method's defaults follow its paper
            published = _defaults(method) | published
        if name in published and identity({name: value}) == identity({name: published[name]}):
            continue
        if name in varied or (name in chosen and name not in WindowOptions.model_fields):
            return None
        changes[name] = value
    return changes


@cache
def _published(method: str) -> tuple[Setting, set[str]]:
    shipped = load_space(method)
    return shipped.first_setting(), set(shipped.first or ())


@cache
def _defaults(method: str) -> Setting:
    return WindowOptions().model_dump() | Trainable(method).with_defaults({})
