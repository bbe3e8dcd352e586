"""Give each function in a space a name, as if it were in a file."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

Given = dict[str, Callable[..., Any]]


def with_named_functions(space: Any) -> tuple[Any, Given]:
    """The space with names in place of its functions, and the functions by those names."""
    given: Given = {}

    def named(part: Any) -> Any:
        part = {"trainable": part} if callable(part) else part
        if not isinstance(part, Mapping):
            return part
        part = dict(part)
        if callable(function := part.get("trainable")):
            name = getattr(function, "__name__", "")
            file = Path.cwd().resolve() / f"given_in_python_{len(given) + 1}.py"
            part["trainable"] = f"{file}:{name if name.isidentifier() else 'function'}"
            given[part["trainable"]] = function
        if isinstance(families := part.get("families"), Mapping):
            part["families"] = {name: named(family) for name, family in families.items()}
        return part

    return named(space), given
