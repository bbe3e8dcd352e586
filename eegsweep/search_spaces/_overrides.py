"""Changes to a space by dotted path, and what they mean for the rest of it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from eegsweep._errors import InputError
from eegsweep.search_spaces import _conditions
from eegsweep.search_spaces._params import Param, long_form
from eegsweep.search_spaces._space import Space, parse_params
from eegsweep.search_spaces._values import MAX_DEPTH, Key, SpaceError, dotted, plain, show
from eegsweep.search_spaces._yaml import read_yaml


@dataclass(frozen=True)
class Override:
    key: tuple[str, ...]
    value: Any
    label: str

    def touches(self, key: Key) -> bool:
        """Whether it sets that key, a part of it, or something that holds it."""
        return all(mine == theirs for mine, theirs in zip(self.key, key, strict=False))


def parse_overrides(overrides: Mapping[str, Any] | Sequence[str]) -> list[Override]:
    if isinstance(overrides, Mapping):
        return [_override(str(path), value, f"--set {path}") for path, value in overrides.items()]
    return [_from_text(text) for text in ([overrides] if isinstance(overrides, str) else overrides)]


def _from_text(text: str) -> Override:
    path, _, written = str(text).partition("=")
    label = f"--set {show(text)}"
    if not written.strip():
        raise InputError(f"{label} has no value. Write KEY=VALUE, like --set split.folds=3.")
    try:
        value, _ = read_yaml(written.strip())
    except InputError as error:
        raise InputError(f"{label}: {error}") from None
    return _override(path, value, label)


def _override(path: str, value: Any, label: str) -> Override:
    key = tuple(part.strip() for part in path.split("."))
    if not all(key) or len(key) > MAX_DEPTH:
        raise InputError(f"{label} has no valid key. Write a dotted path, like split.folds=3.")
    try:
        return Override(key, plain(value), label)
    except SpaceError as error:
        raise InputError(f"{label}: {error}") from None


def apply_override(document: dict[str, Any], override: Override) -> None:
    key, value = override.key, override.value
    in_params = key[0] == "params"
    holder = document
    for depth, name in enumerate(key[:-1], start=1):
        if in_params and depth == 2 and name in holder:
            holder[name] = long_form(holder[name])
        if holder.get(name) is None:
            holder[name] = {}
        holder = holder[name]
        if not isinstance(holder, dict):
            raise SpaceError(f"{dotted(key[:depth])} has no keys. Set it as a whole.", key)
    old = holder.get(key[-1])
    if in_params and len(key) == 2 and isinstance(old, dict) and "when" in old:
        value = {"when": old["when"], **long_form(value)}
    holder[key[-1]] = value


def settle(document: dict[str, Any], overrides: Sequence[Override]) -> Space:
    """Drop what the overrides have made impossible, unless they ask for it themselves."""

    def explicit(*key: str) -> bool:
        return any(override.touches(key) for override in overrides)

    try:
        written = parse_params(document.get("params") or {})
        _conditions.check_parents(written)
    except SpaceError as error:
        raise error.under("params") from None
    params = dict(written)
    for name, needed in _conditions.requirements(written).items():
        if blocking := [ancestor for ancestor, values in needed.items() if not values]:
            if explicit("params", name):
                raise SpaceError(
                    f"It is never active: {blocking[0]} never meets its condition, "
                    f"{show(written[name].when)}. Leave it out, or change {blocking[0]}.",
                    ("params", name),
                )
            del params[name]
        elif not _sets_condition(overrides, name):
            params[name] = _with_possible_values(written[name], written)
    settled = document | {"params": {name: param.to_spec() for name, param in params.items()}}
    # `first` is judged by walking the conditions, so they have to be sound by now.
    Space.from_dict(settled | {"first": None, "stages": None, "sampler": "tpe"})

    if isinstance(first := document.get("first"), dict):
        possible = {n: v for n, v in first.items() if n in params and params[n].contains(v)}
        active = _conditions.setting_with(params, possible)
        settled["first"] = {
            name: value
            for name, value in first.items()
            if (name in possible and name in active) or explicit("first", name)
        }
    if document.get("stages") and not explicit("stages"):
        stages = [[name for name in stage if name in params] for stage in document["stages"]]
        settled["stages"] = [stage for stage in stages if stage]

    space = Space.from_dict(settled)
    if space.sampler == "stages":
        staged = {name for stage in space.stages for name in stage}
        replaced = {override.key for override in overrides}
        for name, param in params.items():
            if name not in staged and param.count() != 1 and ("params", name) in replaced:
                raise SpaceError(
                    "It is in no stage, so its values would not be tried. Add it to stages.",
                    ("params", name),
                )
    return space


def _sets_condition(overrides: Sequence[Override], name: str) -> bool:
    return any(
        override.touches(("params", name, "when"))
        and (len(override.key) != 2 or "when" in long_form(override.value))
        for override in overrides
    )


def _with_possible_values(param: Param, params: Mapping[str, Param]) -> Param:
    when = {
        parent: [value for value in wanted if params[parent].contains(value)]
        for parent, wanted in param.when.items()
    }
    return replace(param, when=when)
