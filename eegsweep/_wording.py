"""Values as the terminal, the report and a model's card all spell them."""

from collections.abc import Mapping, Sequence
from typing import Any

ANNOTATED_TASKS = ("detection", "prediction", "stages")
ANNOTATED_WINDOW = 4


def plain_setting(params: Mapping[str, Any], task: str) -> dict[str, Any]:
    """With the window that `null` stands for."""
    plain = dict(params)
    if plain.get("window", 0) is None:
        plain["window"] = ANNOTATED_WINDOW if task in ANNOTATED_TASKS else "whole"
    return plain


def has_interval(ends: Sequence[float | None]) -> bool:
    """A single group gives the whole range, which says nothing."""
    return None not in ends and tuple(ends) not in ((0, 1), (-1, 1))


def interval(ends: Sequence[float]) -> str:
    return "{:.3f} to {:.3f}".format(*ends) if has_interval(ends) else "none"


def interval_phrase(ends: Sequence[float]) -> str:
    return (
        f"95% interval {interval(ends)}" if has_interval(ends) else "too few groups for an interval"
    )
