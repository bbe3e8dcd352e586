"""Whether a list's `9:15:00` is counted from the file's start, or is a time of day."""

from collections.abc import Sequence
from dataclasses import replace

from eegsweep.data._core.messages import some_of
from eegsweep.data._core.seizures import Interval
from eegsweep.data._formats.event_rows import DAY_SECONDS
from eegsweep.data._formats.manifest import Listed
from eegsweep.data._formats.opened_file import OpenedFile


def in_elapsed_time(
    listed: Sequence[Listed], opened: Sequence[OpenedFile], table: str, warnings: list[str]
) -> list[Listed]:
    """One reading holds for the whole table: the time of day, if it alone fits every file."""
    by_clock: dict[Listed, tuple[Interval, ...]] = {}
    elapsed_fits = clock_fits = True
    for each, file in zip(listed, opened, strict=True):
        start = file.start if each.start is None else each.start
        if each.seizures and each.may_be_by_clock and start is not None:
            by_clock[each] = tuple(_from(start, seizure) for seizure in each.seizures)
            elapsed_fits &= all(onset < file.seconds for onset, _ in each.seizures)
            clock_fits &= all(onset < file.seconds for onset, _ in by_clock[each])
    differing = [
        f"{each.file.path.name} has an onset at {(each.seizures or moved)[0][0]:g} s as elapsed "
        f"time, or at {moved[0][0]:g} s as a time of day"
        for each, moved in by_clock.items()
        if moved != each.seizures
    ]
    if not differing or not clock_fits:
        return list(listed)
    reason = "elapsed time, though both fit" if elapsed_fits else "times of day, as only those fit"
    warnings.append(
        f"The times in {table} are read as {reason}: {some_of(differing, 2)}. "
        "To leave no doubt, write them in seconds from the start of the file."
    )
    if elapsed_fits:
        return list(listed)
    return [replace(each, seizures=by_clock.get(each, each.seizures)) for each in listed]


def _from(start: float, seizure: Interval) -> Interval:
    onset = round((seizure[0] - start) % DAY_SECONDS, 6)
    return onset, round(onset + seizure[1] - seizure[0], 6)
