"""Whether a table's `9:15:00` is counted from the file's start, or is a time of day."""

from collections.abc import Sequence
from typing import NamedTuple

from eegsweep.data._core.messages import some_of
from eegsweep.data._core.seizures import Interval
from eegsweep.data._formats.event_rows import DAY_SECONDS


class Timed(NamedTuple):
    """One file's seizures as a table gives them, and what is needed to place them."""

    name: str
    seizures: Sequence[Interval] | None
    may_be_by_clock: bool
    start: float | None
    seconds: float


def in_elapsed_time(
    files: Sequence[Timed], table: str, warnings: list[str]
) -> list[Sequence[Interval] | None]:
    """Each file's seizures from its start. They are times of day if only that fits every file."""
    typed = [each.seizures for each in files]
    by_clock, differing = list(typed), []
    elapsed_fits = clock_fits = True
    for number, (name, seizures, may_be_by_clock, start, seconds) in enumerate(files):
        if not seizures or not may_be_by_clock:
            continue
        fits = all(onset < seconds for onset, _ in seizures)
        if start is None:
            if not fits:
                warnings.append(
                    f"{name}: its times in {table} may be times of day, but it does not say when "
                    "it began. Write them in seconds, or give its start in a recordings.csv."
                )
            continue
        moved = by_clock[number] = tuple(_from(start, seizure) for seizure in seizures)
        elapsed_fits &= fits
        clock_fits &= all(onset < seconds for onset, _ in moved)
        if moved != tuple(seizures):
            differing.append(
                f"{name} has an onset at {seizures[0][0]:g} s as elapsed time, or at "
                f"{moved[0][0]:g} s as a time of day"
            )
    if not differing or (elapsed_fits and not clock_fits):
        return typed
    reason = "times of day, as only those fit"
    if elapsed_fits == clock_fits:
        reason = f"elapsed time, though {'both fit' if clock_fits else 'neither reading fits all'}"
    warnings.append(
        f"The times in {table} are read as {reason}: {some_of(differing, 2)}. "
        "To leave no doubt, write them in seconds from the start of the file."
    )
    return typed if elapsed_fits == clock_fits else by_clock


def _from(start: float, seizure: Interval) -> Interval:
    onset = round((seizure[0] - start) % DAY_SECONDS, 6)
    return onset, round(onset + seizure[1] - seizure[0], 6)
