"""Which parameters are active together, and the settings that follow from that."""

from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from copy import deepcopy
from graphlib import CycleError, TopologicalSorter
from typing import Any

from eegsweep._errors import suggest
from eegsweep.search_spaces._params import Param
from eegsweep.search_spaces._values import Setting, SpaceError, identity, show

Params = Mapping[str, Param]


def check_parents(params: Params) -> None:
    """Every parent exists and has countable values, and no condition leads back to itself."""
    for name, param in params.items():
        for parent in param.when:
            key = (name, "when", parent)
            if parent not in params:
                others = [other for other in params if other != name]
                raise SpaceError(f"There is no such parameter. {suggest(parent, others)}", key)
            if params[parent].count() is None:
                raise SpaceError(
                    f"{parent} is a continuous range, so it never hits one value. Give it a step.",
                    key,
                )
    try:
        TopologicalSorter({name: param.when for name, param in params.items()}).prepare()
    except CycleError as error:
        cycle = error.args[1]
        raise SpaceError(
            f"The conditions form a cycle: {' -> '.join(cycle)}. Remove one.", (cycle[0], "when")
        ) from None


def check_conditions(params: Params) -> None:
    check_parents(params)
    for name, param in params.items():
        for parent, wanted in param.when.items():
            for value in wanted:
                if not params[parent].contains(value):
                    raise SpaceError(
                        f"{parent} is never {show(value)}. {params[parent].advice(value)}",
                        (name, "when", parent),
                    )
    for name, needed in requirements(params).items():
        for ancestor, values in needed.items():
            if not values:
                raise SpaceError(
                    f"It is never active: its conditions need different values of {ancestor}. "
                    "Remove one.",
                    (name, "when"),
                )


def parents_first(params: Params, names: Iterable[str] | None = None) -> list[str]:
    """The names in their own order, except that each follows its parents."""
    ordered: dict[str, None] = {}

    def visit(name: str) -> None:
        if name not in ordered:
            for parent in params[name].when:
                visit(parent)
            ordered[name] = None

    for name in params if names is None else names:
        visit(name)
    return list(ordered)


def requirements(params: Params) -> dict[str, dict[str, list[Any]]]:
    """For each parameter, the values of each ancestor under which it is active."""
    found: dict[str, dict[str, list[Any]]] = {}
    for name in parents_first(params):
        when = params[name].when
        needed = {
            parent: [params[parent].canonical(v) for v in wanted if params[parent].contains(v)]
            for parent, wanted in when.items()
        }
        for parent in when:
            for ancestor, values in found[parent].items():
                allowed = set(map(identity, needed.get(ancestor, values)))
                needed[ancestor] = [value for value in values if identity(value) in allowed]
        found[name] = needed
    return found


def _accepts(params: Params, name: str, parent: str, value: Any) -> bool:
    wanted = map(params[parent].canonical, params[name].when[parent])
    return identity(value) in map(identity, wanted)


def _is_active(params: Params, name: str, setting: Setting) -> bool:
    return all(
        parent in setting and _accepts(params, name, parent, setting[parent])
        for parent in params[name].when
    )


def settings(params: Params, options: Callable[[str], Iterable[Any]]) -> Iterator[Setting]:
    """Every combination of the options of the active parameters; the last varies fastest."""
    order = parents_first(params)

    def extend(setting: Setting, position: int) -> Iterator[Setting]:
        if position == len(order):
            yield {name: deepcopy(setting[name]) for name in params if name in setting}
        elif _is_active(params, name := order[position], setting):
            for value in options(name):
                yield from extend({**setting, name: value}, position + 1)
        else:
            yield from extend(setting, position + 1)

    return extend({}, 0)


def grid(params: Params, varied: Collection[str], held: Mapping[str, Any]) -> Iterator[Setting]:
    """All values of `varied`. Other parameters take their value in `held`, or their default."""

    def options(name: str) -> Iterable[Any]:
        param = params[name]
        if name in varied:
            return param.values()
        return [param.canonical(held[name]) if name in held else param.default()]

    return settings(params, options)


def setting_with(params: Params, held: Mapping[str, Any]) -> Setting:
    return next(grid(params, (), held))


def count_settings(params: Params) -> int | None:
    """The size of the grid, without walking it; None if a range is continuous."""
    children = {name: [c for c in params if name in params[c].when] for name in params}
    # Partial settings are counted by the parameters that they switch off. Taking each parent
    # just before its children keeps those sets few.
    ways: Counter[frozenset[str]] = Counter({frozenset(): 1})
    for name in parents_first(params, [name for name in params if not children[name]]):
        param, dependants = params[name], frozenset(children[name])
        count = param.count()
        if count is None:
            return None
        named = {
            identity(value): value
            for child in dependants
            for value in map(param.canonical, params[child].when[name])
        }
        effects = Counter(
            frozenset(child for child in dependants if not _accepts(params, child, name, value))
            for value in named.values()
        )
        effects[dependants] += count - len(named)
        before, ways = ways, Counter()
        for off, number in before.items():
            for more, times in ({dependants: 1} if name in off else effects).items():
                ways[(off | more) - {name}] += number * times
    return ways.total()


def covering(params: Params, base: Setting) -> list[Setting]:
    """`base`, then settings until every extreme of every parameter has been active."""
    needs = requirements(params)
    missing = {name: {identity(v): v for v in param.extremes()} for name, param in params.items()}
    found = [base]
    while True:
        for name, value in found[-1].items():
            missing[name].pop(identity(value), None)
        held = {name: next(iter(left.values())) for name, left in missing.items() if left}
        if not held:
            return found
        # Steer the ancestors of one uncovered parameter, so that every round covers something.
        for ancestor, values in needs[next(iter(held))].items():
            wanted = [value for value in values if identity(value) in missing[ancestor]]
            held[ancestor] = (wanted or values)[0]
        found.append(setting_with(params, base | held))
