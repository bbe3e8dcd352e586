"""Check the numbers that a sweep is given."""

import math
import re
from numbers import Integral

from eegsweep._errors import InputError
from eegsweep._wording import duration
from eegsweep.search_spaces import MAX_SEEDS, Space

_UNITS = {"d": 86400, "h": 3600, "m": 60, "min": 60, "s": 1}
_AMOUNT = r"(\d+(?:\.\d+)?)\s*(d|h|min|m|s)\s*"
_LARGEST_GRID = 1_000_000  # at ten trials a second, more than a day


def grid_size(space: Space, is_limited: bool) -> str | None:
    """A sentence on a grid's size, if the space is one. Refuses a huge one with no budget."""
    if space.sampler != "grid" or not (size := space.size()):
        return None
    if size > _LARGEST_GRID and not is_limited:
        raise InputError(
            f"The grid has {size:,} settings, which would take {duration(size / 10)} even at ten "
            "trials a second. List fewer values, or give --trials or --time with --set sampler=tpe."
        )
    return f"The grid has {size:,} settings." if size > 1 else None


def parse_time(time: str | float | None) -> float | None:
    """Seconds, from a number of them or from text such as `90s`, `10m` or `1h30m`."""
    if time is None:
        return None
    text = str(time).strip().lower()
    if re.fullmatch(f"(?:{_AMOUNT})+", text):
        seconds = sum(float(amount) * _UNITS[unit] for amount, unit in re.findall(_AMOUNT, text))
    else:
        try:
            seconds = float(text)
        except ValueError:
            seconds = math.nan
    if not 0 < seconds < math.inf:
        raise InputError(f"--time is '{time}'. Give a time above 0, such as 90s, 10m or 1h30m.")
    return seconds


def check_trials(trials: int | None) -> int | None:
    if trials is None:
        return None
    if not isinstance(trials, Integral) or trials < 1:
        raise InputError(f"--trials is {trials}. Give a whole number, 1 or more.")
    return int(trials)


def check_seeds(seeds: int) -> int:
    if not isinstance(seeds, Integral) or not 1 <= seeds <= MAX_SEEDS:
        raise InputError(f"--seeds is {seeds}. Give a whole number from 1 to {MAX_SEEDS}.")
    return int(seeds)


def check_seed(seed: int) -> int:
    if not isinstance(seed, Integral) or not 0 <= seed < 2**32:
        raise InputError(f"--seed is {seed}. Give a whole number from 0 to {2**32 - 1}.")
    return int(seed)
