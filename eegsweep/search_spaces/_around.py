"""The grid around one setting: some of its parameters vary, and the rest are held."""

from collections.abc import Mapping, Sequence
from typing import Any

from eegsweep._errors import InputError, suggest
from eegsweep.search_spaces._conditions import parents_first
from eegsweep.search_spaces._params import Choices, Constant, Param
from eegsweep.search_spaces._space import FAMILY, Space
from eegsweep.search_spaces._values import Setting, identity, is_number, plain, show

_MOST_UNLISTED = 20  # a longer range of whole numbers is as good as continuous
_OF_A_GRID = {"sampler": "grid", "test": "none", "ensemble": False, "starts": False}
_OF_A_SEARCH = ("first", "stages", "trials", "families", "objectives", "limits", "description")


def grid_around(
    space: Space,
    setting: Setting,
    varied: Mapping[str, Sequence[Any] | None],
    defaults: Mapping[str, Any],
) -> tuple[Space, Setting]:
    """The grid as a space with no test, and that setting's own cell in it.

    A parameter with no listed values takes those of the space. One that the space leaves out must
    be among `defaults`, which the setting ran with.
    """
    lane = space.lanes()[family := space.family_of(setting)]
    own = {name: param for name, param in lane.params.items() if not family or name != FAMILY}
    for name in [name for name in varied if name not in own]:
        if name not in defaults:
            raise _unknown(name, family, [*own, *defaults])
        own[name] = Constant(defaults[name])
    held = {name: param.default() for name, param in own.items()} | lane.first_setting() | setting
    params: dict[str, Param] = {}
    for name in parents_first(own):
        values = _values(name, own[name], varied[name]) if name in varied else [held[name]]
        # Only a value that is in force belongs to the setting's own cell.
        is_active = name in setting or name not in lane.params
        if is_active and not Choices(values).contains(held[name]):
            values = [*values, held[name]]
        when = {
            parent: [v for v in wanted if parent in params and params[parent].contains(v)]
            for parent, wanted in own[name].when.items()
        }
        if all(when.values()):
            ordered = sorted(values) if all(map(is_number, values)) else values
            params[name] = (
                Choices(ordered, when=when) if values[1:] else Constant(*values, when=when)
            )
        elif name in varied:
            parent = next(parent for parent, wanted in when.items() if not wanted)
            raise InputError(
                f"--vary {name}: it is not active in that trial, since it needs "
                f"{show(own[name].when)}. Add --vary {parent}, or name another trial as SWEEP:N."
            )
        if name in varied and len(values) < 2:
            raise InputError(
                f"--vary {name}: it has only the value {show(values[0])}. "
                f"List others, like --vary {name}=A,B."
            )
    document = {k: v for k, v in lane.to_dict().items() if k not in _OF_A_SEARCH} | _OF_A_GRID
    grid = Space.from_dict(document | {"params": {n: p.to_spec() for n, p in params.items()}})
    return grid, next(grid.grid((), {n: held[n] for n, p in params.items() if p.contains(held[n])}))


def _values(name: str, param: Param, listed: Sequence[Any] | None) -> list[Any]:
    if listed:
        spelt = [param.canonical(v) if param.contains(v) else v for v in plain(listed)]
        return list({identity(value): value for value in spelt}.values())
    count = param.count()
    if count is None or (count > _MOST_UNLISTED and not isinstance(param, Choices)):
        ends = ",".join(f"{end:g}" for end in param.extremes())
        kind = "is continuous" if count is None else f"has {count:,} values"
        raise InputError(f"--vary {name}: it {kind}. List the values, like --vary {name}={ends}.")
    return list(param.values())


def _unknown(name: str, family: str | None, known: list[str]) -> InputError:
    if family and name == FAMILY:
        return InputError(
            "--vary family: each family has parameters of its own, so none can be held. "
            "Set their best trials against each other with: eegsweep compare SWEEP:N SWEEP:M"
        )
    owner = f"the trial's family, {family}," if family else "the sweep"
    return InputError(f"--vary {name}: {owner} has no such parameter. {suggest(name, known)}")
