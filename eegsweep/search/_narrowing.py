"""Leave out of a space the values and the families that the data cannot take."""

from collections.abc import Collection
from typing import Any

from eegsweep._errors import InputError, MisfitError
from eegsweep.data._corpus import Corpus
from eegsweep.search._problem import Trainables, divide, signal_spec
from eegsweep.search_spaces._conditions import requirements, setting_with
from eegsweep.search_spaces._load import load_space
from eegsweep.search_spaces._space import Space
from eegsweep.search_spaces._values import Setting, show
from eegsweep.trainables._trainable import Trainable


def narrow(
    space: Space, trainables: Trainables, corpus: Corpus, kept: Collection[str]
) -> tuple[Space, list[str]]:
    """Returns notices too. A parameter in `kept` stays, to be refused with its cause."""
    if not space.families:
        space, dropped = _narrow_values(space, trainables[space.trainable], corpus, kept)
        notice = f"Left out, because the data cannot take them: {'; '.join(dropped)}."
        return space, [notice] if dropped else []
    families, causes = {}, []
    for name, family in space.families.items():
        trainable = trainables[family.trainable]
        family, _ = _narrow_values(family, trainable, corpus, kept)
        if cause := _misfit(family.first_setting(), trainable, corpus):
            causes.append(f"{name} is left out. {cause.partition('. ')[0]}.")
        else:
            families[name] = family
    if not families:
        raise InputError(f"No family fits the data. {' '.join(dict.fromkeys(causes))}")
    return space.model_copy(update={"families": families}), causes


def _misfit(setting: Setting, trainable: Trainable, corpus: Corpus) -> str | None:
    try:
        preparation, params = divide(setting)
        preparation.check(corpus)
        trainable.nodes(params, signal_spec(corpus, preparation))
    except MisfitError as error:
        return str(error)
    return None


def _narrow_values(
    space: Space, trainable: Trainable, corpus: Corpus, kept: Collection[str]
) -> tuple[Space, list[str]]:
    def fits(name: str, value: Any) -> bool:
        parents = {parent: values[0] for parent, values in requirements(space.params)[name].items()}
        setting = setting_with(space.params, space.first_setting() | held | parents | {name: value})
        return not _misfit(setting, trainable, corpus)

    held: dict[str, Any] = {}
    dropped = []
    for name in sorted(space.params, key=lambda name: name != "window"):
        if (param := space.params.get(name)) is None:
            continue
        values = param.extremes()
        fitting = [value for value in values if name in kept or fits(name, value)]
        if name == "window":
            # With none left, whole segments, which may be shorter than the paper's window.
            fitting = fitting or ([None] if None not in values else values)
        if fitting and fitting != values and param.count() == len(values):
            dropped.append(f"{name} {show([value for value in values if value not in fitting])}")
            space = load_space(space.to_dict(), {f"params.{name}": fitting})
        if name == "window":  # the other parameters must work in the shortest
            held[name] = min(space.params[name].extremes(), key=lambda s: s or float("inf"))
    return space, dropped
