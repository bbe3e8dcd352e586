"""A user's Python file as text, with the files beside it that it imports."""

import atexit
import inspect
import linecache
import shutil
import sys
import tempfile
import traceback
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from functools import lru_cache
from modulefinder import ModuleFinder
from pathlib import Path
from types import ModuleType
from typing import Any

from eegsweep._errors import InputError, suggest
from eegsweep._text import decode_text

PROVIDED = ("sfreq", "channels", "n_classes", "seed", "device")


@dataclass(frozen=True)
class UserFunction:
    """Every trial runs the code that its sweep began with, on nodes that lack the files too."""

    path: str
    name: str
    source: str
    neighbours: dict[str, str] = field(default_factory=dict)  # by path from its folder

    @classmethod
    def read(cls, reference: str) -> "UserFunction":
        path, _, name = reference.rpartition(":")
        if not Path(path).is_file():
            raise InputError(f"The trainable's file {path} does not exist. Check its path.")
        return cls(path, name, decode_text(Path(path).read_bytes(), path), _neighbours(Path(path)))

    def load(self) -> Callable[..., Any]:
        names = _run_file(self.path, self.source, tuple(self.neighbours.items()))
        if not callable(names.get(self.name)):
            known = [name for name, value in names.items() if callable(value)]
            raise InputError(
                f"{self.path} has no function '{self.name}'. {suggest(self.name, known)}"
            )
        return names[self.name]

    def takes(self, parameter: str) -> bool:
        return parameter in inspect.signature(self.load()).parameters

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

    def pickle(self, value: Any) -> bytes:
        """With the user's code inside, so that it loads where their files are absent."""
        import cloudpickle

        files = [name.removesuffix(".py").removesuffix("/__init__") for name in self.neighbours]
        for name in (f"eegsweep_user_{Path(self.path).stem}", *files):
            if module := sys.modules.get(name.replace("/", ".")):
                cloudpickle.register_pickle_by_value(module)
        return cloudpickle.dumps(value)


def _neighbours(path: Path) -> dict[str, str]:
    finder = ModuleFinder([str(path.parent)], excludes=["eegsweep"])
    with suppress(SyntaxError, ValueError, ImportError):  # running the file will say why
        finder.run_script(str(path))
    files = {Path(file) for each in finder.modules.values() if (file := vars(each)["__file__"])}
    return {
        str(file.relative_to(path.parent)): decode_text(file.read_bytes(), str(file))
        for file in sorted(files - {path})
        if file.suffix == ".py"
    }


@lru_cache(maxsize=8)
def _run_file(path: str, source: str, neighbours: tuple[tuple[str, str], ...]) -> dict[str, Any]:
    module = ModuleType(f"eegsweep_user_{Path(path).stem}")
    module.__file__ = path
    # Tracebacks must quote the code that runs, whatever the file holds by now.
    linecache.cache[path] = (len(source), None, source.splitlines(keepends=True), path)
    sys.modules[module.__name__] = module
    for folder in (_unpack(neighbours), str(Path(path).parent)):
        if folder and folder not in sys.path:
            sys.path.append(folder)
    try:
        exec(compile(source, path, "exec"), vars(module))
    except Exception as error:
        cause = "".join(traceback.format_exception_only(error)).strip()
        lines = [f.lineno for f in traceback.extract_tb(error.__traceback__) if f.filename == path]
        place = f"{path}, line {lines[-1]}," if lines else path
        raise InputError(f"{place} could not be imported. Mend it:\n{cause}") from None
    return vars(module)


def _unpack(neighbours: tuple[tuple[str, str], ...]) -> str | None:
    if not neighbours:
        return None
    folder = tempfile.mkdtemp(prefix="eegsweep-code")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    for name, source in neighbours:
        Path(folder, name).parent.mkdir(parents=True, exist_ok=True)
        Path(folder, name).write_text(source, encoding="utf-8")
    return folder
