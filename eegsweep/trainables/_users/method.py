"""A user's own Method, whose steps run in its sandbox and are cached under its code."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, is_dataclass, replace
from typing import Any

import numpy as np

from eegsweep._digest import digest
from eegsweep._errors import InputError
from eegsweep.trainables._graph.step import (
    SIGNAL,
    FittedStep,
    Node,
    Rows,
    State,
    Step,
    Training,
    identity,
)
from eegsweep.trainables._users.estimator import require_probabilities
from eegsweep.trainables._users.fresh import afresh
from eegsweep.trainables._users.function import UserFunction
from eegsweep.trainables._users.seeding import all_seeded

# For imports and `transform`, whose results are cached under no seed.
_FIXED_SEED = 0


def sandboxed(nodes_of: Callable[[UserFunction], list[Node]], function: UserFunction) -> list[Node]:
    """The nodes that the code gives. Raises InputError if they do not form a graph."""
    nodes, known, wrapped = nodes_of(function), {SIGNAL}, list[Node]()
    for node in nodes:
        where = f"{function.name} in {function.path}: node '{node.name}'"
        if not isinstance(node.step, Step) or not is_dataclass(node.step):
            raise InputError(f"{where} needs an instance of a Step that is a @dataclass.")
        if node.name in known or isinstance(node.inputs, str) or not known.issuperset(node.inputs):
            raise InputError(f"{where} needs a new name, and a tuple of earlier nodes as inputs.")
        known.add(node.name)
        if type(node.step).__module__.startswith("eegsweep."):
            wrapped.append(node)
            continue
        # A change to the code changes the key, so its author need not raise a version.
        key = [function.digest, *identity(node.step)]
        try:
            digest(key)
        except TypeError as error:
            raise InputError(f"{where} has a field that is no plain value ({error}).") from None
        step = (_OwnFittedStep if isinstance(node.step, FittedStep) else _OwnStep)(key)
        step.inner, step.function, step.is_last = node.step, function, node is nodes[-1]
        step.name, step.nodes_of = node.name, nodes_of
        wrapped.append(replace(node, step=step))
    if not wrapped:
        raise InputError(f"{function.name} in {function.path} gives no nodes.")
    return wrapped


@dataclass
class _OwnStep(Step):
    """A step of a user's method, which runs in that user's sandbox."""

    key: list[Any]
    inner: Any = field(init=False)
    function: UserFunction = field(init=False)
    is_last: bool = field(init=False)
    name: str = field(init=False, repr=False)
    nodes_of: Callable[[UserFunction], list[Node]] = field(init=False, repr=False)

    def transform(self, *inputs: np.ndarray) -> np.ndarray:
        with self.function.running(), all_seeded(_FIXED_SEED):
            rows = np.asarray(self.inner.transform(*inputs))
        name = f"{type(self.inner).__name__}.transform"
        if rows.shape[:1] != inputs[0].shape[:1]:
            raise ValueError(f"{name} gave the shape {rows.shape} for {len(inputs[0])} windows.")
        if self.is_last and rows.ndim == 2:
            require_probabilities(rows, name)
        return rows


class _OwnFittedStep(_OwnStep, FittedStep):
    """A step of a user's method that learns."""

    def fit(self, inputs: Sequence[Rows], training: Training) -> None:
        self._make_anew(afresh(self.function, _FIXED_SEED))
        with self.function.running(), all_seeded(training.seed, training.device):
            self.inner.fit(inputs, training)

    def _uses_device(self) -> bool:
        return True

    def get_state(self) -> State:
        with self.function.running():
            return {name: np.asarray(value) for name, value in self.inner.get_state().items()}

    def set_state(self, state: State) -> None:
        self._make_anew(self.function.apart())
        with self.function.running(), all_seeded(_FIXED_SEED):
            self.inner.set_state(state)

    def _make_anew(self, function: UserFunction) -> None:
        self.function = function
        self.inner = next(node.step for node in self.nodes_of(function) if node.name == self.name)
