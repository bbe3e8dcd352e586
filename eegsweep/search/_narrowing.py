"""Leave out of a shipped space the values that the data cannot take."""

from collections.abc import Collection
from typing import Any

from eegsweep._errors import InputError
from eegsweep.data._corpus import Corpus
from eegsweep.search._problem import divide, signal_spec
from eegsweep.search_spaces._conditions import requirements, setting_with
from eegsweep.search_spaces._load import load_space
from eegsweep.search_spaces._space import Space
from eegsweep.search_spaces._values import show
from eegsweep.trainables._trainable import Trainable


def narrow(
    space: Space, trainable: Trainable, corpus: Corpus, kept: Collection[str]
) -> tuple[Space, list[str]]:
    """Returns notices too. What the user has set is `kept`, to be refused with its cause."""

    def fits(name: str, value: Any, held: dict[str, Any]) -> bool:
        parents = {parent: values[0] for parent, values in requirements(space.params)[name].items()}
        setting = setting_with(space.params, space.first_setting() | held | parents | {name: value})
        try:
            preparation, params = divide(setting)
            preparation.check(corpus)
            trainable.nodes(params, signal_spec(corpus, preparation))
        except InputError:
            return False
        return True

    held: dict[str, Any] = {}
    left_out = []
    for name in sorted(space.params, key=lambda name: name != "window"):
        if (param := space.params.get(name)) is None:
            continue
        values = param.extremes()
        fitting = [value for value in values if name in kept or fits(name, value, held)]
        if name == "window":
            if not fitting:  # then whole segments, which may be shorter than the paper's window
                fitting = [None]
            # The other parameters must work in the shortest window.
            held[name] = min(fitting, key=lambda seconds: seconds or float("inf"))
            held = held if param.contains(held[name]) else {}
        if fitting and fitting != values and param.count() == len(values):
            left_out.append(f"{name} {show([value for value in values if value not in fitting])}")
            space = load_space(space.to_dict(), {f"params.{name}": fitting})
    notices = [f"Left out, because the data cannot take them: {'; '.join(left_out)}."]
    return space, notices if left_out else []
