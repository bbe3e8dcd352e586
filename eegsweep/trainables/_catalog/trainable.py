"""A shipped method, a user's function or one of braindecode's models, behind one face."""

from collections.abc import Mapping, Sequence
from contextlib import AbstractContextManager, nullcontext
from copy import deepcopy
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any, TypeVar, cast

from pydantic import BaseModel, ValidationError

from eegsweep._errors import InputError, MisfitError, suggest
from eegsweep.data import WindowOptions
from eegsweep.trainables._braindecode.checkpoint import Checkpoint
from eegsweep.trainables._braindecode.library import PREFIX, classifier
from eegsweep.trainables._braindecode.trainable import Braindecode
from eegsweep.trainables._catalog.defaults import of_fields, of_signature
from eegsweep.trainables._catalog.registry import get_method
from eegsweep.trainables._graph.step import EDITION, Method, Node, SignalSpec
from eegsweep.trainables._nn.network import NetworkMethod
from eegsweep.trainables._nn.options import TrainingOptions
from eegsweep.trainables._users.calling import check_call, provided, takes_any
from eegsweep.trainables._users.estimator import (
    UserEstimator,
    is_likely_bare,
    may_be_bare,
    takes_device,
)
from eegsweep.trainables._users.function import UserFunction
from eegsweep.trainables._users.hints import Hint
from eegsweep.trainables._users.method import sandboxed
from eegsweep.trainables._users.module import LOOP_PARAMETERS, Loop
from eegsweep.trainables._users.seeding import all_seeded
from eegsweep.trainables._users.values import as_meant, disagreements

_Parameters = TypeVar("_Parameters", bound=BaseModel)


@dataclass(frozen=True)
class Trainable:
    """What a space trains: a shipped method, a user's code or a braindecode model."""

    name: str
    function: UserFunction | None = None
    is_stored: bool = False  # in a fitted model, which is checked already and reads no file
    checkpoints: Mapping[str, Checkpoint] = field(default_factory=dict)
    edition: int = EDITION

    @classmethod
    def find(
        cls,
        name: str,
        files: Sequence[str] = (),
        checkpoints: Sequence[Any] = (),
        beside: Path = Path(),
    ) -> "Trainable":
        """`checkpoints` are the values of its parameter of that name, in a space in `beside`."""
        if name.startswith(PREFIX):
            classifier(name.removeprefix(PREFIX))
            named = [str(each) for each in checkpoints if each is not None]
            return cls(name, checkpoints={each: Checkpoint.read(each, beside) for each in named})
        if cls(name).is_users:
            return cls(name, UserFunction.read(name, files))
        get_method(name)
        return cls(name)

    @property
    def is_users(self) -> bool:
        return ".py:" in self.name

    @property
    def centres_windows(self) -> bool:
        """Whether a channel's mean is removed first. A user's code gets windows as they are."""
        return self.edition > 2 and not self.is_users

    @property
    def _is_function(self) -> bool:
        return self.is_users and not (self.function and self.function.is_method)

    @property
    def _braindecode(self) -> Braindecode | None:
        if not self.name.startswith(PREFIX):
            return None
        return Braindecode(self.name.removeprefix(PREFIX), self.checkpoints)

    @property
    def has_steps(self) -> bool:
        """Whether it is a method, whose steps are cached."""
        return not self._is_function and not self._braindecode

    @property
    def uses_gpu(self) -> bool:
        """A user's function that takes no `device` uses one too if it `gives_module`."""
        if self._braindecode:
            return True
        if not self._is_function:
            return self._method_type().uses_gpu
        return bool(self.function and takes_device(self.function))

    def gives_module(self, params: dict[str, Any], spec: SignalSpec, n_classes: int) -> bool:
        """For a user's function, which this calls."""
        step = UserEstimator(self.function, self._as_meant(params), spec, self.edition)
        return step.gives_module(n_classes)

    def epochs(self, params: dict[str, Any]) -> int | None:
        """The most that it trains for. None if it is no network, or `epochs` does not decide."""
        if self._is_function or self.edition < 2:
            given = params.get("epochs")
            is_bare = self._is_function and self.function and is_likely_bare(self.function)
            return given if type(given) is int and (self.uses_gpu or is_bare) else None
        if self._braindecode:
            return int(params.get("epochs", 0 if self.edition >= 3 else Loop().epochs)) or None
        options = self.training_options(params)
        return options.epochs if options and params.get("budget") != "paper" else None

    def training_options(self, params: dict[str, Any]) -> TrainingOptions | None:
        """None unless it is a method that trains a network."""
        if not self.has_steps:
            return None
        with self._running():
            method = self._method(params)
        return method.training_options() if isinstance(method, NetworkMethod) else None

    def with_defaults(self, params: dict[str, Any]) -> dict[str, Any]:
        """Every parameter's value, so that a stored model outlasts a change of defaults."""
        if model := self._braindecode:
            return model.with_defaults(params)
        if self._is_function:
            return params
        with self._running():
            return self._method(params).model_dump(mode="json")

    def defaults(self) -> dict[str, Any]:
        """The value of each parameter that a setting may leave out, as JSON."""
        if model := self._braindecode:
            loop = {name: value for name, value in of_fields(Loop).items() if name != "epochs"}
            return of_signature(classifier(model.name), model.fixed) | loop
        if self.function and self._is_function:
            return of_signature(self.function.load(), provided(self.function))
        with self._running():
            return of_fields(self._method_type())

    def nodes(self, params: dict[str, Any], spec: SignalSpec) -> list[Node]:
        """Unfitted nodes. Raises InputError if the parameters do not suit the method or windows."""
        if not self.has_steps:
            params = self._as_meant(params)
        if model := self._braindecode:
            if not self.is_stored:
                model.check(params, spec)
            of_loop = {name: value for name, value in params.items() if name in LOOP_PARAMETERS}
            return model.nodes(params, validated(Loop, of_loop, self.name), spec, self.edition)
        if self._is_function:
            if self.function and not self.is_stored:
                self._check_function(self.function, params)
            return [Node("estimator", UserEstimator(self.function, params, spec, self.edition))]
        if self.function:
            return sandboxed(partial(self._nodes_of, params, spec), self.function)
        return self._method_nodes(params, spec)

    def _nodes_of(
        self, params: dict[str, Any], spec: SignalSpec, function: UserFunction
    ) -> list[Node]:
        with function.running(), all_seeded(0):
            return replace(self, function=function)._method_nodes(params, spec)

    def _method_nodes(self, params: dict[str, Any], spec: SignalSpec) -> list[Node]:
        method = self._method(params)
        if len(spec.channels) < method.least_channels:
            raise MisfitError(
                f"{self.name} needs {method.least_channels} channels or more, and the data "
                f"has {len(spec.channels)}. Choose another method."
            )
        return method.nodes(spec)

    def doubts(self, params: Mapping[str, Sequence[Any]]) -> list[str]:
        """Warnings of values that disagree with the signature of a model that is not shipped."""
        hints, found = self._hints(), list[str]()
        taker = f"{self.name.rpartition(':')[2]}()"
        has_loop = self._braindecode or (self.function and may_be_bare(self.function))
        for name, values in params.items() if hints else ():
            if name in WindowOptions.model_fields:
                if name in hints:
                    found.append(
                        f"{name} sets eegsweep's windows, and never reaches {taker}. "
                        "Rename the parameter that is meant for it."
                    )
            elif self.has_steps and hints.get(name, Hint()).is_declared:
                continue  # pydantic converts or refuses it
            elif name in hints or not (has_loop and name in LOOP_PARAMETERS):
                found += disagreements(name, values, hints, taker)
        return found

    def _hints(self) -> dict[str, Hint]:
        if model := self._braindecode:
            return model.hints()
        return self.function.hints if self.function else {}

    def _as_meant(self, params: dict[str, Any]) -> dict[str, Any]:
        is_settled = self.edition < 3 or (self.is_stored and self._is_function)  # in its pickle
        return params if is_settled else as_meant(params, self._hints())

    def _check_function(self, function: UserFunction, params: dict[str, Any]) -> None:
        of_loop = LOOP_PARAMETERS if may_be_bare(function) else ()
        check_call(function, params, of_loop)
        if not takes_any(function):
            named = function.parameters()
            validated(Loop, {k: v for k, v in params.items() if k not in named}, function.name)

    def _running(self) -> AbstractContextManager[None]:
        return self.function.running() if self.function else nullcontext()

    def _method_type(self) -> type[Method]:
        if self.function:
            return cast(type[Method], self.function.load(in_sweep=not self.is_stored))
        return get_method(self.name)

    def _method(self, params: dict[str, Any]) -> Method:
        method = validated(self._method_type(), deepcopy(self._as_meant(params)), self.name)
        method._edition, method._is_centred = self.edition, self.centres_windows
        return method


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
