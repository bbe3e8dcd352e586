"""What a user's function returns, as a step: an estimator, or a bare PyTorch module."""

import inspect
import json
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, nullcontext
from copy import deepcopy
from dataclasses import dataclass, field
from typing import Any

import cloudpickle
import numpy as np

from eegsweep.data import source_weights
from eegsweep.trainables._graph.step import EDITION, FittedStep, Rows, SignalSpec, State, Training
from eegsweep.trainables._users.calling import check_call, keywords, takes_any
from eegsweep.trainables._users.cpu_pickle import DeviceName
from eegsweep.trainables._users.fresh import afresh
from eegsweep.trainables._users.function import UserFunction
from eegsweep.trainables._users.module import LOOP_PARAMETERS, Loop, ModuleStep, is_bare_module
from eegsweep.trainables._users.parts import count_numbers, require_untrained
from eegsweep.trainables._users.sandbox import as_written
from eegsweep.trainables._users.seeding import all_seeded, streams

_ROUNDING = 0.01  # of a row's sum, as in half precision
_OTHER_GENERATORS = (
    "tensorflow",
    "keras",
    "jax",
    "default_rng",
    "RandomState",
    "Random(",
    "Generator(",
)


@dataclass
class UserEstimator(FittedStep):
    """The step that builds, fits and runs what a user's function returns."""

    function: UserFunction | None  # None in a format 1 model, whose pickle holds all of its code
    params: dict[str, Any]
    spec: SignalSpec
    edition: int = EDITION
    _estimator: Any = field(init=False, default=None)
    _columns: np.ndarray = field(init=False)  # for each class, whether training held it
    _module: ModuleStep | None = field(init=False, default=None)
    _seed: int | None = field(init=False, default=None)  # None in a model of format 3 or lower
    _device: str = field(init=False, default="cpu")
    _has_drawn: bool = field(init=False, default=False)  # from a global generator

    @contextmanager
    def _running(self) -> Iterator[None]:
        with (
            self.function.running() if self.function else nullcontext(),
            nullcontext() if self._seed is None else all_seeded(self._seed, self._device),
        ):
            before = streams()
            yield
            self._has_drawn |= streams() != before

    def _drew(self, n_rows: int) -> bool:
        """Other generators cannot be watched, so code that could reach one counts as random."""
        function, on_gpu = self.function, self._device != "cpu"
        if self._has_drawn or on_gpu or not function or "seed" in function.parameters():
            return True
        return bool(self._module) or any(map(function.mentions, _OTHER_GENERATORS))

    def fit(self, inputs: Sequence[Rows], training: Training) -> None:
        if self.function is None:
            raise RuntimeError("A format 1 model cannot be fitted again.")
        self.function = function = afresh(self.function, training.seed)
        self._seed, self._device = training.seed, training.device
        device = "cpu" if training.device == "cpu" else DeviceName(training.device)
        given = keywords(function, self.spec, training.n_classes, training.seed, device)
        own = self._own_params(function)
        with self._running():
            made = function.load()(**deepcopy(given | own))
            if own != self.params and not is_bare_module(made):  # the loop's were meant for it
                check_call(function, self.params)
                made = function.load()(**deepcopy(given | self.params))
            require_untrained(made, function.name)
            if not is_bare_module(made):
                return self._fit_estimator(made, function.name, inputs[0], training)
            self._arguments, self._module = given | own, self._module_step(made)
            return self._module.fit(inputs, training)

    def gives_module(self, n_classes: int) -> bool:
        """Calls the function to see, and fits nothing."""
        if (function := self.function) is None:
            return False
        given = keywords(function, self.spec, n_classes, 0, "cpu") | self._own_params(function)
        with self._running():
            return is_bare_module(function.load()(**deepcopy(given)))

    def _uses_device(self) -> bool:
        return self._estimator is None or bool(self.function and takes_device(self.function))

    def _own_params(self, function: UserFunction) -> dict[str, Any]:
        """Those to call it with first: for a module, without the training loop's."""
        named = function.parameters()
        own = {k: v for k, v in self.params.items() if k in named or k not in LOOP_PARAMETERS}
        takes_all = own != self.params and not is_likely_bare(function) and takes_any(function)
        return self.params if takes_all else own

    def _module_step(self, module: Any) -> ModuleStep:
        loop = Loop(**{k: v for k, v in self.params.items() if k in LOOP_PARAMETERS})
        return loop.step(lambda n_classes: module, self.edition)

    def _fit_estimator(self, estimator: Any, name: str, rows: Rows, training: Training) -> None:
        for method in ("fit", "predict_proba"):
            if not hasattr(estimator, method):
                raise TypeError(
                    f"{name}() returned a {type(estimator).__name__}, which has no {method} "
                    "method. Return an estimator with fit and predict_proba, or a torch module."
                )
        weights, options = source_weights(training.labels, training.sources), {}
        if weights is not None and "sample_weight" in inspect.signature(estimator.fit).parameters:
            options["sample_weight"] = weights
        # The estimator may write to them. Rows that were just read are its own already.
        estimator.fit(np.require(rows[:], None, ["O", "W"]), training.labels.copy(), **options)
        self._estimator = estimator
        self._columns = np.bincount(training.labels, minlength=training.n_classes) > 0

    def transform(self, *inputs: np.ndarray) -> np.ndarray:
        with self._running():
            if self._module:
                return self._module.transform(*inputs)
            given = np.asarray(self._estimator.predict_proba(np.array(inputs[0])), np.float64)
        if given.shape[1:] == (self._columns.sum(),):
            present, given = given, np.zeros((len(given), len(self._columns)))
            given[:, self._columns] = present
        if self.function and given.shape[1:] == self._columns.shape:
            require_probabilities(given, "predict_proba")
        return given

    def count_parameters(self) -> int:
        return self._module.count_parameters() if self._module else count_numbers(self._estimator)

    def get_state(self) -> State:
        if self.function is None or (seed := self._seed) is None:
            raise RuntimeError("A model of an earlier format cannot be stored again.")
        paths = [
            as_written(entry) for entry in self.function.sandbox.paths if as_written(entry) != entry
        ]
        state = {"paths": _as_array(json.dumps(paths).encode()), "seed": np.array([seed])}
        if not self._module:
            pickled = _as_array(self.function.pickle(self._estimator))
            return state | {"cloudpickle": pickled, "columns": self._columns}
        untrained, arguments = afresh(self.function, seed), self._arguments
        on_cpu = arguments | ({"device": "cpu"} if "device" in arguments else {})
        state["recipe"] = _as_array(untrained.pickle((untrained.load(), on_cpu, seed)))
        return state | {f"module.{name}": array for name, array in self._module.get_state().items()}

    def set_state(self, state: State) -> None:
        self._seed = int(state["seed"][0]) if "seed" in state else None
        unpickle = cloudpickle.loads
        if self.function:
            self.function = self.function.apart()
            unpickle = self.function.unpickle
            self.function.sandbox.add_paths(json.loads(state["paths"].tobytes()))
        with self._running():
            if "recipe" not in state:
                self._estimator = unpickle(state["cloudpickle"].tobytes())
                self._columns = state["columns"]
                return
            make, arguments, seed = unpickle(state["recipe"].tobytes())
            with all_seeded(seed):  # it may draw constants that are no weights
                self._module = self._module_step(make(**arguments))
            own = {
                k.removeprefix("module."): v for k, v in state.items() if k.startswith("module.")
            }
            self._module.set_state(own)


def may_be_bare(function: UserFunction) -> bool:
    """From its text, since calling it may be costly."""
    return function.mentions("torch") or function.mentions("braindecode")


def is_likely_bare(function: UserFunction) -> bool:
    """A guess from its text, which must not decide where it trains."""
    return may_be_bare(function) and not function.mentions("predict_proba")


def takes_device(function: UserFunction) -> bool:
    return "device" in function.parameters()


def require_probabilities(given: np.ndarray, giver: str) -> None:
    """NaN is left for the caller, who knows whether the input is to blame."""
    sums = given.sum(axis=1)
    if not (given < -1e-6).any() and not (np.abs(sums - 1) > _ROUNDING).any():
        return
    if (given <= 0).all() and given.any():
        kind, remedy = "look like log-probabilities", "Take their exponential"
    elif ((given < 0) | (given > 1)).any():
        kind, remedy = "look like logits or scores", "Apply a softmax"
    else:
        kind, remedy = "do not sum to 1", "Divide each row by its sum"
    raise ValueError(
        f"{giver} gave no probabilities: its rows {kind} (values from {given.min():.3g} to "
        f"{given.max():.3g}, sums from {sums.min():.3g} to {sums.max():.3g}). {remedy}."
    )


def _as_array(content: bytes) -> np.ndarray:
    return np.frombuffer(content, dtype=np.uint8)
