"""Times of day as people type them."""

import re

DAY = 86_400

_CLOCK = re.compile(r"(?<![\d.:])(\d{1,2})[.:,](\d\d)[.:,](\d\d)(?!\d|[.:]\d)(?:([ap])\.?m\b)?")


def clock_times(typed: str) -> list[int]:
    """Each distinct time in a field, in seconds since midnight. Empty if any is unreadable."""
    text = typed.lower()
    # Spaces are dropped, as in `1 6.49.25`, except one that parts two whole times.
    text = re.sub(r"([.:]\d\d[.:]\d\d),? (?=\d{1,2}[.:]\d\d[.:])", r"\1;", text).replace(" ", "")
    if re.search(r"\d", _CLOCK.sub("", text)):
        return []
    times = []
    for *numbers, half in _CLOCK.findall(text):
        hours, minutes, seconds = map(int, numbers)
        if hours > (12 if half else 47) or minutes > 59 or seconds > 59:
            return []
        hours = hours % 12 + 12 * (half == "p") if half else hours
        times.append((3600 * hours + 60 * minutes + seconds) % DAY)
    return list(dict.fromkeys(times))


def has_split_number(typed: str) -> bool:
    return bool(re.search(r"(?<!\d)\d \d(?!\d)", typed))


def apart(first: float, second: float) -> float:
    """The seconds between two times of day, the short way round."""
    return min((first - second) % DAY, (second - first) % DAY)


def as_clock(seconds: float) -> str:
    whole = round(seconds) % DAY
    return f"{whole // 3600:02d}.{whole // 60 % 60:02d}.{whole % 60:02d}"
