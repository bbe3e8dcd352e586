"""A user's function or method, with a copy of all the code and data that it needs."""

import base64
import inspect
import io
import re
import sys
import sysconfig
import traceback
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, redirect_stdout
from dataclasses import asdict, dataclass, field, replace
from functools import cached_property
from importlib import import_module
from pathlib import Path
from pickle import PicklingError, Unpickler
from types import ModuleType
from typing import Any

import cloudpickle

from eegsweep._digest import digest
from eegsweep._errors import InputError, suggest
from eegsweep._text import decode_text
from eegsweep.trainables._graph.step import Method
from eegsweep.trainables._users.cpu_pickle import dumps_for_cpu
from eegsweep.trainables._users.hints import Hint, hints_of
from eegsweep.trainables._users.sandbox import Sandbox, as_written, sandbox_of
from eegsweep.trainables._users.seeding import all_seeded
from eegsweep.trainables._users.snapshot import code_beside, data_files

_CODING = re.compile(r"\A((?:.*\n)?[ \t]*#.*?coding[:=][ \t]*)[-\w.]+")
_importing: list[str] = []


def refuse_while_importing() -> None:
    """A script that names itself as the trainable would start its sweep again at each import."""
    if _importing:
        raise InputError(
            f"{_importing[-1]} starts a sweep when it is imported, and a sweep imports it. "
            'Put the call under: if __name__ == "__main__":'
        )


@dataclass(frozen=True)
class UserFunction:
    """A user's function or method, with a copy of its code and its data files.

    Every trial runs the code that its sweep began with, on nodes that lack the files too.
    """

    path: str
    name: str
    source: str
    neighbours: dict[str, str] = field(default_factory=dict)  # by path from its folder
    data: dict[str, str] = field(default_factory=dict)  # in base64, by absolute path
    cwd: str | None = None  # where the sweep was started
    pickled: str | None = None  # in base64, in place of `source`, if it was given in Python
    is_method: bool = False  # a Method, and no function

    @classmethod
    def read(cls, reference: str, files: Sequence[str] = ()) -> "UserFunction":
        path, _, name = reference.rpartition(":")
        if not (file := Path(path).absolute()).is_file():
            raise InputError(f"The trainable's file {path} does not exist. Check its path.")
        source = decode_text(file.read_bytes(), path)
        beside = code_beside(file.parent, [source])
        beside.pop(file.name, None)
        return cls(str(file), name, source, beside, data_files(files), str(Path.cwd()))._sorted()

    @classmethod
    def given(
        cls, reference: str, function: Callable[..., Any], files: Sequence[str]
    ) -> "UserFunction":
        """It is pickled as it is now. The modules beside it that it uses are read afresh."""
        module = sys.modules.get(getattr(function, "__module__", ""))
        folder = _import_root(module)
        try:
            pickled = _pickle(function, [module] if module and folder else [], cloudpickle.dumps)
        except Exception as error:
            raise InputError(
                f"The trainable cannot be sent to a worker ({error}). Make the objects that it "
                "uses inside it, or put it in a file and give file.py:function."
            ) from None
        folder = folder or Path.cwd()
        names = [entry.name.removesuffix(".py") for entry in folder.iterdir()]
        named = [name for name in names if name.isidentifier() and _holds_name(pickled, name)]
        beside = code_beside(folder, ["importlib"] * _holds_name(pickled, "importlib"), named)
        file, _, name = Path(reference).name.rpartition(":")
        content = base64.b64encode(pickled).decode()
        own = cls(str(folder / file), name, "", beside, data_files(files), str(Path.cwd()), content)
        return own._sorted()

    def _sorted(self) -> "UserFunction":
        found = self.load()
        return replace(self, is_method=isinstance(found, type) and issubclass(found, Method))

    @cached_property
    def digest(self) -> str:
        return digest(asdict(self) | {"is_method": None})

    @cached_property
    def sandbox(self) -> Sandbox:
        folder = Path(self.path).absolute().parent
        code = {**self.neighbours, f"{self._module_name}.py": self.source}
        files = {path: base64.b64decode(content) for path, content in self.data.items()}
        files |= {str(folder / p): _CODING.sub(r"\1utf-8", t).encode() for p, t in code.items()}
        return sandbox_of(self.digest, folder, Path(self.cwd or folder), files)

    @property
    def _module_name(self) -> str:
        stem = Path(self.path).stem
        is_taken = stem in sys.stdlib_module_names or stem in ("eegsweep", "__init__", "__main__")
        return f"eegsweep_user_{stem}".replace(".", "_") if is_taken or "." in stem else stem

    def __getstate__(self) -> dict[str, Any]:
        return asdict(self)  # a sandbox belongs to one process

    def running(self) -> AbstractContextManager[None]:
        """All that may run the user's code goes inside this."""
        return self.sandbox.running()

    def apart(self) -> "UserFunction":
        """A copy that imports the code for itself, and so shares no state with this one."""
        other = replace(self)
        vars(other).update(digest=self.digest, sandbox=self.sandbox.apart())
        return other

    def load(self, in_sweep: bool = True, seed: int = 0) -> Callable[..., Any]:
        """`seed` is for what the top of a file draws, if this is its import."""
        sandbox = self.sandbox
        if in_sweep:
            sandbox.settle_at_home()
        if sandbox.unpickled is None and self._module_name not in sandbox.modules:
            with self.running(), self._explaining_errors(), all_seeded(seed):
                if self.pickled:
                    sandbox.unpickled = self.unpickle(base64.b64decode(self.pickled))
                else:
                    sandbox.modules[self._module_name] = import_module(self._module_name)
        if self.pickled:
            return sandbox.unpickled
        names = vars(sandbox.modules[self._module_name])
        if not callable(names.get(self.name)):
            known = [name for name, value in names.items() if callable(value)]
            raise InputError(
                f"{self.path} has no function '{self.name}'. {suggest(self.name, known)}"
            )
        return names[self.name]

    @contextmanager
    def _explaining_errors(self) -> Iterator[None]:
        _importing.append(self.path)
        try:
            with redirect_stdout(sys.stderr):  # which --json leaves free
                yield
        except (Exception, SystemExit) as error:
            cause = as_written("".join(traceback.format_exception_only(error)).strip())
            frames = traceback.extract_tb(error.__traceback__)
            own = [frame for frame in frames if as_written(frame.filename) != frame.filename]
            place = f"{as_written(own[-1].filename)}, line {own[-1].lineno}," if own else self.path
            raise InputError(f"{place} could not be imported. Mend it:\n{cause}") from None
        finally:
            _importing.pop()

    def mentions(self, word: str) -> bool:
        in_pickle = word.encode() in base64.b64decode(self.pickled or "")
        return in_pickle or any(word in text for text in (self.source, *self.neighbours.values()))

    def parameters(self) -> dict[str, inspect.Parameter]:
        return self._parameters

    @cached_property
    def _parameters(self) -> dict[str, inspect.Parameter]:
        """Kept, as the driver asks at each trial, and a sandbox affects all its threads."""
        return dict(inspect.signature(self.load()).parameters)

    @cached_property
    def hints(self) -> dict[str, Hint]:
        with self.running():
            return hints_of(self.load(in_sweep=False))

    def pickle(self, value: Any) -> bytes:
        """With the user's functions and classes inside, so that loading it runs no module's top.

        Code with data files is named instead: it may have found them by its own place.
        """
        with self.running():
            if not self.data:
                try:
                    return _pickle(value, list(self.sandbox.own_modules().values()), dumps_for_cpu)
                except (TypeError, ValueError, RecursionError, PicklingError):
                    pass  # a module holds something, such as a lock, that only its import can make
            return _pickle(value, [], dumps_for_cpu)

    def unpickle(self, content: bytes) -> Any:
        with self.running():
            return _Unpickler(io.BytesIO(content)).load()


class _Unpickler(Unpickler):
    """Makes each class anew, where cloudpickle would change and reuse the one from before."""

    def find_class(self, module: str, name: str) -> Any:
        found = super().find_class(module, name)
        if module.startswith("cloudpickle") and name == "_make_skeleton_class":
            return lambda *given: found(*given[:4], None, *given[5:])  # with no tracking id
        return found


def _pickle(value: Any, by_value: list[ModuleType], dumps: Callable[[Any], bytes]) -> bytes:
    already = cloudpickle.list_registry_pickle_by_value()
    added = [m for m in by_value if sys.modules.get(m.__name__) is m and m.__name__ not in already]
    for module in added:
        cloudpickle.register_pickle_by_value(module)
    try:
        return dumps(value)
    finally:
        for module in added:
            cloudpickle.unregister_pickle_by_value(module)


def _import_root(module: ModuleType | None) -> Path | None:
    """The folder that a module of the user's own is imported from. None for an installed one."""
    if not module or not (file := getattr(module, "__file__", None)) or not Path(file).is_file():
        return None
    path = Path(file).absolute()
    if "site-packages" in path.parts or path.is_relative_to(sysconfig.get_path("stdlib")):
        return None
    depth = module.__name__.count(".") + (path.stem == "__init__")
    return path.parents[min(depth, len(path.parents) - 1)]


def _holds_name(pickled: bytes, name: str) -> bool:
    """As a whole string of the pickle, or as the first part of a dotted one."""
    return bool(re.search(rb"\x8c[\x00-\xff]" + re.escape(name.encode()) + rb"[.\x94]", pickled))
