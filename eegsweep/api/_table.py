"""Sweeps as a table for a paper."""

from collections.abc import Sequence

from eegsweep._errors import InputError, suggest
from eegsweep._results.brief import brief
from eegsweep._results.tables import Table
from eegsweep.report import Results, table_of
from eegsweep.store import Home, PathLike

_FORMATS = ("markdown", "latex", "csv")


@brief
def table(
    *names: str | Sequence[str], format: str = "markdown", home: PathLike | None = None
) -> Table:
    """Set methods against data sets and tasks, with intervals and the papers' figures.

    An ablation gets a table of its own, with a row for each cell.

    Args:
        names: Finished sweeps or ablations, one by one or as a list.
        format: `markdown`, `latex` or `csv`. CSV has a row for each score, with nothing rounded.
        home: Where state lives. By default `EEGSWEEP_HOME`, or else `./eegsweep-home`.

    Returns:
        The table's `text`, and the numbers in it.

    Raises:
        InputError: A sweep is unknown or has not finished, or there is no such format.

    Examples:
        >>> import eegsweep
        >>> print(eegsweep.table("first", format="csv")["text"])
        sweep,method,data,task,split_by,metric,on,score,low,high,paper,...
        first,baseline,simulated,...
    """
    listed = [name for each in names for name in ([each] if isinstance(each, str) else each)]
    if not listed:
        raise InputError("A table needs a sweep or more: eegsweep table NAME...")
    if (form := str(format).lower()) not in _FORMATS:
        raise InputError(f"--format is '{format}'. {suggest(form, _FORMATS)}")
    place = Home.find(home)
    sweeps = [place.open(name) for name in dict.fromkeys(listed)]
    for sweep in (each for each in sweeps if not each.definition.ablation):
        sweep.final_winner()
    return table_of([Results(place, sweep) for sweep in sweeps], form)
