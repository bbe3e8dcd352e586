"""Numbers, settings and tables as text."""

import json
from collections.abc import Iterable, Sequence
from typing import Any


def setting(params: dict[str, Any], names: Iterable[str]) -> str:
    return " ".join(f"{name}={_value(params[name])}" for name in names if name in params)


def _value(value: Any) -> str:
    if isinstance(value, float):
        return f"{value:.3g}"
    return value if isinstance(value, str) else json.dumps(value)


def number(score: float | None) -> str:
    return "-" if score is None else f"{score:.4f}"


def interval(ends: Sequence[float]) -> str:
    return "{:.3f} to {:.3f}".format(*ends)


def duration(seconds: float) -> str:
    return f"{seconds:.0f} s" if seconds < 120 else f"{seconds / 60:.1f} min"


def table(rows: Sequence[Sequence[Any]]) -> None:
    widths = [max(len(str(cell)) for cell in column) for column in zip(*rows, strict=True)]
    for row in rows:
        cells = (str(cell).ljust(width) for cell, width in zip(row, widths, strict=True))
        print(f"  {'  '.join(cells)}".rstrip())
