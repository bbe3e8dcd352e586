"""Numbers, spans of time and dates as people type them in a table's cells.

The parsers raise a ValueError whose text is the rest of a sentence that begins with the cell.
"""

import math
import re
from collections.abc import Iterable
from datetime import UTC, datetime
from functools import cached_property

_PLAIN = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")
_WITH_COMMA = re.compile(r"[+-]?\d*,\d+([eE][+-]?\d+)?")
_TWO_READINGS = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([.,'\s])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d+)?")
_CLOCK = re.compile(r"(\d{1,6}):([0-5]?\d):([0-5]?\d(?:[.,]\d+)?)")
_SECONDS_UNIT = re.compile(r"(?<=\d)\s*(s|secs?|seconds?)$", re.IGNORECASE)
_DATE_AND_TIME = re.compile(
    r"(?P<date>.+?)(?:T|,?\s+)(\d{1,2})[:.](\d\d)(?:[:.](\d\d(?:[.,]\d+)?))?\s*([AP]M)?"
    r"\s*(?:Z|UTC|[+-]\d\d(?::?\d\d)?)?",
    re.IGNORECASE,
)
_DAY_OR_MONTH_FIRST = re.compile(r"(\d{1,2})[/-](\d{1,2})[/-](?:\d\d){1,2}\b")
_DATE_FORMATS = ("%d %b %Y", "%d %B %Y", "%b %d %Y", "%B %d %Y", "%d %b %y")


class Spelling:
    """What a group of cells shows of how its writer marks decimals and orders dates."""

    def __init__(self, cells: Iterable[str], commas_likely: bool = False) -> None:
        self._cells = [cell for cell in cells if cell]
        self._commas_likely = commas_likely

    @cached_property
    def decimal_commas(self) -> bool:
        commas = [cell for cell in self._cells if _WITH_COMMA.fullmatch(cell)]
        if any(not _TWO_READINGS.fullmatch(cell) for cell in commas):
            return True
        return self._commas_likely and len(commas) == len(self._cells)

    @cached_property
    def day_first(self) -> bool | None:
        dates = [match for cell in self._cells if (match := _DAY_OR_MONTH_FIRST.match(cell))]
        first, second = (any(int(date[part]) > 12 for date in dates) for part in (1, 2))
        return first if first != second else None


def parse_number(cell: str, decimal_commas: bool) -> float:
    """`decimal_commas` says that other cells are known to have them."""
    text = cell.replace("−", "-")
    if _TWO_READINGS.fullmatch(text):
        if ("," in text) != decimal_commas:
            raise ValueError(
                f"has a {'point' if decimal_commas else 'comma'} that may mark decimals or "
                "thousands. Write the numbers with decimal points and no thousands separators."
            )
    elif grouped := _GROUPED.fullmatch(text):
        text = text.replace(grouped[1], "")
    text = text.replace(",", ".")
    if not (_PLAIN.fullmatch(text) and math.isfinite(float(text))):
        raise ValueError("is not a number. Write it as 12 or 12.5.")
    return float(text)


def parse_seconds(cell: str, decimal_commas: bool) -> float:
    if clock := _CLOCK.fullmatch(cell):
        return 3600 * int(clock[1]) + 60 * int(clock[2]) + float(clock[3].replace(",", "."))
    if short := re.fullmatch(r"(\d{1,4}):([0-5]\d[.,]\d+)", cell):  # only seconds have decimals
        return 60 * int(short[1]) + float(short[2].replace(",", "."))
    if re.fullmatch(r"\d+:\d\d", cell):
        raise ValueError("may be h:mm or m:ss. Write it as h:mm:ss, or in seconds.")
    text = _SECONDS_UNIT.sub("", cell)
    if not re.fullmatch(r"[\d\s.,'eE+−-]+", text):
        raise ValueError("is not a time. Write it in seconds, or as h:mm:ss.")
    return parse_number(text, decimal_commas)


def parse_moment(cell: str, day_first: bool | None) -> float:
    """Seconds since 1970 on the clock as written. A time zone is dropped, as EDF has none."""
    wrong = ValueError("is not a date with a time. Write it as 2024-03-25 14:30:00.")
    match = _DATE_AND_TIME.fullmatch(cell)
    if match is None:
        raise wrong
    hour, minute, second = int(match[2]), int(match[3]), float((match[4] or "0").replace(",", "."))
    if match[5] and hour <= 12:
        hour = hour % 12 + (12 if match[5].upper() == "PM" else 0)
    day = _parse_date(match["date"], day_first)
    if day is None or hour > 23 or minute > 59 or second >= 61:
        raise wrong
    return day.replace(hour=hour, minute=minute, tzinfo=UTC).timestamp() + second


def _parse_date(text: str, day_first: bool | None) -> datetime | None:
    order = "%d %m"  # dates with points always have the day first
    if either := _DAY_OR_MONTH_FIRST.fullmatch(text):
        if day_first is None and int(either[1]) != int(either[2]):
            raise ValueError("may have the day or the month first. Write dates as 2024-03-25.")
        order = "%d %m" if day_first else "%m %d"
    words = " ".join(re.split(r"[\s./,-]+", text))
    for form in ("%Y %m %d", f"{order} %Y", f"{order} %y", *_DATE_FORMATS):
        try:
            return datetime.strptime(words, form)
        except ValueError:
            continue
    return None
