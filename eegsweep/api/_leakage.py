"""How much a looser split would flatter a sweep's winner."""

from eegsweep._progress import Reporter
from eegsweep._results.leakage import LeakageScores, LeakageSummary
from eegsweep.api._sweeping.drive import update_mlflow
from eegsweep.api._sweeping.staging import restage
from eegsweep.search import SPLITS, StepCache, score_splits, size_limit
from eegsweep.store import Home, PathLike, ranked


def leakage(name: str, *, home: PathLike | None = None, quiet: bool = False) -> LeakageSummary:
    """Cross-validate the winner split by window, by record and by patient, on this machine.

    The result is kept with the sweep, and joins its summary, its MLflow run and its report.

    Args:
        name: The sweep.
        home: Where state lives. By default `EEGSWEEP_HOME`, or else `./eegsweep-home`.
        quiet: Print no progress.

    Returns:
        The scores under each split, or the `cause` if the data cannot be split in that way.

    Raises:
        InputError: The sweep is unknown or has not finished, or its data has changed.
        SweepError: The winner failed under one of the splits.

    Examples:
        >>> import eegsweep
        >>> found = eegsweep.leakage("first", quiet=True)
        >>> [split["by"] for split in found["splits"] if split["scores"]]
        ['window', 'record', 'patient']
    """
    place, reporter = Home.find(home), Reporter(quiet)
    sweep = place.open(name)
    winner = sweep.final_winner()
    with sweep.claim():
        problem, splits = restage(sweep, place, reporter), list[LeakageScores]()
        members = winner.members(ranked(sweep.trials())[0])
        cache = StepCache(place.cache, size_limit())
        with reporter.bar("Scoring") as update:
            for scored in score_splits(problem, members, place.signals, cache):
                splits.append(scored)
                update(len(splits), len(SPLITS), f"split by {scored['by']}")
        sweep.save_leakage({"winner": winner.key, "splits": splits})
        update_mlflow(place, sweep, reporter)
    return {"name": name, "splits": splits}
