"""A user's own `file.py:function` as a trainable."""

import inspect
import sys
import traceback
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np

from eegsweep._errors import InputError, suggest
from eegsweep._text import decode_text
from eegsweep.trainables._step import FittedStep, Rows, SignalSpec, State, Training

PROVIDED = ("sfreq", "channels", "n_classes", "seed", "device")


@dataclass(frozen=True)
class UserFunction:
    """Holds the file's text, so that every trial of a sweep runs the code that it began with."""

    path: str
    name: str
    source: str

    @classmethod
    def read(cls, reference: str) -> "UserFunction":
        path, _, name = reference.rpartition(":")
        if not Path(path).is_file():
            raise InputError(f"The trainable's file {path} does not exist. Check its path.")
        return cls(path, name, decode_text(Path(path).read_bytes(), path))

    def load(self) -> Callable[..., Any]:
        names = _run_file(self.path, self.source)
        if not callable(names.get(self.name)):
            known = [name for name, value in names.items() if callable(value)]
            raise InputError(
                f"{self.path} has no function '{self.name}'. {suggest(self.name, known)}"
            )
        return names[self.name]

    def check(self, params: dict[str, Any]) -> None:
        """Raise InputError unless the function can be called with these parameters."""
        signature = inspect.signature(self.load())
        takes_any = any(p.kind is p.VAR_KEYWORD for p in signature.parameters.values())
        for name in params:
            if name not in signature.parameters and not takes_any:
                raise InputError(
                    f"{self.name}() in {self.path} has no parameter '{name}'. "
                    f"{suggest(name, signature.parameters)}"
                )
        try:
            signature.bind(**{n: None for n in PROVIDED if n in signature.parameters} | params)
        except TypeError as error:
            raise InputError(
                f"{self.name}() in {self.path} cannot be called: {error}. "
                "Add it to the space's params, or give it a default."
            ) from None


@lru_cache(maxsize=8)
def _run_file(path: str, source: str) -> dict[str, Any]:
    import linecache
    from types import ModuleType

    import cloudpickle

    folder = Path(path).parent
    module = ModuleType(f"eegsweep_user_{Path(path).stem}")
    module.__file__ = path
    # Tracebacks must quote the code that runs, whatever the file holds by now.
    linecache.cache[path] = (len(source), None, source.splitlines(keepends=True), path)
    sys.modules[module.__name__] = module
    if str(folder) not in sys.path:
        sys.path.append(str(folder))
    try:
        exec(compile(source, path, "exec"), vars(module))
    except Exception as error:
        cause = "".join(traceback.format_exception_only(error)).strip()
        lines = [f.lineno for f in traceback.extract_tb(error.__traceback__) if f.filename == path]
        place = f"{path}, line {lines[-1]}," if lines else path
        raise InputError(f"{place} could not be imported. Mend it:\n{cause}") from None
    # By value, so that the stored model loads where the file and its neighbours are absent.
    for loaded in list(sys.modules.values()):
        file = getattr(loaded, "__dict__", {}).get("__file__")
        if isinstance(file, str) and Path(file).parent == folder and loaded.__name__ in sys.modules:
            cloudpickle.register_pickle_by_value(loaded)
    return vars(module)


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
        wanted = {n: v for n, v in provided.items() if n in inspect.signature(function).parameters}
        self._estimator = function(**wanted | self.params)
        for method in ("fit", "predict_proba"):
            if not hasattr(self._estimator, method):
                raise TypeError(
                    f"{self.function.name}() returned a {type(self._estimator).__name__}, "
                    f"which has no {method} method."
                )
        self._estimator.fit(np.array(inputs[0][:]), training.labels.copy())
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
        import cloudpickle

        pickled = np.frombuffer(cloudpickle.dumps(self._estimator), dtype=np.uint8)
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
