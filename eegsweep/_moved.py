"""Where earlier releases kept what users' pickles may name.

A pickle holds the module path of each class in it, also of those inside a `Model`. When one of
them moves, add its old path here.
"""

import sys
from importlib import import_module
from types import ModuleType
from typing import Any

_MODULES = {
    "data._events": "data._prepare.event_rule",
    "features._filters": "features._cleaning.filters",
    "trainables._classifiers": "trainables._classical.classifiers",
    "trainables._fusion": "trainables._nn.fusion",
    "trainables._layers": "trainables._nn.layers",
    "trainables._model": "trainables._fitted.model",
    "trainables._network": "trainables._nn.options",
    "trainables._pipeline": "trainables._graph.pipeline",
    "trainables._ridge": "trainables._classical.ridge",
    "trainables._step": "trainables._graph.step",
    "trainables._user": "trainables._users.estimator",
}
_NAMES = {"Schedule": "TrainingOptions"}


def keep_old_paths() -> None:
    """Nothing is imported until a pickle asks for it."""
    for old, new in _MODULES.items():
        sys.modules.setdefault(f"eegsweep.{old}", _forwarder(f"eegsweep.{old}", f"eegsweep.{new}"))


def _forwarder(old: str, new: str) -> ModuleType:
    def find(name: str) -> Any:
        # Tools that walk all modules ask each for names of their own, which must import nothing.
        if not name.lstrip("_")[:1].isupper():
            raise AttributeError(name)
        return getattr(import_module(new), _NAMES.get(name, name))

    module = ModuleType(old)
    vars(module)["__getattr__"] = find
    return module
