"""One line for a warning that a thousand files of one export would each give."""

from collections import defaultdict
from collections.abc import Iterable

from eegsweep.data._wording import some_of

_SHOWN = 3


def folded(warnings: Iterable[str]) -> tuple[str, ...]:
    """Joins warnings of the form `file: text` that have the same text, if there are many."""
    by_text = defaultdict(list)
    for warning in dict.fromkeys(warnings):
        by_text[warning.partition(": ")[2] or warning].append(warning)
    lines = []
    for text, alike in by_text.items():
        files = [warning.partition(": ")[0] for warning in alike]
        lines += [f"{some_of(files, _SHOWN)}: {text}"] if len(alike) > _SHOWN else alike
    return tuple(lines)
