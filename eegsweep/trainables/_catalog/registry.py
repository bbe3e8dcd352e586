"""Find methods by name. A method is imported only when it is asked for."""

from importlib import import_module
from pkgutil import iter_modules

from eegsweep import trainables
from eegsweep._errors import InputError, suggest
from eegsweep.trainables._graph.step import Method


def method_names() -> list[str]:
    modules = iter_modules(trainables.__path__)
    return sorted(module.name for module in modules if not module.name.startswith("_"))


def get_method(name: str) -> type[Method]:
    """The one Method that the public module of this name defines."""
    if name not in method_names():
        raise InputError(f"There is no trainable named '{name}'. {suggest(name, method_names())}")
    module = import_module(f"{trainables.__name__}.{name}")
    (method,) = (
        member
        for member in vars(module).values()
        if isinstance(member, type)
        and issubclass(member, Method)
        and member.__module__.startswith(module.__name__)
    )
    return method
