"""A user's own `file.py:function` as a trainable."""

import inspect
import sys
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from eegsweep.data import source_weights
from eegsweep.trainables._graph.step import FittedStep, Rows, SignalSpec, State, Training
from eegsweep.trainables._users.function import PROVIDED, UserFunction


@dataclass
class UserEstimator(FittedStep):
    function: UserFunction | None  # None in a stored model, which needs only its state
    params: dict[str, Any]
    spec: SignalSpec
    _estimator: Any = field(init=False, default=None)
    _columns: np.ndarray = field(init=False)  # for each class, whether training held it

    def fit(self, inputs: Sequence[Rows], training: Training) -> None:
        if self.function is None:
            raise RuntimeError("A stored model cannot be fitted again.")
        function = self.function.load()
        values = (self.spec.sfreq, self.spec.channels, training.n_classes, training.seed)
        provided = dict(zip(PROVIDED, (*values, training.device), strict=True))
        wanted = {n: v for n, v in provided.items() if self.function.takes(n)}
        self._estimator = function(**wanted | self.params)
        for method in ("fit", "predict_proba"):
            if not hasattr(self._estimator, method):
                raise TypeError(
                    f"{self.function.name}() returned a {type(self._estimator).__name__}, "
                    f"which has no {method} method."
                )
        weights, options = source_weights(training.labels, training.sources), {}
        if (
            weights is not None
            and "sample_weight" in inspect.signature(self._estimator.fit).parameters
        ):
            options["sample_weight"] = weights
        # The estimator may write to them. Rows that were just read are its own already.
        windows = np.require(inputs[0][:], None, ["O", "W"])
        self._estimator.fit(windows, training.labels.copy(), **options)
        self._columns = np.bincount(training.labels, minlength=training.n_classes) > 0

    def transform(self, *inputs: np.ndarray) -> np.ndarray:
        given = np.asarray(self._estimator.predict_proba(np.array(inputs[0])), dtype=np.float64)
        if given.shape[1:] != (self._columns.sum(),):
            return given
        probabilities = np.zeros((len(given), len(self._columns)))
        probabilities[:, self._columns] = given
        return probabilities

    def count_parameters(self) -> int:
        """The weights of torch modules and the learnt arrays that the estimator holds."""
        return _count_numbers(self._estimator, set(), depth=6)

    def get_state(self) -> State:
        if self.function is None:
            raise RuntimeError("A stored model cannot be stored again.")
        pickled = np.frombuffer(self.function.pickle(self._estimator), dtype=np.uint8)
        return {"cloudpickle": pickled, "columns": self._columns}

    def set_state(self, state: State) -> None:
        import cloudpickle

        self._estimator = cloudpickle.loads(state["cloudpickle"].tobytes())
        self._columns = state["columns"]


def _count_numbers(value: Any, seen: set[int], depth: int) -> int:
    if id(value) in seen or not depth or inspect.ismodule(value) or inspect.isroutine(value):
        return 0
    seen.add(id(value))
    if isinstance(value, np.ndarray):
        return value.size if value.dtype.kind == "f" else 0
    if (torch := sys.modules.get("torch")) and isinstance(value, torch.nn.Module):
        return sum(weights.numel() for weights in value.parameters())
    if hasattr(value, "node_count"):  # a scikit-learn tree keeps its arrays out of sight
        return value.threshold.size + value.value.size
    if not isinstance(value, list | tuple):
        value = (value if isinstance(value, dict) else getattr(value, "__dict__", {})).values()
    return sum(_count_numbers(part, seen, depth - 1) for part in value)
