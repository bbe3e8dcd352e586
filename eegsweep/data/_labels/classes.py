"""Which folder gives each file's class."""

import re
from collections.abc import Sequence

from eegsweep.data._core.naming import is_seizure_class

_STATE = re.compile(
    r"(?:\d+[\W_]*)?(?:(?:non?|pre|post|inter)[\W_]*(?:seizures?|sz|ictal)|seizure[\W_]*free"
    r"|(?:ab)?normal|background|bckg)",
    re.IGNORECASE,
)


def named_classes(folders: Sequence[Sequence[str]]) -> list[str] | None:
    """From the folders above each file, if their names show that they are classes."""
    states = [
        next((name for name in own if is_seizure_class(name) or _STATE.fullmatch(name)), "")
        for own in folders
    ]
    if all(states) and len({name.casefold() for name in states}) > 1:
        return states
    for level in zip(*folders, strict=False):
        if len({name.casefold() for name in level}) > 1 and any(map(is_seizure_class, level)):
            return list(level)
    return None
