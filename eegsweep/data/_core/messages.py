"""Phrases shared by messages about data."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

_FILES_SHOWN = 3


def some_of(items: Sequence[str], shown: int = 5) -> str:
    """The first few items, and how many more there are."""
    listed = ", ".join(items[:shown])
    return listed if len(items) <= shown else f"{listed} and {len(items) - shown:,} more"


def folded(warnings: Iterable[str]) -> tuple[str, ...]:
    """Joins warnings of the form `file: text` that have the same text, if there are many."""
    by_text = defaultdict(list)
    for warning in dict.fromkeys(warnings):
        by_text[warning.partition(": ")[2] or warning].append(warning)
    lines = []
    for text, alike in by_text.items():
        files = [warning.partition(": ")[0] for warning in alike]
        lines += [f"{some_of(files, _FILES_SHOWN)}: {text}"] if len(alike) > _FILES_SHOWN else alike
    return tuple(lines)
