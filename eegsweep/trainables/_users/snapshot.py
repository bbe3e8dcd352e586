"""Find the files that make up a user's model: its code, and the data that a space lists."""

import ast
import base64
import glob
import os
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from pathlib import Path

from eegsweep._errors import InputError
from eegsweep._text import decode_text

MOST_CODE_FILES = 2000
MOST_DATA_BYTES = 200_000_000
_MOST_FOLDERS = 20_000
# With any of these, the text does not say which modules will be imported.
_DYNAMIC = re.compile(r"importlib|__import__|sys\.path|pkgutil|runpy|(?:pickle|joblib|torch)\.load")
_NOT_OWN = ("__pycache__", "node_modules", "site-packages", "eegsweep")
_MARKS_OF_ANOTHER = ("pyvenv.cfg", "conda-meta", "mlflow.db", "MLmodel")


def code_beside(folder: Path, sources: Iterable[str], names: Iterable[str] = ()) -> dict[str, str]:
    """The modules in `folder` that these sources or names can come to import, by their paths.

    A package is taken whole. So is the folder, if any of the code imports by computed names.
    """
    found: dict[str, str] = {}
    texts, pending, tried = list(sources), list(names), set[str]()
    while texts or pending:
        if texts:
            text = texts.pop()
            pending += [*imported_names(text), *([""] if _DYNAMIC.search(text) else [])]
        elif (name := pending.pop()) not in tried:
            tried.add(name)
            for file in _modules_named(folder, name):
                if (path := file.relative_to(folder).as_posix()) not in found:
                    # One that is not text may never be imported. If it is, that fails by itself.
                    with suppress(InputError, OSError):
                        found[path] = decode_text(file.read_bytes(), str(file))
                        texts.append(found[path])
    return dict(sorted(found.items()))


def imported_names(source: str) -> set[str]:
    """The top-level names that it imports anywhere, in functions too."""
    try:
        nodes = list(ast.walk(ast.parse(source)))
    except (SyntaxError, ValueError):  # running it will say why
        return set()
    names = [alias.name for n in nodes if isinstance(n, ast.Import) for alias in n.names]
    names += [n.module for n in nodes if isinstance(n, ast.ImportFrom) and n.module and not n.level]
    return {name.partition(".")[0] for name in names}


def _modules_named(folder: Path, name: str) -> Iterator[Path]:
    if name in _NOT_OWN:
        return
    if name and (folder / f"{name}.py").is_file():
        yield folder / f"{name}.py"
    n_files = 0
    walk = os.walk(folder / name, followlinks=True)
    for count, (place, folders, files) in enumerate(walk):
        if count and {*folders, *files}.intersection(_MARKS_OF_ANOTHER):
            folders.clear()
            continue
        folders[:] = [each for each in folders if each[0] != "." and each not in _NOT_OWN]
        modules = [Path(place, file) for file in files if file.endswith(".py")]
        if (n_files := n_files + len(modules)) > MOST_CODE_FILES or count > _MOST_FOLDERS:
            raise InputError(
                f"The model may import anything in {folder / name}, which is too large to copy "
                f"(over {MOST_CODE_FILES:,} Python files or {_MOST_FOLDERS:,} folders). Move the "
                "model and its modules into a folder of their own."
            )
        yield from modules


def data_files(patterns: Sequence[str]) -> dict[str, str]:
    """Each file's content in base64, by its absolute path. A folder stands for all in it."""
    files: list[Path] = []
    for pattern in patterns:
        named = [pattern] if os.path.lexists(pattern) else glob.glob(pattern, recursive=True)  # noqa: PTH207
        if not named:
            raise InputError(f"The space lists {pattern} under files, and it does not exist.")
        files += [f for each in map(Path, named) for f in (each, *each.rglob("*")) if f.is_file()]
    files = sorted(set(files))
    if (size := sum(file.stat().st_size for file in files)) > MOST_DATA_BYTES:
        raise InputError(
            f"The space's files hold {size / 1e6:,.0f} MB, and the limit is "
            f"{MOST_DATA_BYTES / 1e6:.0f} MB, since every model carries them. List fewer."
        )
    try:
        return {str(file): base64.b64encode(file.read_bytes()).decode() for file in files}
    except OSError as error:
        raise InputError(f"{error.filename} cannot be read ({error.strerror}).") from None
