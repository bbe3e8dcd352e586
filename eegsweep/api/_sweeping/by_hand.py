"""Make whole settings of the values that `resume --try` is given."""

from collections.abc import Mapping, Sequence
from typing import Any

from eegsweep._errors import InputError, suggest
from eegsweep._progress import Reporter
from eegsweep.search_spaces import (
    FAMILY,
    Setting,
    Space,
    identity,
    parse_setting,
    setting_with,
    show,
)
from eegsweep.store import Status, Sweep, TrialRecord, ranked

Tried = str | Mapping[str, Any]


def new_settings(
    given: Tried | Sequence[Tried], sweep: Sweep, status: Status, reporter: Reporter
) -> list[Setting]:
    """The settings given by hand that the sweep has yet to score.

    What is not given is as in its best trial.
    """
    if not (listed := [given] if isinstance(given, str | Mapping) else given):
        return []
    space, records = Space.from_dict(sweep.definition.space), sweep.trials()
    known = {identity(record.params): record for record in records}
    found: list[Setting] = []
    for each in listed:
        setting = _completed(parse_setting(each, "--try"), space, ranked(records))
        if (record := known.get(identity(setting))) and record.pruned_for != "rung":
            reporter.warn(
                f"Trial {record.number} already has the setting of --try {show(each)}, and is "
                f"{record.state}. It is not run again."
            )
        elif identity(setting) not in map(identity, [*status.tries, *found]):
            found.append(setting)
    return found


def _completed(values: Setting, space: Space, leaders: Sequence[TrialRecord]) -> Setting:
    lanes = space.lanes()
    family = space.family_of(leaders[0].params) if leaders else next(iter(lanes))
    if space.families and (family := str(values.get(FAMILY, family))) not in lanes:
        raise InputError(f"--try: there is no family '{family}'. {suggest(family, space.families)}")
    params = lanes[family].params
    for name, value in values.items():
        if name not in params:
            owner = f"the family {family}" if family else "the sweep"
            other = f" Or name another family, as {FAMILY}=NAME." if family else ""
            raise InputError(
                f"--try: {owner} has no parameter '{name}'. {suggest(name, params)}{other}"
            )
        if not params[name].contains(value):
            raise InputError(
                f"--try: {name} is never {show(value)} in this sweep. {params[name].advice(value)} "
                f"To go beyond its space, use: eegsweep ablate --vary {name}=VALUES"
            )
    own = (record.params for record in leaders if space.family_of(record.params) == family)
    setting = setting_with(params, lanes[family].first_setting() | next(own, {}) | values)
    for name in values:
        if name not in setting:
            raise InputError(
                f"--try: {name} is not active in that setting: it needs "
                f"{show(params[name].when)}. Give that too, or leave {name} out."
            )
    return setting
