"""Call a user's function with a setting's parameters and with what it asks for of the data."""

import inspect
from collections.abc import Collection
from typing import Any

from eegsweep._errors import InputError, suggest
from eegsweep.trainables._graph.step import SignalSpec
from eegsweep.trainables._users.function import UserFunction

_PROVIDED = ("sfreq", "channels", "n_classes", "seed", "device")
# Only where it has no default, which an older function may have for another meaning.
_PROVIDED_IF_NEEDED = ("n_channels", "n_samples")


def keywords(
    function: UserFunction, spec: SignalSpec, n_classes: int, seed: int, device: str
) -> dict[str, Any]:
    """Those that eegsweep fills in."""
    values = (
        spec.sfreq,
        spec.channels,
        n_classes,
        seed,
        device,
        len(spec.channels),
        spec.n_samples,
    )
    known = dict(zip((*_PROVIDED, *_PROVIDED_IF_NEEDED), values, strict=True))
    return {name: known[name] for name in provided(function)}


def provided(function: UserFunction) -> list[str]:
    return [
        name
        for name, each in function.parameters().items()
        if name in _PROVIDED or (name in _PROVIDED_IF_NEEDED and each.default is each.empty)
    ]


def takes_any(function: UserFunction) -> bool:
    return any(each.kind is each.VAR_KEYWORD for each in function.parameters().values())


def check_call(
    function: UserFunction, params: dict[str, Any], others: Collection[str] = ()
) -> None:
    """Raise InputError unless it can be called so. `others` are parameters that it may lack."""
    named, where = function.parameters(), f"{function.name}() in {function.path}"
    own = {name: value for name, value in params.items() if name in named or name not in others}
    for name in own:
        if name not in named and not takes_any(function):
            known = [*named, *others]
            raise InputError(f"{where} has no parameter '{name}'. {suggest(name, known)}")
    try:
        inspect.signature(function.load()).bind(**dict.fromkeys(provided(function)) | own)
    except TypeError as error:
        raise InputError(
            f"{where} cannot be called: {error}. "
            "Add it to the space's params, or give it a default."
        ) from None
