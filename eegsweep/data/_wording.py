"""Phrases shared by messages about data."""

from collections.abc import Sequence


def some_of(items: Sequence[str], shown: int = 5) -> str:
    """The first few items, and how many more there are."""
    listed = ", ".join(items[:shown])
    return listed if len(items) <= shown else f"{listed} and {len(items) - shown:,} more"
