"""Look at search spaces."""

from typing import cast

from eegsweep._results.spaces import SpaceDescription
from eegsweep.search_spaces import load_space, shipped_spaces
from eegsweep.store import PathLike


def list_spaces() -> list[SpaceDescription]:
    """The shipped search spaces.

    Returns:
        Each one, as from `show_space`.

    Raises:
        InputError: A shipped file is damaged.

    Examples:
        >>> import eegsweep
        >>> "baseline" in [space["name"] for space in eegsweep.list_spaces()]
        True
    """
    return [show_space(name) for name in shipped_spaces()]


def show_space(space: PathLike) -> SpaceDescription:
    """Read and check a search space.

    Args:
        space: A shipped space's name, or a YAML file.

    Returns:
        Its keys with every default filled in, its `name`, and its text as `yaml`.

    Raises:
        InputError: There is no such space, or it has a fault. The message gives the line.

    Examples:
        >>> import eegsweep
        >>> space = eegsweep.show_space("baseline")
        >>> space["sampler"], space["params"]["classifier"]
        ('tpe', ['extra_trees', 'svm', 'logistic'])
    """
    loaded = load_space(space)
    shipped = shipped_spaces().get(space) if isinstance(space, str) else None
    text = shipped.read_text(encoding="utf-8") if shipped else loaded.to_yaml()
    return cast(SpaceDescription, {"name": str(space), **loaded.to_dict(), "yaml": text})
