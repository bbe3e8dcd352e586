"""How much a looser split would flatter a sweep's winner."""

from typing import Any

from eegsweep._progress import Reporter
from eegsweep.api._sweeping.drive import update_mlflow
from eegsweep.api._sweeping.staging import restage
from eegsweep.search import SPLITS, StepCache, score_splits, size_limit
from eegsweep.store import Home, PathLike, ranked


def leakage(name: str, *, home: PathLike | None = None, quiet: bool = False) -> dict[str, Any]:
    """Cross-validate the winner split by window, by record and by patient, on this machine.

    The result is kept with the sweep, and joins its summary, its MLflow run and its report.
    """
    place, reporter = Home.find(home), Reporter(quiet)
    sweep = place.open(name)
    winner = sweep.final_winner()
    with sweep.claim():
        problem, splits = restage(sweep, place, reporter), list[dict[str, Any]]()
        members = winner.members(ranked(sweep.trials())[0])
        cache = StepCache(place.cache, size_limit())
        with reporter.bar("Scoring") as update:
            for scored in score_splits(problem, members, place.signals, cache):
                splits.append(scored)
                update(len(splits), len(SPLITS), f"split by {scored['by']}")
        sweep.save_leakage({"winner": winner.key, "splits": splits})
        update_mlflow(place, sweep, reporter)
    return {"name": name, "splits": splits}
