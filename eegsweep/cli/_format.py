"""Numbers, settings and tables as text."""

import json
import shutil
import textwrap
from collections.abc import Iterable, Sequence
from typing import Any

from eegsweep._results.sweeps import SweepData
from eegsweep._wording import plain_setting, rounded

_LEAST_COLUMNS = 30


def setting(params: dict[str, Any], names: Iterable[str], data: SweepData) -> str:
    plain = plain_setting(params, data["task"])
    return " ".join(f"{name}={_value(plain[name])}" for name in names if name in plain)


def _value(value: Any) -> str:
    if isinstance(value, float):
        return rounded(value, 3)
    return value if isinstance(value, str) else json.dumps(value)


def number(score: float | None) -> str:
    return "-" if score is None else f"{score:.4f}"


def duration(seconds: float) -> str:
    return f"{seconds:.0f} s" if seconds < 120 else f"{seconds / 60:.1f} min"


def paragraph(text: str, lead: str = "") -> None:
    print(lead + f"\n{' ' * len(lead)}".join(_wrapped(text, len(lead))))


def table(rows: Sequence[Sequence[Any]], wraps: bool = False) -> None:
    """With `wraps`, the last column goes on in further lines where the screen ends."""
    widths = [max(len(str(cell)) for cell in column) for column in zip(*rows, strict=True)]
    for row in rows:
        *cells, last = (str(cell).ljust(width) for cell, width in zip(row, widths, strict=True))
        lead = "  ".join(["", *cells, ""])
        if wraps and last.strip():
            paragraph(last, lead)
        else:
            print((lead + last).rstrip())


def _wrapped(text: str, used: int) -> list[str]:
    room = max(_LEAST_COLUMNS, shutil.get_terminal_size((100, 24)).columns - used)
    return textwrap.wrap(text, room, break_long_words=False, break_on_hyphens=False)
