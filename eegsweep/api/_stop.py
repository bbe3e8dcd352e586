"""End a sweep before its budget is spent."""

import time

from eegsweep._errors import SweepError
from eegsweep._progress import Reporter
from eegsweep._results.sweeps import SweepSummary
from eegsweep.api._inspect import show
from eegsweep.store import FINISHED, RUNNING, Home, PathLike

_SECONDS_BETWEEN_LOOKS = 0.2


def stop(name: str, *, home: PathLike | None = None, quiet: bool = False) -> SweepSummary:
    """Let a sweep's running trials end, then refit and test its winner, and wait for that.

    The trials that it has begun become its budget, so `resume` with `trials` or `time` carries it
    on. If the sweep was interrupted, this process refits and tests it.

    Args:
        name: The sweep.
        home: Where state lives. By default `EEGSWEEP_HOME`, or else `./eegsweep-home`.
        quiet: Print no progress.

    Returns:
        The sweep's summary, as from `show`.

    Raises:
        InputError: There is no such sweep, or its home cannot be written.
        SweepError: The sweep failed or was interrupted before it had a winner.

    Examples:
        >>> import eegsweep
        >>> eegsweep.stop("first", quiet=True)["state"]
        'finished'
    """
    sweep, reporter = Home.find(home).open(name), Reporter(quiet)
    if (state := sweep.status().state) == FINISHED:
        reporter.say(f"Sweep {name} has already finished.")
        return show(name, home=home)
    sweep.ask_to_stop()
    if state != RUNNING:
        from eegsweep.api._run import resume

        return resume(name, home=home, quiet=quiet)
    reporter.say(
        f"Sweep {name} ends its running trials, then refits and tests. Ctrl-C ends only this wait."
    )
    while sweep.is_claimed:
        time.sleep(_SECONDS_BETWEEN_LOOKS)
    if (status := sweep.status()).state != FINISHED:
        raise SweepError(
            f"Sweep '{name}' is {status.state}, and has no winner yet. Its trials are kept, and "
            f"`eegsweep stop {name}` tries again.\n\n{status.error or ''}".strip()
        )
    return show(name, home=home)
