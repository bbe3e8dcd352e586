"""The script that a model is tried in. It is run by its path, and imports only the model.

Its argument is a folder with `job.json` and `windows.npy`, where it leaves `result.json`.
"""

import atexit
import errno
import gc
import json
import os
import sys
from collections.abc import Iterator
from importlib.machinery import ModuleSpec, PathFinder
from pathlib import Path
from typing import Any


def hide_modules(hidden: set[str]) -> None:
    """As if they were not installed."""

    class Finder(PathFinder):
        @classmethod
        def find_spec(cls, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
            spec = super().find_spec(name, path, target)
            if spec and name in hidden:
                place = spec.origin or next(iter(spec.submodule_search_locations or ()), "")
                return spec if place.startswith(sys.argv[1]) else None  # the model's own copy
            return spec

    sys.meta_path[:] = [Finder if each is PathFinder else each for each in sys.meta_path]


def hide_folders(folders: list[str]) -> None:
    """A user's folder may hold the environment, or be a home with the libraries' settings."""
    system = ("/proc", "/sys", "/dev", "/etc", "/usr", "/lib", sys.prefix, sys.base_prefix)
    kept = tuple(f"{each}/" for each in (*system, *sys.path, sys.argv[1]))
    hidden = tuple(f"{each.rstrip('/')}/" for each in folders)

    def audit(event: str, arguments: tuple[Any, ...]) -> None:
        if event == "open" and isinstance(arguments[0], str | os.PathLike):
            path = os.path.normpath(arguments[0])
            inside = [path.removeprefix(each) for each in hidden if path.startswith(each)]
            if inside and not path.startswith(kept) and not inside[0].startswith("."):
                raise FileNotFoundError(errno.ENOENT, "Not among the model's files", path)

    sys.addaudithook(audit)


def places_of(names: set[str]) -> Iterator[tuple[str, str]]:
    for name in names:
        spec = getattr(sys.modules[name], "__dict__", {}).get("__spec__")
        if spec and spec.has_location and spec.name == name:
            yield name, spec.origin


def main(folder: Path) -> None:
    job, before = json.loads((folder / "job.json").read_text()), set(sys.modules)
    sys.path[:] = job["path"]
    hide_modules(set(job["hidden_modules"]))
    hide_folders(job["hidden_folders"])
    import numpy as np

    windows, patient = np.load(folder / "windows.npy"), job["patient"]
    answer: Any
    if job["is_packaged"]:
        from mlflow.pyfunc import load_model

        answer = np.asarray(load_model(job["model"]).predict(windows, {"patient": patient or ""}))
    else:
        import eegsweep

        answer = eegsweep.load_model(job["model"]).predict_proba(windows, patient=patient)
    modules = dict(places_of(set(sys.modules) - before))
    (folder / "result.json").write_text(json.dumps({"answer": answer.tolist(), "modules": modules}))


if __name__ == "__main__":
    gc.set_threshold(50_000)  # as `collect_less_often` does, which is not yet on the path
    atexit.register(gc.freeze)
    main(Path(sys.argv[1]))
