"""A shipped method or a user's function, behind one face."""

from dataclasses import dataclass
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError

from eegsweep._errors import InputError, MisfitError, suggest
from eegsweep.data import WindowOptions
from eegsweep.trainables._catalog.registry import get_method
from eegsweep.trainables._graph.step import Method, Node, SignalSpec
from eegsweep.trainables._users.estimator import UserEstimator
from eegsweep.trainables._users.function import UserFunction

_Parameters = TypeVar("_Parameters", bound=BaseModel)


@dataclass(frozen=True)
class Trainable:
    name: str
    function: UserFunction | None = None

    @classmethod
    def find(cls, name: str) -> "Trainable":
        if ":" in name:
            return cls(name, UserFunction.read(name))
        get_method(name)
        return cls(name)

    @property
    def is_users(self) -> bool:
        return ":" in self.name

    @property
    def uses_gpu(self) -> bool:
        if self.is_users:
            return bool(self.function and self.function.takes("device"))
        return get_method(self.name).uses_gpu

    def with_defaults(self, params: dict[str, Any]) -> dict[str, Any]:
        """Every parameter's value, so that a stored model outlasts a change of defaults."""
        return params if self.is_users else self._method(params).model_dump(mode="json")

    def nodes(self, params: dict[str, Any], spec: SignalSpec) -> list[Node]:
        """Unfitted nodes. Raises InputError if the parameters do not suit the method or windows."""
        if not self.is_users:
            method = self._method(params)
            if len(spec.channels) < method.least_channels:
                raise MisfitError(
                    f"{self.name} needs {method.least_channels} channels or more, and the data "
                    f"has {len(spec.channels)}. Choose another method."
                )
            return method.nodes(spec)
        if self.function:
            self.function.check(params)
        return [Node("estimator", UserEstimator(self.function, params, spec))]

    def _method(self, params: dict[str, Any]) -> Method:
        return validated(get_method(self.name), params, self.name)


def validated(kind: type[_Parameters], params: dict[str, Any], owner: str) -> _Parameters:
    try:
        return kind(**params)
    except ValidationError as error:
        fault = error.errors()[0]
        name = str(fault["loc"][0]) if fault["loc"] else None
        if fault["type"] == "extra_forbidden":
            known = [*kind.model_fields, *WindowOptions.model_fields]
            message = f"has no parameter '{name}'. {suggest(name, known)}"
        elif name:
            message = f"cannot take {name} = {params.get(name)!r}. {fault['msg']}."
        else:
            message = f"cannot take this setting. {fault['msg'].removeprefix('Value error, ')}"
        raise InputError(f"{owner} {message}") from None
