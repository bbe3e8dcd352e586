"""Look at the sweeps in a home."""

from typing import Any, cast

from eegsweep._errors import InputError
from eegsweep._progress import Reporter
from eegsweep._results.brief import BriefSweep
from eegsweep._results.sweeps import SweepOverview, SweepSummary
from eegsweep.store import Home, PathLike, summarise


def show(name: str, *, home: PathLike | None = None) -> SweepSummary:
    """A sweep's state, split, best trials and test score. It may still be running.

    Args:
        name: The sweep.
        home: Where state lives. By default `EEGSWEEP_HOME`, or else `./eegsweep-home`.

    Returns:
        The sweep's summary.

    Raises:
        InputError: There is no such sweep, or its files cannot be read.

    Examples:
        >>> import eegsweep
        >>> sweep = eegsweep.show("first")
        >>> sweep["split"]["by"], sweep["data"]["classes"]
        ('patient', ['background', 'seizure'])
    """
    from eegsweep.report import Results  # which `list_sweeps` need not wait for

    place = Home.find(home)
    return Results(place, place.open(name)).summary


def list_sweeps(*, home: PathLike | None = None) -> list[SweepOverview]:
    """Every sweep in a home. One that cannot be read is left out, with a warning.

    Args:
        home: Where state lives. By default `EEGSWEEP_HOME`, or else `./eegsweep-home`.

    Returns:
        Their summaries, oldest first, without `split` and `leaderboard`.

    Raises:
        InputError: The home is a file.

    Examples:
        >>> import eegsweep
        >>> [(sweep["name"], sweep["state"]) for sweep in eegsweep.list_sweeps()]
        [('first', 'finished')]
    """
    place, summaries = Home.find(home), list[SweepOverview]()
    for name in place.names():
        try:
            summary = summarise(place, place.open(name))
        except InputError as error:  # one damaged sweep must not hide the others
            Reporter(quiet=False).warn(str(error))
            continue
        brief = {k: v for k, v in summary.items() if k not in ("split", "leaderboard")}
        summaries.append(cast(SweepOverview, BriefSweep(brief)))
    return sorted(summaries, key=lambda summary: summary["created"])


def __getattr__(name: str) -> Any:
    """A pickle from format 1 may look for `ui` here."""
    if name != "ui":
        raise AttributeError(name)
    from eegsweep.api._ui import ui

    return ui
