"""The pieces that every method is made of: steps, wired into a graph."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass, field, fields, is_dataclass
from typing import Any, ClassVar, Protocol

import numpy as np
from pydantic import BaseModel, ConfigDict

from eegsweep.trainables._graph.explanation import Explanation, Sample

SIGNAL = "signal"  # the graph's input: float32 (windows, channels, samples), in microvolts

# Of the arithmetic. A stored sweep or model keeps the one that it began with.
EDITION = 4

State = dict[str, np.ndarray]


class Rows(Protocol):
    """An array with a row for each window, which may be larger than memory.

    A slice or an array of row numbers gives those rows as an ordinary, read-only array.
    """

    @property
    def shape(self) -> tuple[int, ...]: ...

    def __len__(self) -> int: ...

    def __getitem__(self, rows: Any, /) -> np.ndarray: ...


@dataclass(frozen=True)
class SignalSpec:
    """The rate, the channels and the length of the windows that a model takes."""

    sfreq: float
    channels: tuple[str, ...]
    n_samples: int


class Snapshot(Protocol):
    """Where a training leaves its state, for a longer one of the same step and fold."""

    def load(self) -> bytes | None: ...

    def save(self, content: Callable[[], bytes]) -> None: ...


@dataclass(frozen=True, eq=False)
class Training:
    """What a step may know while it is fitted: the training windows' side alone."""

    labels: np.ndarray  # class numbers; a class may be absent from a fold
    groups: np.ndarray  # numbers of the split's groups, for holding data out of training
    n_classes: int
    seed: int
    device: str = "cpu"
    report_epoch: Callable[[dict[str, float]], None] = field(default=lambda metrics: None)
    report_fit: Callable[[dict[str, float]], None] = field(
        default=lambda metrics: None, kw_only=True
    )
    sources: np.ndarray | None = None  # each window's, if there are several; only for weighing
    is_frugal: bool = False  # the GPU was full, so this second try should take less of it
    snapshot: Snapshot | None = None


class Step(ABC):
    """One stage of a method, which turns arrays into an array.

    No row's result depends on the other rows. A step is a dataclass. Its constructor's fields are
    plain values or dataclasses of them, just those that it reads, because they make its cache key.
    Learnt state is kept apart from them.
    """

    version: ClassVar[int] = 1  # raise it when the step's results change

    @abstractmethod
    def transform(self, *inputs: np.ndarray) -> np.ndarray: ...


class FittedStep(Step):
    """A step that learns from a training fold."""

    @abstractmethod
    def fit(self, inputs: Sequence[Rows], training: Training) -> None: ...

    @abstractmethod
    def get_state(self) -> State:
        """All that was learnt, as numeric arrays, so that storing it needs no pickle."""

    @abstractmethod
    def set_state(self, state: State) -> None:
        """Make a new step with the same fields ready to transform, on the CPU."""

    def _draws(self, n_rows: int) -> bool:
        """Whether the seed may change a fit on so many rows. If not, all seeds share one fit."""
        return True

    def _drew(self, n_rows: int) -> bool:
        """The same, from what the step has seen of its own fit."""
        return self._draws(n_rows)

    def _uses_device(self) -> bool:
        """Whether it may train on `Training.device`. After its fit, whether it did."""
        return False

    def count_parameters(self) -> int:
        return sum(array.size for array in self.get_state().values() if array.dtype.kind == "f")

    def explain(self, inputs: Sequence[np.ndarray], sample: Sample) -> list[Explanation]:
        """Pictures of what was learnt, given the step's inputs for some training windows."""
        return []


@dataclass(frozen=True)
class Node:
    """A step, and the names of the earlier nodes that feed it."""

    name: str
    step: Step
    inputs: tuple[str, ...] = (SIGNAL,)


class Method(BaseModel, ABC):
    """A kind of model, as a graph of steps that its parameters shape.

    Its fields are its parameters, and their defaults follow its paper. Stored models name their
    method, parameters, nodes and state arrays: keep those names.
    """

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    uses_gpu: ClassVar[bool] = False
    least_channels: ClassVar[int] = 1
    _edition: int = EDITION
    _is_centred: bool = False  # each channel of its windows has lost its mean

    @abstractmethod
    def nodes(self, spec: SignalSpec) -> list[Node]:
        """New, unfitted nodes in running order. The last gives (windows, classes) probabilities.

        Cheap, because it also checks a setting: raises InputError if it cannot take such windows.
        """


def identity(step: Any) -> list[Any]:
    """What a step's results are cached under."""
    given = {field.name: getattr(step, field.name) for field in fields(step) if field.init}
    plain = {name: _plain(value) for name, value in given.items()}
    return [f"{type(step).__module__}.{type(step).__qualname__}", step.version, plain]


def _plain(value: Any) -> Any:
    return asdict(value) if is_dataclass(value) and not isinstance(value, type) else value
