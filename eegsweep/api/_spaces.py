"""Look at search spaces."""

from typing import Any

from eegsweep.search_spaces import load_space, shipped_spaces
from eegsweep.store import PathLike


def list_spaces() -> list[dict[str, Any]]:
    """The shipped spaces."""
    return [show_space(name) for name in shipped_spaces()]


def show_space(space: PathLike) -> dict[str, Any]:
    """A shipped space or a file, checked: its keys, its `name` and its text as `yaml`."""
    loaded = load_space(space)
    shipped = shipped_spaces().get(space) if isinstance(space, str) else None
    text = shipped.read_text(encoding="utf-8") if shipped else loaded.to_yaml()
    return {"name": str(space), **loaded.to_dict(), "yaml": text}
