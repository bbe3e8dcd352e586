"""Run a copy of a user's code as plain Python would, apart from all other users' code.

Its modules keep their own names, so that computed imports, pickles and child processes work. They
are in `sys.modules`, and their folder in `sys.path`, only while that code runs. It is no guard
against code that means harm.
"""

import atexit
import multiprocessing
import os
import shutil
import sys
import tempfile
import threading
from collections.abc import Iterator, Mapping
from contextlib import chdir, contextmanager, nullcontext, suppress
from copy import copy
from importlib.machinery import FrozenImporter
from pathlib import Path
from types import ModuleType
from typing import Any

_ONE_AT_A_TIME = threading.RLock()
_SANDBOXES: dict[str, "Sandbox"] = {}
_last_run: Path | None = None


def sandbox_of(key: str, folder: Path, cwd: Path, files: Mapping[str, bytes]) -> "Sandbox":
    with _ONE_AT_A_TIME:
        if key not in _SANDBOXES:
            _SANDBOXES[key] = Sandbox(folder, cwd, files)
        return _SANDBOXES[key]


def as_written(text: str) -> str:
    """A traceback with the paths of the user's own files in place of their copies'."""
    for sandbox in list(_SANDBOXES.values()):
        text = text.replace(str(sandbox.root), "")
    return text


class Sandbox:
    """A copy of one user's code and files, imported apart from all other users' code.

    The copies lie under `root` at their absolute paths, so relative ones between them hold.
    """

    def __init__(self, folder: Path, cwd: Path, files: Mapping[str, bytes]) -> None:
        self.root = Path(tempfile.mkdtemp(prefix="eegsweep-code")).resolve()
        atexit.register(_remove, self.root, os.getpid())
        self._folder, self._cwd = folder, cwd
        for place in (folder, cwd):
            self._copy_of(place).mkdir(parents=True, exist_ok=True)
        for path, content in files.items():
            self._copy_of(path).parent.mkdir(parents=True, exist_ok=True)
            self._copy_of(path).write_bytes(content)
        self._has_data = any(not path.endswith(".py") for path in files)
        self._names = _importable(self._copy_of(folder))
        self.paths = [str(self._copy_of(folder))]  # and what its code adds to sys.path
        self.modules: dict[str, ModuleType] = {}  # those that it has imported
        self.unpickled: Any = None  # the function, if it was given in Python
        self._before: set[str] = set()  # the loaded modules that cannot be its own
        self._is_running = self._is_at_home = False

    def apart(self) -> "Sandbox":
        """The same files, with nothing imported yet."""
        other = copy(self)
        other.modules, other.unpickled, other._is_running = {}, None, False
        return other

    def _copy_of(self, path: str | Path) -> Path:
        return self.root / Path(path).relative_to("/")

    def settle_at_home(self) -> None:
        """In a sweep, unlisted files are found where they are, if this node has them."""
        if self._is_at_home:
            return
        self._is_at_home = True
        for own in [Path(place) for place, _, _ in os.walk(self.root)]:
            real = "/" / own.relative_to(self.root)
            if real == self._folder.parent or any(
                map(real.is_relative_to, (self._folder, self._cwd))
            ):
                with suppress(OSError):
                    for entry in real.iterdir():
                        is_code = entry.suffix == ".py" and real.is_relative_to(self._folder)
                        if not is_code and entry.name != "__pycache__":
                            with suppress(FileExistsError):
                                (own / entry.name).symlink_to(entry)

    def add_paths(self, folders: list[str]) -> None:
        """Those that its code added to `sys.path` in an earlier process."""
        self.paths = list(dict.fromkeys([*(str(self._copy_of(f)) for f in folders), *self.paths]))

    def own_modules(self) -> dict[str, ModuleType]:
        """While it runs."""
        places = str(self.root), *(f"{p}/" for p in self._added_paths())
        new = self._new_modules().items()
        return {name: module for name, module in new if _place_of(module).startswith(places)}

    def _new_modules(self) -> dict[str, ModuleType]:
        """Since it last began to run. To look at thousands of others would outlast a prediction."""
        loaded = sys.modules.copy()  # in one step, as other threads import
        return {name: loaded[name] for name in sorted(loaded.keys() - self._before)}

    @contextmanager
    def running(self) -> Iterator[None]:
        with _ONE_AT_A_TIME:
            if self._is_running:
                yield
                return
            _end_others_processes(self)
            others = {
                name: sys.modules.pop(name)
                for name in self._new_modules()
                if name.partition(".")[0] in self._names or name in self.modules
            }
            self._before, self._path_before = set(sys.modules), list(sys.path)
            sys.modules.update(self.modules)
            sys.path[:0], self._is_running = self.paths, True
            try:
                with chdir(cwd) if (cwd := self._working_folder()) else nullcontext():
                    yield
            finally:
                self._is_running, self.modules = False, self.own_modules()
                for name in self.modules:
                    del sys.modules[name]
                sys.modules.update(others)
                self.paths = self._added_paths()
                sys.path[:] = [entry for entry in sys.path if entry not in self.paths]

    def _added_paths(self) -> list[str]:
        """What a library adds as it is imported stays, since the library does."""
        added = [entry for entry in dict.fromkeys(sys.path) if entry not in self._path_before]
        return [entry for entry in added if entry and "site-packages" not in str(entry)]

    def _working_folder(self) -> Path | None:
        if self._has_data:
            return self._copy_of(self._cwd)
        return self._cwd if self._is_at_home and self._cwd.is_dir() else None


def _importable(folder: Path) -> set[str]:
    """The names that a script in it would import from it, in place of any that are loaded."""
    names = set()
    for entry in folder.iterdir():
        name = entry.name.removesuffix(".py")
        is_regular = entry.suffix == ".py" or (entry / "__init__.py").exists()
        # A folder with no __init__.py gives way to an installed package.
        if is_regular or (any(entry.rglob("*.py")) and not _is_regular(sys.modules.get(name))):
            names.add(name)
    return {
        n for n in names if n not in sys.builtin_module_names and not FrozenImporter.find_spec(n)
    }


def _is_regular(module: ModuleType | None) -> bool:
    return bool(getattr(module, "__file__", None))


def _place_of(module: ModuleType) -> str:
    """Without asking it for attributes, which a lazy module would answer by importing."""
    spec = getattr(module, "__dict__", {}).get("__spec__")
    if origin := getattr(spec, "origin", None):
        return str(origin)
    with suppress(KeyError, TypeError):
        return next(iter(getattr(spec, "submodule_search_locations", None) or ()), "")
    return ""


def _end_others_processes(sandbox: Sandbox) -> None:
    """joblib keeps its workers, and they keep the modules of whoever used them last."""
    global _last_run
    if _last_run != sandbox.root:
        _last_run = sandbox.root
        if any("Loky" in child.name for child in multiprocessing.active_children()):
            from joblib.externals.loky import get_reusable_executor

            get_reusable_executor(reuse=True).shutdown(wait=True)


def _remove(root: Path, owner: int) -> None:
    if os.getpid() == owner:  # not a forked child
        shutil.rmtree(root, ignore_errors=True)
